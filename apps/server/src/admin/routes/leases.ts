import {
  formatBookmark,
  isMessageType,
  type MessageType,
  MillraceError,
  rangesInclude,
  systemClock,
} from '@millrace/base';
import { type Delivery, isWhole, type LeasesLost } from '@millrace/protocol';
import { encodeData, showBody } from '../bodies.ts';
import { type Exchange, type Question, withExchange } from '../exchange.ts';
import { base64, duration, flag, refuse, required, text, texts, unchecked, whole } from '../fields.ts';
import { type Answer, type Call, FILTER, json, type Route, route, TYPED } from '../route.ts';
import { arrayOf, BODY, HEADERS, INTEGER, object, STRING } from '../schemas.ts';

/** The most leases that one request may take or settle. */
const LEASES_MAX = 1000;
/** The longest that one request may wait for work. */
const WAIT_MS_MAX = 300_000;
/** An answer takes no further message once its bodies have this size. */
const ANSWER_BYTES = 4 * 1024 * 1024;
const SUB = 1;

/** What the text of a lease stands for. */
interface Held {
  type: MessageType;
  queue: string;
  epoch: number;
  seq: number;
  token: string;
}

interface Taken extends Held {
  deliveryCount: number;
  headers: Record<string, string>;
  body: Uint8Array;
  /** It has left its queue, so it is handed over whatever becomes of its lease. */
  atMostOnce: boolean;
}

type Taking = Call<{ type: MessageType | undefined }, { max?: number; waitMs?: number; filter?: string }>;

const LEASES = required(texts(LEASES_MAX, 'The `lease` of each message.'));
const SETTLING = {
  method: 'POST',
  access: 'user',
  query: {},
  gives: object({ count: INTEGER, lost: { ...arrayOf(STRING), description: 'The leases that had ended already.' } }),
} as const;

export const LEASE_ROUTES: Route[] = [
  route({
    id: 'takeLeases',
    method: 'POST',
    path: '/api/queues/{name}/leases',
    summary: "Waits for work, and leases it for the queue's lease period",
    access: 'user',
    statuses: { not_a_queue: 404 },
    query: TYPED,
    body: {
      max: whole(1, LEASES_MAX, 'The most messages to take. By default 1.'),
      waitMs: whole(0, WAIT_MS_MAX, 'How long to wait for the first message. By default 0.'),
      filter: FILTER,
    },
    gives: object(
      {
        messages: arrayOf(object({ lease: STRING, bookmark: STRING, deliveryCount: INTEGER, headers: HEADERS }, BODY)),
      },
      { warning: STRING },
    ),
    handle: (call) =>
      withExchange(
        call,
        call.query.type,
        (exchange) => take(exchange, call),
        'Any leases that it took end with their period.',
      ),
  }),
  route({
    ...SETTLING,
    id: 'ackLeases',
    path: '/api/leases/ack',
    summary: 'Says that leased messages are done',
    body: {
      leases: LEASES,
      result: unchecked({ description: 'The result of the one message. It is kept if the publisher asked for that.' }),
      resultBase64: base64('The result as bytes, in place of `result`.'),
    },
    handle(call) {
      const { leases, result, resultBase64 } = call.body;
      if (leases.length !== 1 && (result !== undefined || resultBase64 !== undefined)) {
        refuse('An ack with a result must name one lease.');
      }
      return settle(call, (held) => ({
        op: 'ack',
        ...naming(held),
        result: encodeData(held.type, 'result', result, resultBase64),
      }));
    },
  }),
  route({
    ...SETTLING,
    id: 'cancelLeases',
    path: '/api/leases/cancel',
    summary: 'Gives leased messages back, to be tried again',
    body: {
      leases: LEASES,
      error: text('Why the attempt failed.'),
      delayMs: duration("How long to put the messages off, in place of the queue's retry delay."),
      attempt: flag('With false, no attempt is used up.'),
    },
    handle(call) {
      const { leases: _, ...options } = call.body;
      return settle(call, (held) => ({ op: 'cancel', ...naming(held), ...options }));
    },
  }),
  route({
    ...SETTLING,
    id: 'extendLeases',
    path: '/api/leases/extend',
    summary: 'Starts the period of leases again',
    body: { leases: LEASES },
    handle: (call) => settle(call, (held) => ({ op: 'extend', ...naming(held) })),
  }),
];

