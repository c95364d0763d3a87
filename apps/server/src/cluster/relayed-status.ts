import { pack, unpack } from '@millrace/base';
import type { QueueStatus, Status } from '@millrace/protocol';
import { inSlices } from '../slices.ts';
import type { Pipe } from './pipe.ts';

const SLICE_QUEUES = 200;

/** Sends a status to a follower. Encoding many thousands of queues at once would hold up every client. */
export async function sendStatus(pipe: Pipe, status: Status, sliced: boolean): Promise<void> {
  if (sliced) for await (const slice of inSlices(status.queues, SLICE_QUEUES)) pipe.send(pack(slice), () => {});
  pipe.send(pack(sliced ? { ...status, queues: [] } : status), () => {});
}

/** Takes the frames that `sendStatus` makes, and calls back at the last. */
export function statusReader(onStatus: (status: Status) => void): (frame: Uint8Array) => void {
  const queues: QueueStatus[] = [];
  return (frame) => {
    const part = unpack(frame) as QueueStatus[] | Status;
    if (Array.isArray(part)) queues.push(...part);
    else onStatus({ ...part, queues: queues.concat(part.queues) });
  };
}
