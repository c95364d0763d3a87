import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { expect, test } from 'vitest';
import { commandsIn, millraceCommandsIn, samplesIn } from '../testing/docs-pages.ts';
import { times } from '../testing/load.ts';
import { COMMAND, FREE_PORTS, scratch, serve, start } from '../testing/processes.ts';

const [{ code: CONFIG }] = samplesIn('xml').filter(({ path }) => path === 'docs/sow-and-views.md');

test.for(['docs/configuration.md', 'docs/durability.md', 'docs/from-amps.md'])(
  'the commands of %s succeed in order',
  async (page) => {
    const cwd = scratch();
    for (const name of ['config.xml', 'amps-config.xml']) writeFileSync(join(cwd, name), CONFIG);
    writeFileSync(join(cwd, 'orders.jsonl'), '{"id":1}\n');
    const script = samplesIn('sh')
      .flatMap(({ path, code }) => (path === page ? [code.replaceAll('/backups/', 'backups/')] : []))
      .join('');
    const commands = millraceCommandsIn(script);
    expect(commands).toHaveLength(commandsIn(script).length);

    const env = {};
    const servers = [];
    async function serve(args) {
      await servers.at(-1)?.kill('SIGTERM');
      servers.push(start([COMMAND, ...args, ...FREE_PORTS], { cwd }));
      [, env.MILLRACE_URL] = await servers.at(-1).printed(/listening on (\S+)\n/);
    }
    if (commands[0][0] === 'backup') await serve(['serve', 'config.xml']);
    for (const args of commands) {
      if (args[0] === 'serve') await serve(args);
      else {
        const run = await start([COMMAND, ...args], { cwd, env }).ended;
        expect(run.code, `${args.join(' ')}\n${run.stderr}`).toBe(0);
      }
    }
  },
);

test('the commands of docs/command-line.md succeed in order', { timeout: 180_000 }, async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'config.xml'), CONFIG);
  writeFileSync(join(cwd, 'orders.jsonl'), '{"id":1}\n');
  writeFileSync(join(cwd, 'ship.sh'), '#!/bin/sh\necho shipped\n', { mode: 0o755 });
  const server = await serve(['Work', 'DeadWork', 'Orders', 'Events', 'reports'].flatMap((name) => ['--queue', name]));
  await using client = await connect(server.url);
  const { bookmark } = (await Promise.all(times(12, (id) => client.publish('Work', { id }))))[0];
  const standIns = {
    'ws://a:9007,ws://b:9007': server.url,
    'ws://127.0.0.1:9007': server.url,
    'https://mq.example.com:8085': server.adminUrl,
    '/backups/monday': 'monday',
    '7|1|': bookmark,
  };
  const env = { MILLRACE_URL: server.url, MILLRACE_ADMIN_URL: server.adminUrl, MILLRACE_PASSWORD: 'secret' };
  const script = samplesIn('sh').flatMap(({ path, code }) => (path === 'docs/command-line.md' ? code : []));
  const commands = millraceCommandsIn(script.join(''));
  expect(commands.length).toBeGreaterThanOrEqual(script.join('').trim().split('\n').length);
  for (const words of commands) {
    const args = words.map((word) => standIns[word] ?? word);
    if (args[1] === 'messages') await client.defineQueue('mail');
    const run = start([COMMAND, ...args, ...(args[0] === 'serve' ? FREE_PORTS : [])], { cwd, env });
    run.child.stdin.end('{}\n');
    // These go on until they are stopped.
    if (args[0] === 'serve' || args.includes('--follow') || args.includes('--')) {
      await run.printed(args[0] === 'serve' ? /listening on/ : /\n/);
      run.child.kill('SIGTERM');
    }
    const { code } = await run.ended;
    expect(code, `${args.join(' ')}\n${run.stderr}`).toBe(args.includes('--follow') ? 'SIGTERM' : 0);
  }
});
