import { writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { ConsumeMessage } from 'amqplib';
import { freePort } from '../free-port.ts';
import { findProgram } from '../programs.ts';
import { startServerProcess } from '../server-process.ts';
import { queueNames, TOPIC } from '../shape.ts';
import type { System } from './system.ts';

const ACK_BATCH = 100;

/** An install that brings its own Erlang has it beside the server's command. */
function searchPath(): string {
  return dirname(findProgram('rabbitmq-server').path) + delimiter + process.env.PATH;
}

async function environment(directory: string, amqpPort: number, epmdPort: string): Promise<NodeJS.ProcessEnv> {
  function file(name: string, text: string): string {
    writeFileSync(join(directory, name), text);
    return join(directory, name);
  }
  return {
    PATH: searchPath(),
    LANG: 'C.UTF-8',
    HOME: directory,
    ERL_CRASH_DUMP: join(directory, 'erl_crash.dump'),
    ERL_EPMD_PORT: epmdPort,
    // Also reaches the short-lived nodes that RabbitMQ starts as it boots.
    ERL_AFLAGS: '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
    // Makes the script exec the VM, so that the child's pid is the server's.
    RUNNING_UNDER_SYSTEMD: 'true',
    RABBITMQ_NODENAME: 'bench@localhost',
    RABBITMQ_DIST_PORT: String(await freePort()),
    RABBITMQ_CONF_ENV_FILE: file('rabbitmq-env.conf', ''),
    RABBITMQ_CONFIG_FILE: file('rabbitmq.conf', `listeners.tcp.1 = 127.0.0.1:${amqpPort}\n`),
    RABBITMQ_ADVANCED_CONFIG_FILE: file('advanced.config', '[].\n'),
    RABBITMQ_ENABLED_PLUGINS_FILE: file('enabled_plugins', '[].\n'),
    RABBITMQ_MNESIA_BASE: join(directory, 'data'),
    RABBITMQ_LOG_BASE: join(directory, 'log'),
  };
}

export const rabbitmq: System = {
  name: 'rabbitmq',
  share: 0.08,
  syncsFirst: true,
  describe: () => `rabbitmq-server ${findProgram('rabbitmq-server').version}`,

  async start({ directory, shape, syncDelayMs }) {
    const epmdPort = String(await freePort());
    const epmd = await startServerProcess(
      'epmd',
      ['-d', '-address', '127.0.0.1', '-port', epmdPort],
      (output) => (output.includes('epmd running') ? epmdPort : undefined),
      { env: { PATH: searchPath() } },
    );
    const port = await freePort();
    const server = await startServerProcess(
      findProgram('rabbitmq-server').path,
      [],
      (output) => (/completed with \d+ plugins/.test(output) ? `amqp://127.0.0.1:${port}` : undefined),
      { env: await environment(directory, port, epmdPort), syncDelayMs },
    );
    const client = await (await import('amqplib')).connect(server.address);
    const channel = await client.createChannel();
    await channel.assertExchange(TOPIC, 'fanout');
    for (const name of queueNames(shape)) {
      await channel.assertQueue(name, { durable: true, arguments: { 'x-queue-type': 'quorum' } });
      if (shape.routing === 'copy') await channel.bindQueue(name, TOPIC, '');
    }
    await client.close();
    return { ...server, kill: () => server.kill().then(epmd.kill) };
  },

  async connect(address, shape) {
    const client = await (await import('amqplib')).connect(address, { noDelay: true });
    const channel = await client.createConfirmChannel();
    const names = queueNames(shape);
    const exchange = shape.routing === 'copy' ? TOPIC : '';
    const send = (queue: string, body: Buffer) =>
      new Promise<void>((resolve, reject) => {
        channel.publish(exchange, queue, body, { persistent: true }, (error) => (error ? reject(error) : resolve()));
      });
    let unacked: ConsumeMessage[] = [];
    function ackAll(): void {
      if (unacked.length > 0) channel.ack(unacked.at(-1)!, true);
      unacked = [];
    }
    return {
      publish: (payloads) =>
        Promise.all(payloads.map((each) => send(names[each.id % names.length]!, Buffer.from(JSON.stringify(each))))),

      async consume(queues, receive) {
        await channel.prefetch(shape.backlog);
        for (const queue of queues) {
          await channel.consume(names[queue]!, (message) => {
            if (!message) throw new Error('RabbitMQ cancelled the consumer.');
            receive(JSON.parse(message.content.toString()), queue);
            const count = unacked.push(message);
            if (count === Math.min(ACK_BATCH, shape.backlog)) ackAll();
            else if (count === 1) setImmediate(ackAll);
          });
        }
      },

      // AMQP confirms no ack, so a round trip on the same channel stands in.
      settle() {
        ackAll();
        return channel.checkQueue(names[0]!);
      },
    };
  },
};
