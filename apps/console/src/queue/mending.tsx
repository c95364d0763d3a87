import type { RedriveResult } from '@millrace/client';
import type { VNode } from 'preact';
import { countOf } from '../format.ts';
import type { Deed, Question } from '../parts/actions.tsx';
import { count, DEAD_ERROR, type Selection } from './selection.ts';

const EVERY = '1=1';
const LAST_ERROR_CALL = /HEADER\s*\(\s*(['"])millrace-last-error\1\s*\)/gi;

const removed = ({ count }: { count: number }): string => `Removed ${countOf(count, 'message')}.`;
const hastened = ({ count }: { count: number }): string => `Ended the delay of ${countOf(count, 'message')}.`;

function redriven({ count, skipped }: RedriveResult): string {
  const reason = 'not dead letters, or their queue is gone or closed to you';
  return `Redrove ${countOf(count, 'message')}.${skipped ? ` Left ${countOf(skipped, 'message')}: ${reason}.` : ''}`;
}

function describe({ queue, filter }: Selection, effect: string): VNode {
  return (
    <>
      <p>
        {filter ? 'Those' : <b>All of those</b>} in <b>{queue}</b>
        {filter ? ' that match:' : ', since no filter is applied.'}
      </p>
      {filter && <pre class="quoted">{filter}</pre>}
      <p>{effect}</p>
    </>
  );
}

/** The server removes by filter in every state, so the count is of every state too. */
export function removeAll(selection: Selection): Question {
  const { client, queue, filter = EVERY } = selection;
  return {
    verb: 'Remove',
    noun: 'message',
    count: () => count({ ...selection, state: undefined }),
    detail: describe(
      selection,
      'They are removed in every state. A handler that is running one is told to stop. This cannot be undone.',
    ),
    deed: () => client.queue(queue).remove({ filter }).then(removed),
  };
}

export function runAllNow(selection: Selection): Question {
  const { client, queue, filter = EVERY } = selection;
  return {
    verb: 'Run',
    noun: 'delayed message',
    count: () => count({ ...selection, state: 'delayed' }),
    detail: describe(selection, 'Their delay ends, so that workers can take them now.'),
    deed: () => client.queue(queue).runNow({ filter }).then(hastened),
  };
}

export function redriveAll(chosen: Selection): Question {
  // A redrive's filter sees only real headers. What is counted and shown must be what it will see.
  const selection = { ...chosen, filter: chosen.filter?.replace(LAST_ERROR_CALL, DEAD_ERROR) };
  const { client, queue, filter } = selection;
  return {
    verb: 'Redrive',
    noun: 'dead letter',
    count: async () =>
      (await count({ ...selection, state: 'waiting' })) + (await count({ ...selection, state: 'blocked' })),
    detail: describe(selection, 'Each goes back to the queue that dropped it, as a new message.'),
    deed: () => client.redrive(queue, { filter }).then(redriven),
  };
}

export function removeOne({ client, queue }: Selection, bookmark: string, body: string): Question {
  return {
    verb: 'Remove',
    noun: 'message',
    count: async () => 1,
    detail: (
      <>
        <p>
          <code>{bookmark}</code> in <b>{queue}</b>:
        </p>
        <pre class="quoted">{body}</pre>
        <p>A handler that is running it is told to stop. This cannot be undone.</p>
      </>
    ),
    deed: async () => removed(await client.queue(queue).remove({ bookmarks: [bookmark] })),
  };
}

export function runOneNow({ client, queue }: Selection, bookmark: string): Deed {
  return async () => hastened(await client.queue(queue).runNow({ bookmarks: [bookmark] }));
}

export function redriveOne({ client, queue }: Selection, bookmark: string): Deed {
  return async () => redriven(await client.redrive(queue, { bookmarks: [bookmark] }));
}
