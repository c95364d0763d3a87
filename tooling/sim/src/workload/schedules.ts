import type { JournalRecord } from '@millrace/broker';
import type { Client, ScheduleSpec } from '@millrace/client';
import { checkFirings, type Firing, owedAfter, type Series } from './check-firings.ts';
import { addQueue } from './plan.ts';
import { type Actor, outcomeOf, type Read, type Stage } from './stage.ts';

const QUEUE = 'ticks';
const NAMES = ['chime', 'gong'];
const LATE_MS_MAX = 60_000;
const CATCH_UP_MS_MAX = 30_000;

/** What one call asked for. Its `id` is the schedule's data. */
interface Version {
  readonly id: string;
  readonly series: Series;
  /** The stored firings since the schedule was made, which the audit fills in. */
  readonly firings: Firing[];
}

interface Timetable {
  readonly name: string;
  /** Going by the calls that were confirmed. Undefined while there is no such schedule. */
  current: Version | undefined;
  /** The call under way, if it is to change something. */
  pending: Version | undefined;
  /** A call's outcome is unknown, so nothing more is done or promised. */
  unsure: boolean;
}

/** Sets, repeats, changes and deletes schedules, whose messages stay in a queue until the audit. */
export class Schedules implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly timetables: Timetable[];
  private readonly versions = new Map<string, Version & { name: string }>();
  /** By data and intended time. A crash may undo a write, so the last one stands. */
  private readonly written = new Map<string, Firing>();
  private startedMs = 0;
  private furthestMs = 0;
  private latestStartMs = 0;
  private client: Client | undefined;

  constructor(stage: Stage) {
    const { machine, plan } = stage;
    this.stage = stage;
    this.timetables = NAMES.map((name) => ({ name, current: undefined, pending: undefined, unsure: false }));
    addQueue(plan.settings, QUEUE);
    plan.settings.journal.sizeBytesMax = null;
    // It is enough to make a firing late, and an hour's firings would take long to simulate.
    plan.clockStepMs = LATE_MS_MAX + 5000;
    machine.probe.onStart.push(() => {
      this.startedMs = machine.wallMs;
      this.latestStartMs = Math.max(this.latestStartMs, this.startedMs);
    });
    machine.probe.onRecord.push((record) => this.watch(record));
    stage.track(
      stage.connect('schedules').then((client) => {
        this.client = client;
        return Promise.all(this.timetables.map((timetable) => this.act(client, timetable)));
      }),
    );
  }

  async audit(read: Read): Promise<string[]> {
    const { stage } = this;
    const { world, machine } = stage;
    const untilMs = machine.wallMs;
    // It has damage repaired, which the reading below could not.
    await read(QUEUE);
    const list = () => stage.retry(() => this.client!.schedules());
    for (const endMs = world.nowMs + CATCH_UP_MS_MAX; world.nowMs < endMs; await world.sleep(200)) {
      if ((await list()).every(({ nextAt }) => nextAt.getTime() > untilMs)) break;
    }
    const listed = await list();
    for (const key of await stage.retry(() => this.readFirings())) {
      this.versions.get(key.split(' ')[0]!)!.firings.push(this.written.get(key)!);
    }
    return this.timetables.flatMap((timetable) => {
      if (this.isExcused(timetable)) return [];
      const { name, current } = timetable;
      const lives = new Set([...this.versions.values()].flatMap((each) => (each.name === name ? [each.firings] : [])));
      const violations = [...lives].flatMap((firings) => checkFirings(name, firings));
      const id = listed.find((each) => each.name === name)?.data;
      if (id !== current?.id) violations.push(`wrong schedule: ${name} has ${id}, and should have ${current?.id}`);
      if (!current) return violations;
      const { series, firings } = current;
      const excusedBeforeMs = series.missed === 'skip' ? this.mayMissBeforeMs : 0;
      const owedMs = owedAfter({ ...series, owedAfterMs: Math.max(series.owedAfterMs, excusedBeforeMs) }, undefined);
      const last = firings.at(-1);
      if (Math.max(owedMs, owedAfter(series, last)) <= untilMs) violations.push(`firing missed: ${name} has stopped`);
      return violations;
    });
  }

  private get mayMissBeforeMs(): number {
    return Math.max(this.latestStartMs, this.furthestMs - LATE_MS_MAX);
  }

  private async readFirings(): Promise<string[]> {
    const keys: string[] = [];
    for await (const { data, headers } of this.client!.sow(QUEUE)) {
      keys.push(`${data} ${headers['millrace-scheduled-for']}`);
    }
    return keys;
  }

  private isExcused({ name, unsure }: Timetable): boolean {
    const { flips } = this.stage.machine;
    return unsure || flips.costText(name) || flips.costText(QUEUE);
  }

  private watch(record: JournalRecord): void {
    const { world, machine } = this.stage;
    const { wallMs } = machine;
    this.furthestMs = Math.max(this.furthestMs, wallMs);
    if (record.kind === 'fired') world.count(`work: schedule ${record.skipped ? 'skipped' : 'fired'}`);
    if (record.kind === 'schedule') {
      const timetable = this.timetables.find(({ name }) => name === record.name)!;
      const { pending, current } = timetable;
      if (!pending) this.violate(timetable, `wrong schedule: a repeat of ${record.name} was journaled`);
      else if (pending.series !== current?.series) {
        Object.assign(pending.series, { setAtMs: wallMs, owedAfterMs: current ? this.furthestMs : wallMs });
      }
    }
    if (record.kind !== 'messages' || record.topic !== QUEUE) return;
    const id: string = JSON.parse(Buffer.from(record.bodies).toString());
    const time = record.options![0]!.headers!['millrace-scheduled-for']!;
    const atMs = Date.parse(time);
    const { name, series } = this.versions.get(id)!;
    const timetable = this.timetables.find((each) => each.name === name)!;
    if (atMs > wallMs) this.violate(timetable, `fired wrongly: ${id} at ${time} is early`);
    if (id !== timetable.current?.id && id !== timetable.pending?.id) {
      this.violate(timetable, `fired wrongly: ${id} has been replaced or deleted`);
    }
    // Once the clock has stepped, it is not plain which firings fell before the start.
    const missedBeforeMs = Math.max(world.counts['fault: clock step'] ? 0 : this.startedMs, wallMs - LATE_MS_MAX);
    this.written.set(`${id} ${time}`, { series, atMs, mayMissBeforeMs: this.mayMissBeforeMs, missedBeforeMs });
  }

  private violate(timetable: Timetable, promise: string): void {
    if (!this.isExcused(timetable)) this.stage.violate(promise);
  }

  private async act(client: Client, timetable: Timetable): Promise<void> {
    const { world, plan } = this.stage;
    while (world.nowMs < plan.stormMs && !this.isExcused(timetable)) {
      try {
        await this.step(client, timetable);
      } catch (error) {
        if (!this.isExcused(timetable) && outcomeOf(error) === 'unknown') timetable.unsure = true;
      }
      timetable.pending = undefined;
      await world.sleep(world.random.int(1, 500));
    }
  }

  private async step(client: Client, timetable: Timetable): Promise<void> {
    const { world } = this.stage;
    const { name, current } = timetable;
    const action = current
      ? world.random.pick(['repeated', 'repeated', 'changed', 'changed', 'retimed', 'deleted'])
      : 'set';
    if (action === 'deleted') {
      await client.unschedule(name);
      timetable.current = undefined;
    } else if (action === 'repeated') {
      await client.schedule(name, specOf(current!));
    } else {
      const series = action === 'changed' ? current!.series : this.drawSeries(current?.series);
      const version = { name, id: `${name}-${this.versions.size}`, series, firings: current?.firings ?? [] };
      this.versions.set(version.id, version);
      timetable.pending = version;
      await client.schedule(name, specOf(version));
      timetable.current = version;
    }
    world.count(`work: schedule ${action}`);
  }

  private drawSeries(earlier: Series | undefined): Series {
    const { random } = this.stage.world;
    const periodMs = random.pick([70, 130, 300, 1000].filter((each) => each !== earlier?.periodMs));
    const missed = random.pick(['once', 'skip', 'all'] as const);
    return { periodMs, isCron: periodMs === 1000, missed, setAtMs: 0, owedAfterMs: 0 };
  }
}

function specOf({ id, series: { isCron, periodMs, missed } }: Version): ScheduleSpec {
  const times = isCron ? { cron: '* * * * * *', timeZone: 'Europe/Berlin' } : { everyMs: periodMs };
  return { ...times, missed, topic: QUEUE, data: id };
}
