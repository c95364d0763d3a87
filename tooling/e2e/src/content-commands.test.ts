import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, serve } from './testing/processes.ts';

const CONFIG = `<AMPSConfig><Name>test</Name><SOW>
  <Topic><Name>Orders</Name><MessageType>json</MessageType><Key>/id</Key></Topic>
</SOW></AMPSConfig>`;

const ORDERS = [
  { id: 1, region: 'EU', qty: 5 },
  { id: 2, region: 'US', qty: 30 },
  { id: 3, region: 'EU', qty: 20 },
];
const [FIRST, SECOND, THIRD] = ORDERS;

const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** A server with the queue Work and the SOW topic Orders, and the orders in one of them. */
async function serveOrders(topic) {
  const path = join(scratch(), 'config.xml');
  writeFileSync(path, CONFIG);
  const server = await serve([path, '--queue', 'Work']);
  async function records(...command) {
    const { stdout, ...ending } = await server.run(command);
    expect(ending).toEqual({ code: 0, stderr: '' });
    return stdout.match(/.+/g)?.map((line) => JSON.parse(line)) ?? [];
  }
  expect((await server.run(['publish', topic], jsonLines(ORDERS))).code).toBe(0);
  return { server, records };
}

test('sow filters, orders, limits and aggregates a queue, and leaves it as it was', async () => {
  const { records } = await serveOrders('Work');
  expect(await records('sow', 'Work', '--filter', '/qty < 30', '--order-by', '/qty DESC', '--top', '1')).toEqual([
    THIRD,
  ]);
  const totals = ['--projection', '/region', '--projection', 'SUM(/qty) AS /total', '--grouping', '/region'];
  expect(await records('sow', 'Work', ...totals, '--order-by', '/region')).toEqual([
    { region: 'EU', total: 25 },
    { region: 'US', total: 30 },
  ]);
  expect(await records('sow', 'Work')).toEqual(ORDERS);
});

test('consume and replay take only what matches their filter', async () => {
  const { records } = await serveOrders('Work');
  expect(await records('consume', 'Work', '--filter', "/region = 'EU'", '--count', '2')).toEqual([FIRST, THIRD]);
  expect(await records('sow', 'Work')).toEqual([SECOND]);
  expect(await records('replay', 'Work', '--filter', '/qty >= 20')).toEqual([SECOND, THIRD]);
});

test('purge acks what matches, or everything, and a restart brings none back', async () => {
  const { server, records } = await serveOrders('Work');
  expect(await records('purge', 'Work', '--filter', '/id = 2')).toEqual([1]);
  await server.restart();
  expect(await records('sow', 'Work')).toEqual([FIRST, THIRD]);
  expect(await records('purge', 'Work')).toEqual([2]);
  expect(await records('sow', 'Work')).toEqual([]);
});

test('an empty or malformed filter is an error, and purges nothing', async () => {
  const { server, records } = await serveOrders('Work');
  for (const [command, filter, cause] of [
    ['purge', '', /must be an expression/],
    ['purge', '/id =', /column/i],
    ['sow', '/id =', /column/i],
  ]) {
    const result = await server.run([command, 'Work', '--filter', filter]);
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });
  }
  expect(await records('sow', 'Work')).toEqual(ORDERS);
});

test('purge refuses a SOW topic', async () => {
  const { server, records } = await serveOrders('Orders');
  expect(await server.run(['purge', 'Orders'])).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/queue/),
  });
  expect(await records('sow', 'Orders', '--order-by', '/id')).toEqual(ORDERS);
});

test('publish --delta merges into a record, and names the line of one with no key', async () => {
  const { server, records } = await serveOrders('Orders');
  const { code, stderr } = await server.run(
    ['publish', 'Orders', '--delta'],
    jsonLines([{ id: 1, qty: 6 }, { qty: 7 }]),
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/line 2 was not confirmed.*\nConfirmed before it: 1 message\./);
  expect(await records('sow', 'Orders', '--filter', '/id = 1')).toEqual([{ ...FIRST, qty: 6 }]);
});

test('sow ends quietly when its reader goes away', async () => {
  const { server } = await serveOrders('Work');
  await server.run(['publish', 'Work'], jsonLines(Array(10_000).fill({ padding: 'x'.repeat(1000) })));
  const query = server.launch('sow', 'Work');
  query.child.stdout.once('data', () => query.child.stdout.destroy());
  expect(await query.ended).toMatchObject({ code: 0, stderr: '' });
});
