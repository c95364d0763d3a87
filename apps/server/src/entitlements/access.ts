import { compileFilter, type Filter, type Subject } from '@millrace/expression';
import { type MessageType, MillraceError } from '@millrace/protocol';
import { TopicCache } from '../state/topic-cache.ts';

export type Action = 'read' | 'write';

/** Nothing, everything, or the messages that match an expression. */
export type Decision = boolean | { filter: string };

/** What a grant lets through: `undefined` is everything. */
export type Permit = Filter | undefined;

export interface Rights {
  /** Empty with authentication off. */
  user: string;
  admin: boolean;
  decide(action: Action, topic: string, type: MessageType): Decision;
}

/** Joined filters were each within the limits, so the whole need not be. */
const JOINED = { expressionBytesMax: Number.POSITIVE_INFINITY, expressionDepthMax: 1024 };

/** What one user may do. Every path asks here. */
export class Access {
  readonly user: string;
  readonly admin: boolean;
  private readonly permits: Record<Action, TopicCache<Filter | boolean>>;

  constructor({ user, admin, decide }: Rights) {
    this.user = user;
    this.admin = admin;
    const compiled = new Map<string, Filter>();
    const cache = (action: Action) =>
      new TopicCache((type, topic) => {
        const decision = decide(action, topic, type);
        if (typeof decision === 'boolean') return decision;
        if (!compiled.has(decision.filter)) compiled.set(decision.filter, compileFilter(decision.filter, JOINED));
        return compiled.get(decision.filter)!;
      });
    this.permits = { read: cache('read'), write: cache('write') };
  }

  /** False if nothing is granted. */
  permit(action: Action, type: MessageType, topic: string): Permit | false {
    const permit = this.permits[action].get(type, topic);
    return permit === true ? undefined : permit;
  }

  /** Throws `not_entitled` if nothing is granted. */
  require(action: Action, type: MessageType, topic: string): Permit {
    const permit = this.permit(action, type, topic);
    if (permit === false) throw this.refusal(`${action} ${JSON.stringify(topic)}`);
    return permit;
  }

  /** Whether the grant on `topic` lets this message through. */
  allows(action: Action, topic: string, subject: Subject, nowMs: number): boolean {
    const permit = this.permit(action, subject.type, topic);
    return permit !== false && (permit?.matches(subject, nowMs) ?? true);
  }

  requireAdmin(what: string): void {
    if (!this.admin) throw this.refusal(`${what}, which takes the admin right`);
  }

  refusal(what: string): MillraceError {
    return new MillraceError(
      'not_entitled',
      `User ${JSON.stringify(this.user)} may not ${what}. Ask the server's operator for a grant.`,
    );
  }
}

export const FULL_ACCESS = new Access({ user: '', admin: true, decide: () => true });

/** A grant's filter added to the user's own. Each is a whole expression, so neither can reach out of its parentheses. */
export function both(permit: Permit, own: Filter | undefined): Filter | undefined {
  if (!permit || !own) return permit ?? own;
  return {
    text: `(${permit.text}) AND (${own.text})`,
    usesClock: permit.usesClock || own.usesClock,
    matches: (subject, nowMs) => permit.matches(subject, nowMs) && own.matches(subject, nowMs),
  };
}
