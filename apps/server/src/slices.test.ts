import { expect, test } from 'vitest';
import { jsonInSlices } from './slices.ts';

test('JSON in slices is the same text, and lets the event loop turn', async () => {
  for (const value of [[], { a: undefined, b: [], c: 'x', d: Array.from({ length: 1000 }, (_, n) => ({ n })) }]) {
    let text = '';
    let lengthAtTurn = 0;
    for await (const piece of jsonInSlices(value)) {
      text += piece;
      setImmediate(() => (lengthAtTurn = text.length));
    }
    expect(text).toBe(`${JSON.stringify(value)}\n`);
    if (value.d) expect(lengthAtTurn).toBeGreaterThan(text.length / 2);
  }
});
