import { isUtf8 } from 'node:buffer';
import { decodeRecords, isFiller, type JournalRecord } from '@millrace/broker';
import { type Batch, scanJournal } from '@millrace/journal';
import { jsonLine } from './json-line.ts';
import { LinePrinter } from './line-printer.ts';
import { byteProgress } from './progress.ts';

/** Prints a line of JSON for each record, filler and unreadable span. */
export async function dumpJournal(directory: string): Promise<void> {
  const printer = new LinePrinter(process.stdout, 'json');
  const progress = byteProgress();
  let written: Promise<void> | undefined;
  const spans = scanJournal({
    directory,
    onProgress({ phase, doneBytes, totalBytes }) {
      if (!process.stdout.isTTY) progress.update(phase, doneBytes, totalBytes);
    },
  });
  try {
    for (const { batch, file, offset, start, end } of spans) {
      if (!batch) process.stderr.write(`${file} at offset ${offset}: passed over ${end - start} unreadable bytes\n`);
      for (const entry of batch ? entriesOf(batch) : [{ kind: 'unreadable', end, file, offset }]) {
        written = printer.print(Buffer.from(jsonLine({ position: start, ...entry })));
        if (printer.full) await written;
      }
    }
  } finally {
    progress.end();
    await written;
  }
}

function entriesOf({ payload, end, firstSeq, count }: Batch): object[] {
  return isFiller(payload) ? [{ kind: 'filler', end, first: firstSeq, count }] : decodeRecords(payload).map(readable);
}

function readable(record: JournalRecord): object {
  if (!('bodies' in record)) return record;
  const all = Buffer.from(record.bodies);
  let end = 0;
  const bodies = record.sizes.map((size) => {
    end += size;
    const body = all.subarray(end - size, end);
    return isUtf8(body) ? { text: body.toString() } : { base64: body.toString('base64') };
  });
  return { ...record, bodies };
}
