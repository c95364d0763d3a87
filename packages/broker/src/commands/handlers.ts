import type { CommandOf, Request } from '@millrace/protocol';
import type { QueueDefinitions } from '../definitions/queue-definitions.ts';
import type { History } from '../inspection/history.ts';
import { groups, list } from '../inspection/look.ts';
import { remove, runNow } from '../inspection/mend.ts';
import type { Work } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import { publish } from '../publishing/publish.ts';
import { publishMany } from '../publishing/publish-many.ts';
import { parts, reportProgress } from '../results/job-commands.ts';
import type { ScheduleNeeds } from '../schedules/schedule-commands.ts';
import { schedule, schedules, unschedule } from '../schedules/schedule-commands.ts';
import type { Progress } from '../state/records.ts';
import type { Answer } from './answer.ts';
import { commit } from './commit.ts';
import { define } from './define.ts';
import { describe } from './describe.ts';
import { pause } from './pause.ts';
import { purge } from './purge.ts';
import { redrive } from './redrive.ts';
import type { Dispatch, Requester } from './requester.ts';
import { ackMany, settle } from './settle.ts';
import { status } from './status.ts';
import { trace } from './trace.ts';
import { undefine } from './undefine.ts';

export type HandlerNeeds = ScheduleNeeds &
  Needs<'server' | 'awaits'> & { definitions: QueueDefinitions; history: History };

type Handler<Op extends Request['op']> = (
  needs: HandlerNeeds,
  request: CommandOf<Op>,
  from: Requester,
  progress: Progress,
) => Answer | Work<Answer>;

/**
 * What carries out each request. A handler names what it needs in its first parameter. It refuses by throwing, before
 * its first effect, and gives long work back as a generator.
 */
const HANDLERS: { [Op in Request['op']]: Handler<Op> } = {
  publish,
  publishMany,
  commit,
  ack: settle,
  ackMany,
  cancel: settle,
  expire: settle,
  extend: settle,
  delete: purge,
  redrive,
  remove,
  runNow,
  list,
  groups,
  define,
  undefine,
  describe,
  pause,
  progress: reportProgress,
  parts,
  await: (_, request, { awaiter }) => awaiter.begin(request),
  unawait: (_, request, { awaiter }) => awaiter.end(request) ?? {},
  schedule,
  unschedule,
  schedules,
  status,
  trace,
  backup: (_, request, { caller, backup }) => {
    caller.access.requireAdmin('take a backup');
    return backup.next(request);
  },
  subscribe: (_, request, { subscriptions }) => subscriptions.subscribe(request),
  replace: (_, request, { subscriptions }) => subscriptions.replace(request),
  reclaim: (_, request, { subscriptions }) => subscriptions.reclaim(request),
  stop: (_, { sub }, { subscriptions }) => subscriptions.stop(sub) ?? {},
  unsubscribe: (_, { sub }, { subscriptions }) => subscriptions.unsubscribe(sub) ?? {},
};

export function dispatcher(needs: HandlerNeeds): Dispatch {
  return (request, from, progress) =>
    (HANDLERS[request.op] as Handler<Request['op']>)(needs, request as never, from, progress!);
}
