import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, scratch, serve, start, until } from './testing/processes.ts';

const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => `${from + index}\n`).join('');
const node = (script) => ['--', process.execPath, '-e', script];

function file(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

function serveQueue(elements) {
  const topic = '<Name>Work</Name><MessageType>json</MessageType>';
  const xml = `<AMPSConfig><Name>test</Name><SOW><Queue>${topic}${elements}</Queue></SOW>
    <TransactionLog><JournalDirectory>journal</JournalDirectory><Topic>${topic}</Topic></TransactionLog></AMPSConfig>`;
  return serve([file('config.xml', xml)]);
}

/** The near end of a connection. Nothing listens there, and no other test's server can be given it while it is held. */
async function refusingPort() {
  const listener = createServer();
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const socket = createConnection({ port: listener.address().port, host: '127.0.0.1', localAddress: '127.0.0.1' });
  onTestFinished(() => {
    socket.destroy();
    listener.close();
  });
  await once(socket, 'connect');
  return socket.localPort;
}

test('--version prints the version', async () => {
  expect((await start([COMMAND, '--version']).ended).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test('serve closes cleanly on SIGTERM', async () => {
  const server = await serve();
  expect((await server.process.kill('SIGTERM')).code).toBe(0);
});

test('a client that finds no server says how to start one', async () => {
  const url = `ws://127.0.0.1:${await refusingPort()}`;
  const { code, stderr } = await start([COMMAND, 'publish', 'Work', '{}', '--url', url]).ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: No Millrace server answers at .*millrace serve.*\nTried: ws:.*\n$/);
});

test('an indented UTF-16 array is published by element, and replayed one a line', async () => {
  const server = await serve();
  const text = '\ufeff[\r\n  {\r\n    "id": 18446744073709551615\r\n  },\r\n  "é"\r\n]\r\n';
  const published = await server.run(['publish', 'Work', '--file', file('in.json', Buffer.from(text, 'utf16le'))]);
  expect(published).toMatchObject({ code: 0, stderr: 'Published 2 messages to Work.\n' });
  expect(await server.run(['replay', 'Work'])).toEqual({
    code: 0,
    stdout: '{"id": 18446744073709551615}\n"é"\n',
    stderr: '',
  });
});

test('a bad record names its line, and exactly the records before it are stored', async () => {
  const server = await serve();
  const { code, stderr } = await server.run(['publish', 'Work'], `${numbers(1, 9000)}\n{oops}\n1\n`);
  expect(code).toBe(1);
  expect(stderr).toMatch(/line 9002 is not valid JSON.*\nConfirmed before it: 9000 messages/);
  expect((await server.run(['replay', 'Work'])).stdout).toBe(numbers(1, 9000));
});

test('a line is published while its pipe is still open, and --follow prints it', async () => {
  const server = await serve();
  const follower = server.launch('replay', 'Work', '--follow', '--count', '2');
  const publisher = server.launch('publish', 'Work');
  publisher.child.stdin.write('1\n');
  await follower.printed(/^1\n/);
  publisher.child.stdin.end('2\n');
  expect(await follower.ended).toMatchObject({ code: 0, stdout: '1\n2\n' });
});

test('publish gives up after --timeout-ms though its pipe is open, and says what was confirmed', async () => {
  const server = await serve();
  const publisher = server.launch('publish', 'Work', '--timeout-ms', '1500');
  publisher.child.stdin.write('1\n');
  await server.run(['replay', 'Work', '--follow', '--count', '1']);
  await server.process.kill();
  publisher.child.stdin.write('2\n');
  const { code, stderr } = await publisher.ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/line 2 was not confirmed.*\nConfirmed before it: 1 message\./);
});

test('headers reach the consumer, and --from starts after a bookmark', async () => {
  const server = await serve();
  await server.run(['publish', 'Work', '[1]', '--header', 'a=b=c', '--header', 'd=']);
  await server.run(['publish', 'Work', '[2]']);
  const client = await connect(server.url);
  const { value } = await (await client.subscribe('Work', { maxBacklog: 1 }))[Symbol.asyncIterator]().next();
  await client.close();
  expect(value.headers).toEqual({ a: 'b=c', d: '' });
  expect((await server.run(['replay', 'Work', '--from', value.bookmark])).stdout).toBe('[2]\n');
});

test.each(['at-least-once', 'at-most-once'])(
  'consume --count takes exactly that many from an %s queue',
  async (semantics) => {
    const server = await serveQueue(
      `<Semantics>${semantics}</Semantics><MaxPerSubscriptionBacklog>1000</MaxPerSubscriptionBacklog>`,
    );
    await server.run(['publish', 'Work'], numbers(1, 5000));
    expect(await server.run(['consume', 'Work', '--count', '2500'])).toMatchObject({
      code: 0,
      stdout: numbers(1, 2500),
    });
    expect(await server.queue()).toMatchObject({ available: 2500, leased: 0 });
  },
);

test('consume acks when the command exits 0 and cancels otherwise, and --count bounds the runs', async () => {
  const server = await serve();
  await server.run(['publish', 'Work'], numbers(1, 10));
  const oddFails = node('const n = +fs.readFileSync(0); console.log(n); process.exitCode = n % 2');
  const { code, stdout, stderr } = await server.run(['consume', 'Work', '--count=4', '--concurrency=8', ...oddFails]);
  expect(stdout.trim().split('\n').sort()).toEqual(['1', '2', '3', '4']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('failed in 2 of 4 runs')]);
  // The two that failed wait out the queue's retry delay.
  const { available, delayed, leased, totals } = await server.queue();
  expect([available + delayed, leased, totals.acked, totals.failed]).toEqual([8, 0, 2, 2]);
});

test('a command keeps its lease for as long as it runs', async () => {
  const server = await serveQueue('<LeasePeriod>1s</LeasePeriod>');
  await server.run(['publish', 'Work', '1']);
  const slow = server.launch('consume', 'Work', '--count=1', ...node('console.log("on"); setTimeout(() => {}, 2500)'));
  await slow.printed(/on/);
  const rival = server.launch('consume', 'Work');
  expect(await slow.ended).toMatchObject({ code: 0, stderr: '' });
  await until(async () => (await server.queue()).subscriptions === 1);
  expect(await rival.kill('SIGINT')).toMatchObject({ stdout: '' });
});

test('a command that cannot start, or a closed output, acks nothing', async () => {
  const server = await serve();
  await server.run(['publish', 'Work'], numbers(1, 3));
  const { code, stderr } = await server.run(['consume', 'Work', '--', join(scratch(), 'absent')]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: Could not start .*\n$/)]);

  for (const command of [
    ['consume', 'Work'],
    ['replay', 'Work', '--follow'],
  ]) {
    const unread = server.launch(...command);
    unread.child.stdout.destroy();
    expect(await unread.ended).toMatchObject({ code: 0, stderr: '' });
  }
  expect(await server.queue()).toMatchObject({ available: 3, leased: 0 });
});

