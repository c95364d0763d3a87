import { expect, test } from 'vitest';
import { clientOf } from './testing/load.ts';
import { serve, until } from './testing/processes.ts';

test('a queue is defined, shown, used and deleted on a plain server', async () => {
  const server = await serve([]);
  const flags = ['--max-deliveries', '3', '--lease-ms', '1m', '--dead-letter-topic', 'none'];
  const defined = await server.run([
    'queue',
    'define',
    'mail',
    '--spec',
    '{"priority":"/p","maxDeliveries":9}',
    ...flags,
  ]);
  expect(defined).toMatchObject({ code: 0, stdout: expect.stringMatching(/^maxDeliveries +3$/m) });
  await server.run(['publish', 'mail', '1']);
  await server.restart();
  const { stdout } = await server.run(['queue', 'show', 'mail', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ priority: '/p', leaseMs: 60_000, deadLetterTopic: null });
  expect(await server.run(['queue', 'define', 'mail', '--spec', stdout])).toEqual(defined);
  expect(await server.run(['queue', 'delete', 'mail'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });
  expect(await server.run(['queue', 'delete', 'mail', '--force'])).toMatchObject({ code: 0 });
  expect((await server.run(['status'])).stdout).toContain('No queues.');
});

test("a newcomer's mistakes are named", async () => {
  const server = await serve();
  const mistakes = [
    [['define', 'q', '--max-deliveries', 'many'], /whole number/],
    [['define', 'q', '--spec', '{maxDeliveries:1}'], /JSON object/],
    [['define', 'q', '--semantics', 'at-most-once', '--max-cancels', '1'], /maxCancels.*cannot be cancelled/],
    [['define', 'Work', '--max-cancels', '1'], /configuration file or flags/],
    [['define', 'q', '--rate', '10'], /such as 10\/1s/],
    [['define', 'q', '--rate-per-key', '1/s'], /no fairnessKey/],
    [['show', 'work'], /not a queue/],
    [['pause', 'work'], /not a queue/],
    [['resume', 'work'], /not a queue/],
  ];
  for (const [words, why] of mistakes) {
    expect(await server.run(['queue', ...words])).toMatchObject({ code: 1, stderr: expect.stringMatching(why) });
  }
});

test('rates are shown as they are written, and survive a trip through --spec', async () => {
  const server = await serve([]);
  const flags = '--rate 10/s --fairness-key /t --max-backlog-per-key 2 --rate-per-key 3/5m --result-retention-ms 1h';
  const defined = await server.run(['queue', 'define', 'q', ...flags.split(' ')]);
  expect(defined.stdout).toMatch(
    /^rate +10\/1s\nfairnessKey +\/t\nmaxBacklogPerKey +2\nratePerKey +3\/5m\nresultRetentionMs +3600000$/m,
  );
  const { stdout } = await server.run(['queue', 'show', 'q', '--json']);
  expect(await server.run(['queue', 'define', 'q', '--spec', stdout])).toEqual(defined);
  expect((await server.run(['queue', 'define', 'q', '--spec', stdout, '--rate', 'none'])).stdout).toMatch(
    /^rate +none$/m,
  );
});

test('a pause lasts through a restart, and status, show, trace and consume all tell of it', async () => {
  const server = await serve();
  const { bookmark } = await (await clientOf(server)).publish('Work', 1);
  expect(await server.run(['queue', 'pause', 'Work'])).toMatchObject({ code: 0, stderr: 'Paused Work.\n' });
  await server.restart();
  expect((await server.run(['status'])).stdout).toMatch(/^Work .* paused$/m);
  expect((await server.run(['queue', 'show', 'Work'])).stderr).toContain('Work is paused');
  expect((await server.run(['trace', bookmark])).stdout).toContain('waiting, because the queue is paused');
  const worker = server.launch('consume', 'Work', '--count', '1');
  await until(() => worker.stderr.includes('Work is paused'));
  expect(worker.stdout).toBe('');
  await server.run(['queue', 'resume', 'Work']);
  expect(await worker.ended).toMatchObject({ code: 0, stdout: '1\n' });
  expect((await server.run(['queue', 'show', 'Work'])).stderr).toBe('');
});

test('a worker says so when a pause stops its deliveries', async () => {
  const server = await serve();
  const queue = (await clientOf(server)).queue('Work');
  const worker = server.launch('consume', 'Work');
  await queue.publish(1);
  await worker.printed(/1/);
  await queue.pause();
  await until(() => worker.stderr.includes('Work is paused'));
  expect(await worker.kill('SIGTERM')).toMatchObject({ code: 0 });
});

test('publish --replace-key leaves the last message, and warns when its own messages replace each other', async () => {
  const server = await serve();
  const publish = (input) => server.run(['publish', 'Work', '--replace-key', 'k'], input);
  expect((await publish('1')).stderr).toBe('Published 1 message to Work.\n');
  expect((await publish('2\n3\n')).stderr).toContain('each replaced the one before it');
  expect((await server.run(['sow', 'Work'])).stdout).toBe('3\n');
  expect((await server.run(['status'])).stdout).toMatch(/REPLACED\nWork .* 2$/m);
});

test('messages are listed, hastened, removed and redriven', async () => {
  const server = await serve([]);
  const client = await clientOf(server);
  const queue = await client.defineQueue('q', { maxDeliveries: 1 });
  const bookmarks = [];
  for (const n of [0, 1, 2]) bookmarks.push((await queue.publish({ n }, { delayMs: 1e8 })).bookmark);
  const run = (...words) => server.run(words);

  const page = await run('queue', 'messages', 'q', '--state', 'delayed', '--limit', '2');
  expect(page.stdout).toMatch(
    /^BOOKMARK +STATE +ATTEMPTS +DUE +BODY\n\S+ +delayed +0 +\S+Z +\{"n":0\}\n.*\{"n":1\}\n$/,
  );
  expect(page.stderr).toContain(`--after '${bookmarks[1]}'`);
  const rest = await run('queue', 'messages', 'q', '--json', '--after', bookmarks[1]);
  const overHttp = await (await fetch(`${server.adminUrl}/api/queues/q/messages`)).json();
  expect(JSON.parse(rest.stdout)).toEqual(overHttp.messages[2]);

  expect(await run('queue', 'remove', 'q')).toMatchObject({ code: 1, stderr: expect.stringContaining('--filter') });
  expect((await run('queue', 'remove', 'q', '--bookmark', bookmarks[0])).stdout).toBe('1\n');
  expect((await run('queue', 'run-now', 'q', '--filter', '/n > 0')).stdout).toBe('2\n');
  let failed = 0;
  for await (const message of await client.subscribe('q', { maxBacklog: 2 })) {
    await message.cancel();
    if (++failed === 2) break;
  }
  const dead = [];
  for await (const { bookmark } of client.queue('q.dead').messages()) dead.push(bookmark);
  expect((await run('redrive', 'q.dead', '--bookmark', dead[0])).stdout).toBe('1\n');
  expect(await server.queue('q')).toMatchObject({ available: 1, dead: 1 });
});
