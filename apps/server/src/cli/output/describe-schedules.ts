import type { MessageType } from '@millrace/base';
import { formatInterval } from '@millrace/catalog';
import type { Schedule } from '@millrace/client';
import { NONE, table } from './table.ts';

export function describeSchedules(schedules: Schedule[], type: MessageType): string {
  if (schedules.length === 0) return `No ${type} schedules.`;
  const hasProblems = schedules.some(({ problem }) => problem);
  return table(
    ['SCHEDULE', 'TOPIC', 'WHEN', 'MISSED', 'NEXT', 'LAST', ...(hasProblems ? ['PROBLEM'] : [])],
    schedules.map((schedule) => [
      schedule.name,
      schedule.topic,
      'cron' in schedule
        ? `${schedule.cron} (${schedule.timeZone ?? 'UTC'})`
        : `every ${formatInterval(schedule.everyMs)}`,
      schedule.missed ?? 'once',
      schedule.nextAt.toISOString(),
      schedule.lastAt?.toISOString() ?? NONE,
      ...(hasProblems ? [schedule.problem ?? ''] : []),
    ]),
  );
}
