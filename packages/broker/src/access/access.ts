import { type MessageType, MillraceError, TopicCache } from '@millrace/base';
import { compileFilter, type Filter, type Subject } from '@millrace/expression';

export type Action = 'read' | 'write' | 'manage';

/** Nothing, everything, or the messages that match an expression. */
export type Decision = boolean | { filter: string };

/** What a grant lets through: `undefined` is everything. */
export type Permit = Filter | undefined;

export interface Rights {
  /** Empty with authentication off. */
  user: string;
  /** Each of these gives undefined if there is no answer for now. */
  isAdmin(): boolean | undefined;
  decide(action: Action, topic: string, type: MessageType): Decision | undefined;
  /** Whether it is certain that the user may read, in full, every name that an unanchored pattern could match. */
  readsAll(pattern: string): boolean;
}

/** Joined filters were each within the limits, so the whole need not be. */
const JOINED = { expressionBytesMax: Number.POSITIVE_INFINITY, expressionDepthMax: 1024 };

/** What one user may do. Every path asks here. */
export class Access {
  readonly user: string;
  readonly readsAll: Rights['readsAll'];
  private readonly isAdmin: Rights['isAdmin'];
  private knownAdmin: boolean | undefined;
  private readonly permits: Record<Action, TopicCache<Filter | boolean | undefined>>;

  constructor({ user, isAdmin, decide, readsAll }: Rights) {
    this.readsAll = readsAll;
    this.user = user;
    this.isAdmin = isAdmin;
    this.knownAdmin = isAdmin();
    const compiled = new Map<string, Filter>();
    const cache = (action: Action) =>
      new TopicCache((type, topic) => {
        const decision = decide(action, topic, type);
        if (typeof decision !== 'object') return decision;
        if (!compiled.has(decision.filter)) compiled.set(decision.filter, compileFilter(decision.filter, JOINED));
        return compiled.get(decision.filter)!;
      });
    this.permits = { read: cache('read'), write: cache('write'), manage: cache('manage') };
  }

  /** False also while there is no answer. */
  get admin(): boolean {
    this.knownAdmin ??= this.isAdmin();
    return this.knownAdmin === true;
  }

  /** False if nothing is granted, or there is no answer for now. It never throws, so a delivery may ask it. */
  permit(action: Action, type: MessageType, topic: string): Permit | false {
    const permit = this.permits[action].get(type, topic) ?? false;
    return permit === true ? undefined : permit;
  }

  /** False if nothing is granted. Like each method below, it throws `unavailable` if there is no answer for now. */
  decide(action: Action, type: MessageType, topic: string): Permit | false {
    // This spares a server with no users a look-up for each request.
    if (this === FULL_ACCESS) return undefined;
    const permit = this.permits[action].get(type, topic);
    if (permit === undefined) throw this.undecided(`${action} ${JSON.stringify(topic)}`);
    return permit === true ? undefined : permit;
  }

  /** Throws `not_entitled` if nothing is granted. */
  require(action: Action, type: MessageType, topic: string): Permit {
    const permit = this.decide(action, type, topic);
    if (permit === false) throw this.refusal(`${action} ${JSON.stringify(topic)}`);
    return permit;
  }

  /** Throws `not_entitled` unless the grant has no filter. `purpose` says why it is needed. */
  requireInFull(action: Action, type: MessageType, topic: string, purpose = ''): void {
    const permit = this.decide(action, type, topic);
    if (permit !== undefined)
      throw this.refusal(`${action} ${permit ? 'all of ' : ''}${JSON.stringify(topic)}${purpose}`);
  }

  /** Whether the grant on `topic` lets this message through. */
  allows(action: Action, topic: string, subject: Subject, nowMs: number): boolean {
    const permit = this.decide(action, subject.type, topic);
    return permit !== false && (permit?.matches(subject, nowMs) ?? true);
  }

  requireAdmin(what: string): void {
    if (this.admin) return;
    throw this.knownAdmin === undefined ? this.undecided(what) : this.refusal(`${what}, which takes the admin right`);
  }

  refusal(what: string): MillraceError {
    return new MillraceError(
      'not_entitled',
      `User ${JSON.stringify(this.user)} may not ${what}. Ask the server's operator for a grant.`,
    );
  }

  private undecided(what: string): MillraceError {
    return new MillraceError(
      'unavailable',
      `The server cannot tell just now whether user ${JSON.stringify(this.user)} may ${what}. Try again.`,
    );
  }
}

export const FULL_ACCESS: Access = new Access({
  user: '',
  isAdmin: () => true,
  decide: () => true,
  readsAll: () => true,
});

/** A grant's filter added to the user's own. Each is a whole expression, so neither can reach out of its parentheses. */
export function both(permit: Permit, own: Filter | undefined): Filter | undefined {
  if (!permit || !own) return permit ?? own;
  return {
    text: `(${permit.text}) AND (${own.text})`,
    usesClock: permit.usesClock || own.usesClock,
    equalities: [...permit.equalities, ...own.equalities],
    matches: (subject, nowMs) => permit.matches(subject, nowMs) && own.matches(subject, nowMs),
  };
}
