const BATCH = 100;
const UNCONFIRMED_MAX = 1000;

type Send = (ids: number[]) => Promise<unknown>;

export function idsFrom(first: number, count: number): number[] {
  const ids: number[] = [];
  for (let id = first; id < first + count; id++) ids.push(id);
  return ids;
}

/** Sends the ids from 0 in order and in batches, with at most 1,000 unconfirmed among all the senders. */
export async function inBatches(count: number, ...senders: Send[]): Promise<void> {
  const lanes = Math.max(senders.length, UNCONFIRMED_MAX / BATCH);
  let next = 0;
  async function lane(send: Send): Promise<void> {
    while (next < count) {
      const ids = idsFrom(next, Math.min(UNCONFIRMED_MAX / lanes, count - next));
      next += ids.length;
      await send(ids);
    }
  }
  await Promise.all(idsFrom(0, lanes).map((index) => lane(senders[index % senders.length]!)));
}

/** As `inBatches`, for a client that batches by itself. */
export function inWindow(count: number, send: (id: number) => Promise<unknown>): Promise<void> {
  return inBatches(count, (ids) => Promise.all(ids.map((id) => send(id))));
}

/** Each sender awaits one id before it takes the next. */
export async function oneAtATime(count: number, senders: ((id: number) => Promise<unknown>)[]): Promise<void> {
  let next = 0;
  await Promise.all(
    senders.map(async (send) => {
      while (next < count) await send(next++);
    }),
  );
}

export function perSecond(count: number, startMs: number): number {
  return (count * 1000) / (performance.now() - startMs);
}
