import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorMessage } from '@millrace/base';
import { type FileChunk, type JournalCopy, nodeDisk, retryRename } from '@millrace/journal';
import type { Cursor } from './cursor.ts';
import { JOURNAL_FILE, SNAPSHOT_FOLDERS } from './install-snapshot.ts';
import type { Replica } from './replica.ts';
import { writeSideFile } from './side-file.ts';
import type { Stream } from './stream.ts';

const IDLE_MS_MAX = 30_000;
const REPLY_MS_MAX = 4000;

/** A reply is one of these as a line of JSON, and then a piece's bytes. */
type Reply = { file: string; offset: number } | { cursor: Cursor } | { error: string };

interface Transfer {
  copy: JournalCopy;
  cursor: Cursor;
  timer: NodeJS.Timeout;
  rest?: FileChunk | undefined;
}

/** Gives other members copies of the journal, a piece for each request, until the connection closes. */
export function serveSnapshots(stream: Stream, replica: Replica, incarnation: string): void {
  const transfers = new Map<string, Transfer>();
  const end = (id: string): void => {
    clearTimeout(transfers.get(id)?.timer);
    transfers.get(id)?.copy.close();
    transfers.delete(id);
  };
  const answer = (id: string, isFirst: boolean): [Reply, Uint8Array?] => {
    if (isFirst) {
      const copy = replica.journal.copy();
      transfers.set(id, { copy, cursor: replica.saved, timer: setTimeout(end, IDLE_MS_MAX, id).unref() });
    }
    const transfer = transfers.get(id);
    if (!transfer) return [{ error: 'The transfer has expired.' }];
    transfer.timer.refresh();
    const chunk = transfer.rest ?? transfer.copy.next();
    if (!chunk) {
      end(id);
      return [{ cursor: transfer.cursor }];
    }
    const { file, offset, bytes } = chunk;
    const { bodyBytesMax } = stream;
    transfer.rest =
      bytes.length > bodyBytesMax
        ? { file, offset: offset + bodyBytesMax, bytes: bytes.subarray(bodyBytesMax) }
        : undefined;
    return [{ file, offset }, bytes.subarray(0, bodyBytesMax)];
  };
  stream.connection.subscribe(`${stream.name}.snapshot.${incarnation}`, {
    callback: (error, message) => {
      if (error) return;
      try {
        const { id, isFirst } = message.json<{ id: string; isFirst: boolean }>();
        const [reply, bytes = Buffer.alloc(0)] = answer(id, isFirst);
        message.respond(Buffer.concat([Buffer.from(`${JSON.stringify(reply)}\n`), bytes]));
      } catch (failure) {
        message.respond(`${JSON.stringify({ error: errorMessage(failure) })}\n`);
      }
    },
  });
}

/** Leaves a whole snapshot in `directory`, for `installSnapshot`. The journal there is not touched. */
export async function fetchSnapshot(
  stream: Stream,
  donor: string,
  directory: string,
  signal: AbortSignal,
): Promise<void> {
  const folder = join(directory, SNAPSHOT_FOLDERS.partial);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  const id = randomUUID();
  for (let isFirst = true; ; isFirst = false) {
    signal.throwIfAborted();
    const subject = `${stream.name}.snapshot.${donor}`;
    const request = JSON.stringify({ id, isFirst });
    const bytes = Buffer.from((await stream.connection.request(subject, request, { timeout: REPLY_MS_MAX })).data);
    const lineEnd = bytes.indexOf('\n');
    const reply: Reply = JSON.parse(bytes.toString('utf8', 0, lineEnd));
    if ('error' in reply) throw new Error(reply.error);
    if ('cursor' in reply) {
      await writeSideFile(folder, { streamId: stream.id, cursor: reply.cursor });
      break;
    }
    if (!JOURNAL_FILE.test(reply.file)) throw new Error(`${reply.file} is not a journal's file.`);
    await writeFile(join(folder, reply.file), bytes.subarray(lineEnd + 1), { flag: 'a' });
  }
  for (const name of await readdir(folder)) {
    const file = await open(join(folder, name), 'r+');
    await file.sync().finally(() => file.close());
  }
  await nodeDisk.syncDirectory(folder);
  await retryRename(() => rename(folder, join(directory, SNAPSHOT_FOLDERS.whole)));
}