async function take(exchange: Exchange, { name, query, body, gone }: Taking): Promise<Answer> {
  const { max = 1, waitMs = 0, filter } = body;
  const over = new AbortController();
  let taken: Taken[] = [];
  let failure: unknown;
  exchange.onEvent = (event) => {
    if (event.op === 'messages') taken.push(...messagesOf(event, query.type ?? 'json'));
    else if (event.op === 'lost') taken = taken.filter((message) => !isLost(message, event));
    else if (event.op === 'error') failure ??= new MillraceError(event.code, event.message);
    else return;
    over.abort();
  };
  const selection = { topic: name, queuesOnly: true, maxBacklog: max, filter };
  const { maxBacklog = max } = await exchange.ask({ op: 'subscribe', sub: SUB, ...selection, credit: ANSWER_BYTES });
  await waitFor(waitMs, [over.signal, gone]);
  // All that was delivered comes before this reply.
  await exchange.ask({ op: 'stop', sub: SUB }).catch((error) => {
    failure ??= error;
  });
  if (gone.aborted) {
    await Promise.allSettled(exchange.askAll(taken.map((held) => ({ op: 'cancel', ...naming(held), attempt: false }))));
    return json({ messages: [] });
  }
  if (failure && taken.length === 0) throw failure;
  const messages = taken.map((message) => ({
    lease: formatLease(message),
    bookmark: formatBookmark(message.epoch, message.seq),
    deliveryCount: message.deliveryCount,
    headers: message.headers,
    ...showBody(message.body),
  }));
  const warning = `The queue's maxPerSubscriptionBacklog lets one request take ${maxBacklog}, not ${max}.`;
  return json(maxBacklog < max ? { messages, warning } : { messages });
}

function waitFor(waitMs: number, signals: AbortSignal[]): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      cancelTimer();
      resolve();
    };
    const cancelTimer = systemClock.after(waitMs, end);
    for (const signal of signals) signal.addEventListener('abort', end);
    if (signals.some(({ aborted }) => aborted)) end();
  });
}

function messagesOf(delivery: Delivery, type: MessageType): Taken[] {
  const { queue, epoch, lease, seqs, sizes, bodies, counts, headers, atMostOnce = false } = delivery;
  let end = 0;
  return sizes.map((size, index) => {
    end += size;
    return {
      type,
      queue: queue!,
      epoch: epoch!,
      seq: seqs![index]!,
      token: lease!,
      deliveryCount: counts?.[index] ?? 1,
      headers: headers?.[index] ?? {},
      // The broker may use the delivery's bytes again once it has been sent.
      body: new Uint8Array(bodies.subarray(end - size, end)),
      atMostOnce,
    };
  });
}

function isLost({ token, seq, atMostOnce }: Taken, { lease, ranges }: LeasesLost): boolean {
  return !atMostOnce && token === lease && rangesInclude(ranges, seq);
}

/** Sends a command for each lease, over one link for each message type. */
async function settle(
  call: Call<unknown, { leases: string[] }>,
  commandFor: (held: Held) => Question,
): Promise<Answer> {
  const all = [...new Set(call.body.leases)].map((lease) => {
    const held = parseLease(lease);
    return { lease, type: held.type, command: commandFor(held) };
  });
  const lost: string[] = [];
  let count = 0;
  let failure: MillraceError | undefined;
  for (const type of new Set(all.map((each) => each.type))) {
    const some = all.filter((each) => each.type === type);
    const commands = some.map(({ command }) => command);
    const replies = await withExchange(call, type, (exchange) => Promise.allSettled(exchange.askAll(commands)));
    for (const [index, reply] of replies.entries()) {
      if (reply.status === 'fulfilled' && reply.value.count) count++;
      // A queue that has been deleted took its leases with it.
      else if (reply.status === 'fulfilled' || reply.reason.code === 'not_a_queue') lost.push(some[index]!.lease);
      else failure ??= reply.reason;
    }
  }
  if (!failure) return json({ count, lost });
  const others = count > 0 ? ` The request was carried out for ${count} of its leases.` : '';
  throw new MillraceError(failure.code, failure.message + others);
}

function naming({ queue, epoch, seq, token }: Held): { queue: string; epoch: number; ranges: number[]; lease: string } {
  return { queue, epoch, ranges: [seq, 1], lease: token };
}

function formatLease({ type, queue, epoch, seq, token }: Held): string {
  return Buffer.from(JSON.stringify([type, queue, epoch, seq, token])).toString('base64url');
}

function parseLease(lease: string): Held {
  try {
    const [type, queue, epoch, seq, token] = JSON.parse(Buffer.from(lease, 'base64url').toString());
    const isSound = isMessageType(type) && [queue, token].every((part) => typeof part === 'string' && part !== '');
    if (isSound && isWhole(epoch) && isWhole(seq)) return { type, queue, epoch, seq, token };
  } catch {
    // The advice is the same as for any other text.
  }
  return refuse(`${JSON.stringify(lease.slice(0, 64))} is not a lease. Give the "lease" that came with the message.`);
}
