import type { MillraceError } from '@millrace/base';
import { REQUEST_MESSAGES_MAX } from '@millrace/protocol';
import { UTF8_BYTES_PER_UNIT_MAX } from '../encoding/utf8.ts';
import type { Leases } from '../receiving/leases.ts';
import type { Call } from '../sending/call.ts';
import type { Outbox } from '../sending/outbox.ts';
import { RANGE_BYTES_MAX, requestBytes } from '../sending/request-size.ts';
import type { Outcome } from '../types/messages.ts';
import { ackAndPublish, type Step } from './ack-and-publish.ts';
import { AckBundle } from './ack-bundle.ts';
import type { Terms } from './cancel-options.ts';
import { cut } from './cause.ts';
import { SettlementBatch, type SettlementOp } from './settlement-batch.ts';

/** Gathers the acks, cancels and extensions of one turn of the event loop into as few requests as it can. */
export class Settler {
  readonly #outbox: Outbox;
  /** Tells the application of a refusal. */
  readonly report: (error: MillraceError) => void;
  #open = new Map<string, SettlementBatch>();
  #latest: SettlementBatch | undefined;
  #latestCountMax = 0;

  constructor(outbox: Outbox, report: (error: MillraceError) => void) {
    this.#outbox = outbox;
    this.report = report;
    outbox.onSeal(() => this.#seal());
  }

  add(op: SettlementOp, leases: Leases, index: number, given?: Terms): SettlementBatch {
    // An ack with a result travels alone.
    if (given?.result) this.#outbox.seal();
    const terms = given?.error === undefined ? given : this.#fit(given, leases);
    let batch = this.#latest?.accepts(op, leases, terms) ? this.#latest : this.#find(op, leases, terms);
    if (batch.count >= this.#latestCountMax) {
      this.#outbox.seal();
      batch = this.#find(op, leases, terms);
    }
    batch.add(leases, index);
    if (given?.result) this.#outbox.seal();
    return batch;
  }

  /** A step travels alone, after all that was asked for before it. */
  step(step: Step): Promise<Outcome> {
    return ackAndPublish(this.#outbox, step);
  }

  unansweredAcks(): SettlementBatch[] {
    const sent = this.#outbox
      .unansweredCalls()
      .flatMap((call): Call[] => (call instanceof AckBundle ? call.batches : [call]));
    const calls = [...sent, ...this.#open.values()];
    return calls.filter((call): call is SettlementBatch => call instanceof SettlementBatch && call.op === 'ack');
  }

  /** A frame over the server's limit would end the client, so under a small limit the stack gives way, then the error. */
  #fit(terms: Terms, { queue, token }: Leases): Terms {
    const roomBytes = this.#outbox.limits.frameBytesMax - requestBytes(queue + token) - RANGE_BYTES_MAX;
    const room = Math.max(0, Math.floor(roomBytes / UTF8_BYTES_PER_UNIT_MAX));
    const { error = '', stack = '' } = terms;
    if (error.length + stack.length <= room) return terms;
    return { ...terms, error: cut(error, room), stack: cut(stack, Math.max(0, room - error.length)) || undefined };
  }

  #find(op: SettlementOp, leases: Leases, terms: Terms | undefined): SettlementBatch {
    const detail = terms
      ? JSON.stringify([terms.delayMs, terms.attempt, terms.together, terms.error, terms.stack])
      : '';
    const lease = op === 'ack' ? '' : `${leases.graceMs} ${leases.token}`;
    const key = `${op}${detail} ${leases.epoch} ${lease} ${leases.queue}`;
    let batch = this.#open.get(key);
    if (!batch) {
      batch = new SettlementBatch(op, leases, this.report, terms);
      this.#open.set(key, batch);
      this.#outbox.schedule();
    }
    this.#latest = batch;
    this.#latestCountMax = settlementCountMax(this.#outbox, key);
    return batch;
  }

  #seal(): void {
    if (this.#open.size === 0) return;
    const batches = [...this.#open.values()];
    this.#open = new Map();
    this.#latest = undefined;
    for (let at = 0; at < batches.length; ) {
      const batch = batches[at]!;
      const bundle = batches[at + 1]?.isPlainAck ? this.#bundle(batches, at) : undefined;
      // A lease could run out while its extension waited behind a long line of publishes.
      this.#outbox.enqueue(bundle ?? batch, batch.op === 'extend');
      at += bundle?.batches.length ?? 1;
    }
  }

  /** The acks from index `from` on, if several can travel together. */
  #bundle(batches: readonly SettlementBatch[], from: number): AckBundle | undefined {
    const { revision, limits } = this.#outbox;
    if (revision < 2) return undefined;
    const bundle = new AckBundle();
    for (let at = from; batches[at]?.isPlainAck && bundle.add(batches[at]!, limits.frameBytesMax); ) at++;
    return bundle.batches.length > 1 ? bundle : undefined;
  }
}

/** How many messages one request may name, given the text that it carries too. */
export function settlementCountMax(outbox: Outbox, text: string): number {
  const fitting = Math.floor((outbox.limits.frameBytesMax - requestBytes(text)) / RANGE_BYTES_MAX);
  return Math.max(1, Math.min(REQUEST_MESSAGES_MAX, fitting));
}
