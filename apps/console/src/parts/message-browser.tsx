import { type Message, MillraceError, type QueueStatus } from '@millrace/client';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { countOf, formatBody, formatTime } from '../format.ts';
import { link } from '../route.ts';
import type { Session } from '../session.ts';
import { useFeed } from '../use-feed.ts';
import { useTask } from '../use-task.ts';
import { ConfirmedAction } from './confirmed-action.tsx';
import { FilterBox } from './filter-box.tsx';
import { HeaderList } from './header-list.tsx';
import { Problem } from './problem.tsx';
import { Table } from './table.tsx';

const PAGE_ROWS = 50;

export function MessageBrowser({ session, queue }: { session: Session; queue: QueueStatus }): VNode {
  const { name, messageType } = queue;
  const [query, setQuery] = useState({ filter: '', topN: PAGE_ROWS });
  const { filter, topN } = query;
  const { value: messages, error } = useFeed<Message[]>(
    async (show, signal) => {
      const found: Message[] = [];
      for await (const message of (await session.client(messageType)).sow(name, { filter, topN, signal }))
        found.push(message);
      show(found);
    },
    [query],
  );
  const action = useTask(async (verb: 'purge' | 'redrive') => {
    const client = await session.client(messageType);
    try {
      if (verb === 'purge') {
        const { count } = await client.sowDelete(name, { filter: filter || '1=1', queuesOnly: true });
        return `Purged ${countOf(count, 'message')}.`;
      }
      const { count, skipped } = await client.redrive(name, filter ? { filter } : {});
      const stayed = skipped ? ` Left ${countOf(skipped, 'message')}: not dead letters, or their queue is gone.` : '';
      return `Redrove ${countOf(count, 'message')}.${stayed}`;
    } finally {
      setQuery((last) => ({ ...last }));
    }
  });
  const scope = { queue: name, filter, disabled: error instanceof MillraceError && error.code === 'bad_expression' };

  return (
    <section class="card stack">
      <div class="row">
        <h2>Available messages</h2>
        <ConfirmedAction verb="Redrive" {...scope} confirmed={() => action.run('redrive')}>
          Each dead letter here goes back to the queue that dropped it.
        </ConfirmedAction>
        <ConfirmedAction verb="Purge" {...scope} confirmed={() => action.run('purge')}>
          Its messages are acked without being handled. This cannot be undone.
        </ConfirmedAction>
      </div>
      <FilterBox filter={filter} error={error} apply={(next) => setQuery({ filter: next, topN: PAGE_ROWS })} />
      <Problem error={action.error} />
      {action.result && (
        <p role="status" class="notice">
          {action.result}
        </p>
      )}
      {messages && (
        <Table
          label="Messages"
          columns={['Bookmark', 'Published', 'Body']}
          empty={filter ? 'No available message matches this filter.' : 'No message was waiting. Search to look again.'}
          rows={messages.map((message) => ({
            key: message.bookmark!,
            cells: [
              <a key="bookmark" class="code whole" href={link('trace', message.bookmark!)}>
                {message.bookmark}
              </a>,
              <span key="time" class="whole">
                {formatTime(message.timestamp)}
              </span>,
              <div key="body">
                <pre>{formatBody(message, messageType)}</pre>
                <HeaderList headers={message.headers} />
              </div>,
            ],
          }))}
        />
      )}
      {messages?.length === topN && (
        <button type="button" onClick={() => setQuery({ filter, topN: topN * 2 })}>
          Show more than the first {topN}
        </button>
      )}
    </section>
  );
}
