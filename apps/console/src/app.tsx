import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ClusterPage } from './pages/cluster-page.tsx';
import { PublishPage } from './pages/publish-page.tsx';
import { QueuePage } from './pages/queue-page.tsx';
import { QueuesPage } from './pages/queues-page.tsx';
import { TracePage } from './pages/trace-page.tsx';
import { ViewsPage } from './pages/views-page.tsx';
import { link, useRoute } from './route.ts';
import type { Session } from './session.ts';
import { useStatus } from './use-status.ts';

const PAGES = [
  { id: 'queues', title: 'Queues', Page: QueuesPage, SubjectPage: QueuePage },
  { id: 'views', title: 'Views', Page: ViewsPage },
  { id: 'trace', title: 'Trace', Page: TracePage },
  { id: 'publish', title: 'Publish', Page: PublishPage },
  { id: 'cluster', title: 'Cluster', Page: ClusterPage },
];

export function App({ session, logOff }: { session: Session; logOff(): void }): VNode {
  const { page, subject } = useRoute();
  const { status, history, error } = useStatus(session);
  const [theme, setTheme] = useState(localStorage.getItem('millrace-theme') ?? 'system');
  const main = useRef<HTMLElement>(null);
  const current = PAGES.find(({ id }) => id === page) ?? PAGES[0]!;
  const Page = (subject && current.SubjectPage) || current.Page;

  useEffect(() => {
    document.title = `${subject || current.title} · Millrace`;
    main.current?.focus({ preventScroll: true });
  }, [current, subject]);
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem('millrace-theme', theme);
  }, [theme]);

  return (
    <>
      <header>
        <span class="brand">
          <img src="icon.svg" alt="" />
          Millrace
        </span>
        <nav>
          {PAGES.map(({ id, title }) => (
            <a key={id} href={link(id)} aria-current={id === current.id ? 'page' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        <span class={error ? 'badge bad' : 'badge good'}>{error ? 'Disconnected' : 'Live'}</span>
        <select aria-label="Theme" value={theme} onChange={(event) => setTheme(event.currentTarget.value)}>
          <option value="system">System</option>
          <option value="light">Light</option>
          <option value="dark">Dark</option>
        </select>
        {session.user && (
          <button type="button" onClick={logOff}>
            Log off {session.user}
          </button>
        )}
      </header>
      <main ref={main} tabIndex={-1} class="stack">
        {error && (
          <p role="alert" class="problem">
            These figures are out of date. {error.message}
          </p>
        )}
        {status && <Page key={subject} session={session} status={status} history={history} subject={subject} />}
      </main>
    </>
  );
}
