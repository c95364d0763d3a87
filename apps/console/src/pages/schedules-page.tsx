import type { MessageType, Schedule } from '@millrace/client';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatFromNow, formatTime, formatValue } from '../format.ts';
import { useActions } from '../parts/actions.tsx';
import { HeaderList } from '../parts/header-list.tsx';
import { PAGE_ROWS, Pager } from '../parts/pager.tsx';
import { Problem } from '../parts/problem.tsx';
import { Table } from '../parts/table.tsx';
import { changeParams } from '../route.ts';
import { MESSAGE_TYPES } from '../session.ts';
import { splitInterval } from '../settings/fields.ts';
import { usePoll } from '../use-poll.ts';
import type { PageProps } from './page-props.ts';

function When({ at }: { at: Date }): VNode {
  return (
    <div>
      {formatFromNow(at)}
      <p class="small">{formatTime(at)}</p>
    </div>
  );
}

export function SchedulesPage({ session, params }: PageProps): VNode {
  const type: MessageType = MESSAGE_TYPES.find((each) => each === params.type) ?? 'json';
  const [actions, outcome] = useActions();
  const [{ search, offset }, setView] = useState({ search: '', offset: 0 });
  // The SDK fetches every schedule, so they are read again unasked only while they fit on a page.
  const [live, setLive] = useState(true);
  const { value: schedules, error } = usePoll(
    async () => {
      const all = await (await session.client(type)).schedules();
      setLive(all.length <= PAGE_ROWS);
      return all;
    },
    [type],
    { live, revision: actions.revision },
  );
  const matches = (schedules ?? []).filter(({ name, topic }) =>
    `${name}\n${topic}`.toLowerCase().includes(search.toLowerCase()),
  );
  const shown = matches.slice(offset, offset + PAGE_ROWS);

  const remove = ({ name, topic }: Schedule): void =>
    actions.ask({
      verb: 'Remove',
      noun: 'schedule',
      count: async () => 1,
      detail: (
        <p>
          <b>{name}</b> will publish no more to <b>{topic}</b>. What it has published stays.
        </p>
      ),
      async deed() {
        await (await session.client(type)).unschedule(name);
        return `Removed the schedule ${name}.`;
      },
    });

  const cellsOf = (schedule: Schedule): (VNode | string)[] => [
    <div key="name">
      <b>{schedule.name}</b>
      {schedule.problem && <p class="bad">Overdue: {schedule.problem}</p>}
    </div>,
    'cron' in schedule ? (
      <div>
        <code>{schedule.cron}</code>
        <p class="small">{schedule.timeZone ?? 'UTC'}</p>
      </div>
    ) : (
      `every ${splitInterval(schedule.everyMs).join(' ')}`
    ),
    schedule.topic,
    <When key="next" at={schedule.nextAt} />,
    schedule.lastAt ? <When at={schedule.lastAt} /> : 'never',
    <div key="message">
      <pre>{formatValue(schedule.data)}</pre>
      <HeaderList headers={schedule.headers ?? {}} />
    </div>,
    <div key="actions" class="actions">
      <button type="button" onClick={() => remove(schedule)}>
        Remove…
      </button>
    </div>,
  ];

  return (
    <>
      <h1>Schedules</h1>
      <Problem error={error} />
      <section class="card stack">
        <div class="row">
          <input
            type="search"
            aria-label="Search schedules"
            placeholder="Search by name or topic"
            onInput={(event) => setView({ search: event.currentTarget.value, offset: 0 })}
          />
          <select
            aria-label="Message type"
            value={type}
            onChange={(event) => {
              setView({ search, offset: 0 });
              changeParams({ type: event.currentTarget.value });
            }}
          >
            {MESSAGE_TYPES.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
          {!live && (
            <button type="button" onClick={actions.refresh}>
              Refresh
            </button>
          )}
        </div>
        {schedules && (
          <Table
            label="Schedules"
            columns={['Schedule', 'Fires', 'Topic', 'Next', 'Last', 'Message', 'Actions']}
            rows={shown.map((schedule) => ({ key: schedule.name, cells: cellsOf(schedule) }))}
            empty={
              schedules.length > 0 ? (
                'No schedule matches.'
              ) : (
                <>
                  There is no {type} schedule that you may read. Make one with <code>millrace schedule</code>.
                </>
              )
            }
          />
        )}
        <Pager
          offset={offset}
          shown={shown.length}
          total={matches.length}
          go={(to) => setView({ search, offset: to })}
        />
      </section>
      {outcome}
    </>
  );
}