test('consume refuses a name that is not a queue', async () => {
  const server = await serve();
  const { code, stderr } = await server.run(['consume', 'Wrok']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*Wrok.*\n$/)]);
});

test('publish counts a duplicate, warns of a message that went nowhere, and can refuse to send one', async () => {
  const server = await serve();
  const publish = (...args) => server.run(['publish', ...args]);
  expect((await publish('Work', '1', '--id=a')).stderr).toBe('Published 1 message to Work.\n');
  expect((await publish('Work', '1', '--id=a')).stderr).toMatch(/^Published 0 messages to Work. Skipped 1 duplicate/);
  expect(await publish('work', '1')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^warning: .*"work".*"Work".*--require-journaled/),
  });
  expect(await publish('work', '1', '--require-journaled')).toMatchObject({ code: 1 });
  expect(await publish('Work', '1', '--require-journaled')).toMatchObject({ code: 0 });
});

test('a flag or a variable that has no effect draws a warning', async () => {
  const server = await serve();
  const stderr = async (...args) => (await server.run(args)).stderr;
  expect(await stderr('purge', 'Work', '--filter=/a=1', '--filter=/b=1')).toMatch(/^warning: --filter is given more/);
  expect(await stderr('publish', 'Work', '[1]', '--format=array')).toMatch(/^warning: --format is ignored/);
  const env = { MILLRACE_URL: server.url, MILLRACE_USR: 'ada', MILLRACE_QUEUE: 'Work' };
  expect((await start([COMMAND, 'status'], { env }).ended).stderr).toBe(
    'warning: MILLRACE_USR is not read. Did you mean MILLRACE_USER?\n',
  );
});

test('--job-timeout-ms with no command is refused', async () => {
  const { code, stderr } = await start([COMMAND, 'consume', 'Work', '--job-timeout-ms=1']).ended;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: --job-timeout-ms limits a command/)]);
});
