import { MillraceError } from '@millrace/base';
import { type Ok, REQUEST_MESSAGES_MAX, REQUEST_TOPICS_MAX, type Request } from '@millrace/protocol';
import type { Call, Circumstances } from '../sending/call.ts';
import type { SettlementBatch } from './settlement-batch.ts';

/** Small enough that the server can start on one while the next is on its way. */
const BUNDLE_BYTES_MAX = 128 * 1024;

/** The acks of several queues, which travel as one request. */
export class AckBundle implements Call {
  readonly kind = 'write';
  readonly batches: SettlementBatch[] = [];
  bytes = 0;
  isPatient = true;
  #count = 0;

  /** Returns false if the batch does not fit. */
  add(batch: SettlementBatch, frameBytesMax: number): boolean {
    const bytes = this.bytes + batch.bytes;
    const [first] = this.batches;
    const fits =
      bytes <= Math.min(BUNDLE_BYTES_MAX, frameBytesMax) &&
      this.batches.length < REQUEST_TOPICS_MAX &&
      this.#count + batch.count <= REQUEST_MESSAGES_MAX;
    if (first && !(fits && batch.epoch === first.epoch)) return false;
    this.batches.push(batch);
    this.bytes = bytes;
    this.#count += batch.count;
    this.isPatient &&= batch.isPatient;
    return true;
  }

  request(id: number): Request {
    const { batches } = this;
    return {
      op: 'ackMany',
      id,
      queues: batches.map(({ queue }) => queue),
      epoch: batches[0]!.epoch,
      ranges: batches.map(({ ranges }) => ranges),
      patient: this.isPatient || undefined,
    };
  }

  refuseSome([first]: NonNullable<Ok['refused']>): MillraceError {
    return new MillraceError(first!.code, first!.message);
  }

  resolve({ refused, lostIn }: Ok): void {
    for (const [index, batch] of this.batches.entries()) {
      const refusal = refused?.find((each) => each.index === index);
      if (refusal) batch.reject(new MillraceError(refusal.code, refusal.message), { sent: true, flushed: false });
      else batch.resolve({ lost: lostIn?.find((each) => each.index === index)?.lost });
    }
  }

  reject(error: MillraceError, circumstances: Circumstances): void {
    for (const batch of this.batches) batch.reject(error, circumstances);
  }
}
