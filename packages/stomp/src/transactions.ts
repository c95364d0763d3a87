import { type Limits, MillraceError, nameLimit } from '@millrace/base';
import type { Messages } from '@millrace/protocol';
import { type Frame, idHeader, quote } from './frames/frame.ts';
import type { MessageName, Ticket, Verdict } from './ticket.ts';

const FRAMES_MAX = 10_000;

interface Transaction {
  publish: Messages[];
  verdicts: (Verdict & { named: Ticket | MessageName })[];
  /** The topics that were sent to as queues, and whether such a SEND asked for a receipt. */
  queues: Map<string, boolean>;
  frames: number;
  bytes: number;
}

/** One connection's open transactions, which share its limits. Nothing in one reaches the broker before COMMIT. */
export class Transactions {
  private readonly open = new Map<string, Transaction>();
  private frames = 0;
  private bytes = 0;

  /** How many messages wait for a COMMIT. */
  get sends(): number {
    return [...this.open.values()].reduce((sum, { publish }) => sum + publish.length, 0);
  }

  begin(frame: Frame, limits: Limits): void {
    const id = idHeader(frame, 'transaction');
    if (this.open.has(id)) throw new MillraceError('bad_request', `The transaction ${quote(id)} is already open.`);
    this.open.set(id, { publish: [], verdicts: [], queues: new Map(), frames: 0, bytes: 0 });
    this.charge(frame, limits);
  }

  /** Counts a frame against the limits, and gives its transaction. */
  charge(frame: Frame, limits: Limits): Transaction {
    const transaction = this.find(frame);
    transaction.frames++;
    transaction.bytes += frame.bytes;
    this.frames++;
    this.bytes += frame.bytes;
    if (this.frames <= FRAMES_MAX && this.bytes <= limits.frameBytes) return transaction;
    const excess =
      this.frames > FRAMES_MAX
        ? `frames than the limit of ${FRAMES_MAX}`
        : `bytes than ${nameLimit(limits, 'frameBytes')}`;
    throw new MillraceError('limit_exceeded', `The open transactions hold more ${excess}. Commit sooner.`);
  }

  end(frame: Frame): Transaction {
    const transaction = this.find(frame);
    this.open.delete(idHeader(frame, 'transaction'));
    this.frames -= transaction.frames;
    this.bytes -= transaction.bytes;
    return transaction;
  }

  private find(frame: Frame): Transaction {
    const id = idHeader(frame, 'transaction');
    const transaction = this.open.get(id);
    if (transaction) return transaction;
    throw new MillraceError('bad_request', `The transaction ${quote(id)} is not open. Send BEGIN first.`);
  }
}
