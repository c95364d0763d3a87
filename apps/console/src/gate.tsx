import { MillraceError } from '@millrace/client';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { App } from './app.tsx';
import { onSubmit } from './parts/on-submit.ts';
import { Problem } from './parts/problem.tsx';
import { type Credentials, Session } from './session.ts';
import { useTask } from './use-task.ts';

/** Connects with no credentials, and asks for some if the server wants them. */
export function Gate(): VNode {
  const [session, setSession] = useState<Session>();
  const [needsLogon, setNeedsLogon] = useState(false);
  const logon = useTask(async (credentials: Credentials) => {
    const next = new Session(credentials);
    try {
      await next.client();
      setSession(next);
    } catch (error) {
      if (!(error instanceof MillraceError && error.code === 'bad_credentials') || needsLogon) throw error;
      setNeedsLogon(true);
    }
  });
  useEffect(() => logon.run({}), []);

  function logOff(): void {
    void session?.close();
    setSession(undefined);
    setNeedsLogon(true);
  }

  if (session) return <App session={session} logOff={logOff} />;
  return (
    <main class="gate">
      <form
        class="card stack"
        onSubmit={onSubmit(({ user, password }) => logon.run({ user: user || undefined, password }))}
      >
        <h1 class="brand">
          <img src="icon.svg" alt="" />
          Millrace
        </h1>
        {needsLogon && (
          <label>
            User
            <input name="user" autocomplete="username" />
          </label>
        )}
        {needsLogon && (
          <label>
            Password
            <input name="password" type="password" autocomplete="current-password" />
          </label>
        )}
        <Problem error={logon.error} />
        {needsLogon || logon.error ? (
          <button type="submit" class="primary" aria-busy={logon.busy}>
            {needsLogon ? 'Log on' : 'Try again'}
          </button>
        ) : (
          <p class="muted">Connecting…</p>
        )}
      </form>
    </main>
  );
}
