import { timingSafeEqual } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { type Clock, type Log, MillraceError } from '@millrace/base';
import type { UserSettings } from '@millrace/catalog';
import { Access, FULL_ACCESS } from './access.ts';
import { HookCalls } from './hook-calls.ts';
import type { Credentials, SecurityHooks } from './hooks.ts';
import { digest, verifyPassword } from './password.ts';
import { Throttle } from './throttle.ts';
import { userRights } from './user-rights.ts';

const NEEDS_LOGON = 'This server needs a user and a password.';

interface Account {
  settings: UserSettings;
  access: Access;
  /** Of the password that last passed, so that a thousand workers do not each cost a hash. */
  verified?: Buffer;
}

/** Says who a client is, and what it may do. */
export class Logons {
  private readonly hooks: SecurityHooks;
  private readonly calls: HookCalls;
  private readonly log: Log;
  private readonly throttle: Throttle;
  private accounts: Map<string, Account> | null = null;
  /** The password under which each access was given. */
  private readonly passwords = new WeakMap<Access, UserSettings['password']>();

  constructor(users: readonly UserSettings[] | null, hooks: SecurityHooks, clock: Clock, log: Log) {
    this.hooks = hooks;
    this.calls = new HookCalls(hooks, clock, log);
    this.log = log;
    this.throttle = new Throttle(clock);
    this.setUsers(users);
  }

  /** Whether clients need not say who they are. */
  get open(): boolean {
    return !this.accounts && !this.hooks.authenticate;
  }

  /** Whether every client may do everything. */
  get unguarded(): boolean {
    return this.open && !this.hooks.authorize;
  }

  setUsers(users: readonly UserSettings[] | null): void {
    const accountOf = (settings: UserSettings): Account => {
      const known = this.accounts?.get(settings.name);
      return known && isDeepStrictEqual(known.settings, settings)
        ? known
        : { settings, access: new Access(userRights(settings)) };
    };
    this.accounts = users && new Map(users.map((settings) => [settings.name, accountOf(settings)]));
  }

  /** Rejects with `bad_credentials`, after a wait that grows with each failure, or with `unavailable` if it cannot tell. */
  async logOn(credentials: Partial<Credentials>): Promise<Access> {
    if (this.open) return this.accessOf('');
    const { user, password, host, certificateName } = credentials;
    // The console asks like this whether it needs a logon, and that is no guess.
    if (user === undefined && !this.hooks.authenticate) throw new MillraceError('bad_credentials', NEEDS_LOGON);
    const name = await this.throttle.attempt(`${host}\n${user}`, () =>
      this.identify({ user, password, host, certificateName }),
    );
    if (name !== undefined) return this.accessOf(name);
    // The name is left out, since people type passwords into it by mistake.
    this.log.warn({ host }, 'A logon failed.');
    throw new MillraceError('bad_credentials', user === undefined ? NEEDS_LOGON : 'The user or the password is wrong.');
  }

  /** What a client that has logged on may do under the present settings: undefined if it must log on again. */
  renew(access: Access): Access | undefined {
    if (this.open || this.hooks.authenticate) return this.accessOf(this.open ? '' : access.user);
    const password = this.accounts!.get(access.user)?.settings.password;
    return password && isDeepStrictEqual(password, this.passwords.get(access)) ? this.accessOf(access.user) : undefined;
  }

  private async identify(credentials: Credentials): Promise<string | undefined> {
    const { user = '', password = '' } = credentials;
    if (this.hooks.authenticate) return this.calls.authenticate(credentials);
    const account = this.accounts?.get(user);
    if (!account) return undefined;
    if (!account.verified || !timingSafeEqual(account.verified, digest(password))) {
      if (!(await verifyPassword(password, account.settings.password))) return undefined;
      account.verified = digest(password);
    }
    // A reload may have changed the password meanwhile.
    return isDeepStrictEqual(this.accounts?.get(user)?.settings.password, account.settings.password) ? user : undefined;
  }

  private accessOf(user: string): Access {
    const account = this.accounts?.get(user);
    let access = account?.access;
    if (this.hooks.authorize) {
      const isAdmin = (): boolean | undefined => {
        const decision = this.calls.authorize({ user, action: 'admin' });
        return decision && decision === true;
      };
      access = new Access({
        user,
        isAdmin,
        // A function cannot be asked about every name. An admin can take a backup, and so reads everything already.
        readsAll: () => isAdmin() === true,
        decide: (action, topic, messageType) => this.calls.authorize({ user, action, topic, messageType }),
      });
    }
    if (!access && this.open) return FULL_ACCESS;
    // With neither grants nor a function for them, whoever the embedder lets in may do everything.
    const all = this.accounts === null;
    access ??= new Access({ user, isAdmin: () => all, decide: () => all, readsAll: () => all });
    if (account) this.passwords.set(access, account.settings.password);
    return access;
  }
}
