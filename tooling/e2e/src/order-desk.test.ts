import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, start } from './testing/processes.ts';

test('the order desk routes by region, reviews large orders, keeps its total and leaves nothing behind', async () => {
  const temporary = scratch();
  const { code, stdout, stderr } = await start(['examples/order-desk/main.js'], { env: { TMPDIR: temporary } }).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toContain('Published 18 orders. Unprocessed: 18 orders worth 128250 (APAC 3, EU 9, US 6).');
  expect(stdout.trim().split('\n').slice(-5)).toEqual([
    'EU filled 9 orders, 0 of them from another region.',
    'US filled 6 orders, 0 of them from another region.',
    'Risk reviewed 5 orders.',
    'Unprocessed: 3 orders worth 15750 (APAC 3).',
    'Still in the queue: orders 1, 7, 13.',
  ]);
  expect(readdirSync(temporary)).toEqual([]);
});
