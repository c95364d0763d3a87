import type { MillraceError } from '@millrace/base';
import type { Ok, Request } from '@millrace/protocol';

/** A request, and what to do with its answer. Exactly one of `resolve` and `reject` is called, before the next event. */
export interface Call {
  /**
   * - `write`: resent after a reconnect, and waited for by `flush`.
   * - `setup`: resent after a reconnect, and not waited for by `flush`.
   * - `connection`: means nothing on another connection, so it fails with this one.
   */
  readonly kind: 'write' | 'setup' | 'connection';
  /** No less than the size of the encoded request. */
  readonly bytes: number;
  /** The server may put off its reply, until it is prompted. */
  readonly isPatient?: boolean;
  /** Called for each sending, with the same arguments. */
  request(id: number, floor: number): Request;
  /** Called before `resolve` if the reply refuses some of the messages. Gives the error for a `flush` to report. */
  refuseSome?(refused: NonNullable<Ok['refused']>, flushed: boolean): MillraceError | undefined;
  resolve(reply: Ok): void;
  reject(error: MillraceError, circumstances: Circumstances): void;
}

export interface Circumstances {
  /** Whether the request ever left the client. */
  sent: boolean;
  /** Whether a `flush` is about to report the same error. */
  flushed: boolean;
}
