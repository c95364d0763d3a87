import type { VNode } from 'preact';
import { formatNumber } from '../format.ts';
import { LiveRows } from '../parts/live-rows.tsx';
import { Problem } from '../parts/problem.tsx';
import { Table } from '../parts/table.tsx';
import { link } from '../route.ts';
import { NO_QUEUES, useStatus } from '../use-status.ts';
import type { PageProps } from './page-props.ts';

export function ViewsPage({ session, subject }: PageProps): VNode {
  const { figures: status, error } = useStatus(session, NO_QUEUES);
  if (!status) return <Problem error={error} />;
  const { tables } = status;
  // Tables of different message types may share a name.
  const firstTypes = new Map([...tables].reverse().map(({ name, messageType }) => [name, messageType]));
  const idOf = ({ name, messageType }: (typeof tables)[number]): string =>
    firstTypes.get(name) === messageType ? name : `${name} (${messageType})`;
  const table = tables.find((each) => idOf(each) === subject) ?? tables[0];
  return (
    <>
      <h1>Views and SOW topics</h1>
      <Problem error={error} />
      <section class="card">
        <Table
          label="Views and SOW topics"
          columns={['Name', 'Kind', 'Message type', 'Rows']}
          numeric={['Rows']}
          empty="There is no view or SOW topic that you may read. They are declared in the configuration's SOW element."
          rows={tables.map((each) => ({
            key: idOf(each),
            cells: [
              <a key="name" href={link('views', idOf(each))}>
                {each.name}
              </a>,
              each.kind === 'view' ? 'View' : 'SOW topic',
              each.messageType,
              formatNumber(each.rows),
            ],
          }))}
        />
      </section>
      {table && <LiveRows key={idOf(table)} session={session} table={table} />}
    </>
  );
}
