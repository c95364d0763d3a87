const BATCH = 100;
const UNCONFIRMED_MAX = 1000;

/** Sends the ids from 0 in order and in batches, with at most 1,000 unconfirmed. */
export async function inBatches(count: number, send: (ids: number[]) => Promise<unknown>): Promise<void> {
  let next = 0;
  async function lane(): Promise<void> {
    while (next < count) await send(Array.from({ length: Math.min(BATCH, count - next) }, () => next++));
  }
  await Promise.all(Array.from({ length: UNCONFIRMED_MAX / BATCH }, lane));
}

/** As `inBatches`, for a client that batches by itself. */
export function inWindow(count: number, send: (id: number) => Promise<unknown>): Promise<void> {
  return inBatches(count, (ids) => Promise.all(ids.map((id) => send(id))));
}

export function perSecond(count: number, startMs: number): number {
  return (count * 1000) / (performance.now() - startMs);
}
