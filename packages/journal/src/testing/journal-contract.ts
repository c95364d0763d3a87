import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Batch, Journal } from '../journal.ts';

export function readAll(journal: Journal): Batch[] {
  const batches: Batch[] = [];
  for (let batch = journal.read(journal.start); batch; batch = journal.read(batch.end)) batches.push(batch);
  return batches;
}

export function appendText(journal: Journal, text: string, count = 1, timeMs = 1000): Batch {
  return journal.append({ count, timeMs, payload: Buffer.from(text) });
}

/** Compares far faster than a batch with a large buffer does. */
const plain = (batch?: Batch) => batch && { ...batch, payload: Buffer.from(batch.payload).toString('latin1') };

/** What every `Journal` must do. `newStorage` makes empty storage, and returns a way to open the journal in it. */
export function describeJournalContract(name: string, newStorage: () => () => Promise<Journal>): void {
  const opener = () => {
    const open = newStorage();
    return async () => {
      const journal = await open();
      onTestFinished(() => journal.close());
      return journal;
    };
  };

  describe(name, () => {
    test('a new journal is empty, and numbers messages from 1', async () => {
      const journal = await opener()();
      expect([journal.firstSeq, journal.nextSeq]).toEqual([1, 1]);
      expect([journal.end, journal.durableEnd, journal.seekTime(-Infinity)]).toEqual(Array(3).fill(journal.start));
      expect([journal.read(journal.start), journal.find(1), journal.loadCheckpoint()]).toEqual(
        Array(3).fill(undefined),
      );
    });

    test('a commit covers what was appended before it, and close waits for it but commits nothing', async () => {
      const open = opener();
      const journal = await open();
      const first = appendText(journal, 'first');
      const committed = journal.commit();
      const second = appendText(journal, 'second');
      expect(journal.durableEnd).toBe(journal.start);
      expect(readAll(journal)).toEqual([first, second]);
      await journal.close();
      expect(journal.durableEnd).toBe(first.end);
      await committed;
      expect(readAll(await open())).toEqual([first]);
    });

    test('only one commit runs at a time', async () => {
      const journal = await opener()();
      appendText(journal, 'a');
      const running = journal.commit();
      await expect(journal.commit()).rejects.toThrow('one commit');
      await running;
    });

    test('a closed journal refuses work', async () => {
      const journal = await opener()();
      await journal.close();
      expect(() => appendText(journal, 'late')).toThrow('closed');
      await expect(journal.commit()).rejects.toMatchObject({ code: 'closed' });
    });

    test('the last checkpoint saved is the one loaded, and none may pass the durable end', async () => {
      const open = opener();
      const journal = await open();
      const { end } = appendText(journal, 'a');
      await expect(journal.saveCheckpoint(end, [])).rejects.toThrow(RangeError);
      await journal.commit();
      const parts = [Buffer.from('head'), new Uint8Array(0), Buffer.alloc(5_000_000, 'state'), Buffer.from('tail')];
      const saves = [journal.saveCheckpoint(journal.start, parts.slice(2)), journal.saveCheckpoint(end, parts)];
      await journal.close();
      const checkpoint = (await open()).loadCheckpoint()!;
      expect(checkpoint.position).toBe(end);
      expect(Buffer.concat(parts).equals(checkpoint.payload)).toBe(true);
      await Promise.all(saves);
    });

    test('read, find and seekTime agree with a list, through commits, restarts and a clock that steps back', async () => {
      const step = fc.record({
        count: fc.nat(3),
        timeMs: fc.nat(40),
        bytes: fc.oneof(fc.nat(100), fc.constantFrom(0, 20_000, 70_000, 300_000)),
        next: fc.constantFrom('append', 'append', 'append', 'commit', 'commit', 'restart'),
      });
      const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
        const open = opener();
        let journal = await open();
        const model: Batch[] = [];
        for (const { count, timeMs, bytes, next } of steps) {
          model.push(journal.append({ count, timeMs, payload: Buffer.alloc(bytes, `${model.length},`) }));
          if (next !== 'append') await journal.commit();
          if (next === 'restart') journal = await journal.close().then(open);
          expect(plain(journal.read(model.at(-1)!.position))).toEqual(plain(model.at(-1)));
        }
        expect(readAll(journal).map(plain)).toEqual(model.map(plain));
        const bySeq = [undefined, ...model.flatMap((batch) => Array(batch.count).fill(batch.position)), undefined];
        const seqs = [...bySeq.keys()];
        for (const seq of [...seqs, ...seqs.toReversed()]) expect(journal.find(seq)?.position).toBe(bySeq[seq]);
        for (let timeMs = 0; timeMs <= 41; timeMs++) {
          expect(journal.seekTime(timeMs)).toBe(model.find((batch) => batch.timeMs >= timeMs)?.position ?? journal.end);
        }
        await journal.close();
      });
      await fc.assert(property, { seed: 1, numRuns: 20 });
    });
  });
}
