import type { Message, TableStatus } from '@millrace/client';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { countOf, formatBody } from '../format.ts';
import type { Session } from '../session.ts';
import { useFeed } from '../use-feed.ts';
import { FilterBox } from './filter-box.tsx';
import { Table } from './table.tsx';

const ROWS_SHOWN_MAX = 200;
const ROWS_HELD_MAX = 50_000;
const PAINT_MS = 200;

export function LiveRows({ session, table }: { session: Session; table: TableStatus }): VNode {
  const [query, setQuery] = useState({ filter: '' });
  const { filter } = query;
  const { value: rows, error } = useFeed<[string, Message][]>(
    async (show, signal) => {
      const held = new Map<string, Message>();
      const client = await session.client(table.messageType);
      let timer: ReturnType<typeof setTimeout> | undefined;
      try {
        for await (const update of await client.subscribe(table.name, { sow: true, filter, signal })) {
          if (update.kind === 'snapshot-begin') held.clear();
          else if (update.kind === 'record') held.set(update.key, update);
          else if (update.kind === 'oof') held.delete(update.key);
          if (held.size > ROWS_HELD_MAX)
            throw new Error(`More than ${countOf(ROWS_HELD_MAX, 'row')} match. Narrow the filter.`);
          timer ??= setTimeout(() => {
            timer = undefined;
            show([...held]);
          }, PAINT_MS);
        }
      } finally {
        clearTimeout(timer);
      }
    },
    [query],
  );
  return (
    <section class="card stack">
      <div class="row">
        <h2>{table.name}</h2>
        {rows && (
          <span class="muted">
            {rows.length > ROWS_SHOWN_MAX && `The first ${ROWS_SHOWN_MAX} of `}
            {countOf(rows.length, 'row')}, live
          </span>
        )}
      </div>
      <FilterBox filter={filter} error={error} apply={(next) => setQuery({ filter: next })} />
      {rows && (
        <Table
          label="Rows"
          columns={['Key', 'Record']}
          empty="No rows. They appear here as they arrive."
          rows={rows.slice(0, ROWS_SHOWN_MAX).map(([key, row]) => ({
            key,
            cells: [<pre key="key">{key}</pre>, <pre key="row">{formatBody(row, table.messageType)}</pre>],
          }))}
        />
      )}
    </section>
  );
}
