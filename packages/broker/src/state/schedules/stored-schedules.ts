import { lastWhere, type MessageType } from '@millrace/base';
import { headerLength } from '@millrace/protocol';
import type { Schedule, ScheduledMessage, ScheduleId, SchedulesRecord } from './schedule-records.ts';

export type SavedSchedules = Schedule[];

/** The schedules as the journal has them. Each is one object for as long as it exists. */
export class StoredSchedules {
  /** By message type, and then by name. */
  private readonly sorted: Schedule[];
  /** The size of all their messages. */
  messageBytes: number;

  constructor(saved: SavedSchedules = []) {
    this.sorted = saved.map(own);
    this.messageBytes = saved.reduce((bytes, schedule) => bytes + bytesOf(schedule), 0);
  }

  get all(): readonly Schedule[] {
    return this.sorted;
  }

  get(id: ScheduleId): Schedule | undefined {
    const schedule = this.sorted[this.countUpTo(id) - 1];
    return schedule?.name === id.name && schedule.type === id.type ? schedule : undefined;
  }

  /** The schedule of this type with the next name. */
  after(type: MessageType, name: string): Schedule | undefined {
    const schedule = this.sorted[this.countUpTo({ type, name })];
    return schedule?.type === type ? schedule : undefined;
  }

  apply(record: SchedulesRecord): void {
    const schedule = this.get(record);
    if (record.kind === 'schedule') {
      this.messageBytes += bytesOf(record) - bytesOf(schedule);
      if (schedule) Object.assign(schedule, own(record));
      else this.sorted.splice(this.countUpTo(record), 0, own(record));
      return;
    }
    // A repair may have lost the record that made it.
    if (!schedule) return;
    if (record.kind === 'unschedule') {
      this.messageBytes -= bytesOf(schedule);
      this.sorted.splice(this.countUpTo(record) - 1, 1);
      return;
    }
    schedule.doneMs = record.atMs;
    if (!record.skipped) schedule.lastAtMs = record.atMs;
  }

  save(): SavedSchedules {
    return this.sorted.map((schedule) => ({ ...schedule }));
  }

  /** How many sort before this one, or are it. */
  private countUpTo({ type, name }: ScheduleId): number {
    return lastWhere(this.sorted, (other) => (other.type === type ? other.name <= name : other.type < type)) + 1;
  }
}

/** The size of a schedule's message, headers included. */
export function bytesOf(message: Partial<ScheduledMessage> | undefined): number {
  return (message?.body?.length ?? 0) + headerLength(message?.headers);
}

/** The body is copied, since a view of it would keep its whole frame, batch or checkpoint in memory. */
function own({ type, name, timing, topic, body, headers, user, sinceMs, doneMs, lastAtMs }: Schedule): Schedule {
  return { type, name, timing, topic, body: new Uint8Array(body), headers, user, sinceMs, doneMs, lastAtMs };
}
