import { parseBookmark } from '@millrace/base';
import type { Client } from '@millrace/client';
import { type Actor, outcomeOf, type Read, type Sending, type Stage, send } from './stage.ts';

const TOPIC = 'archive';
const QUEUE = 'late';

interface Entry extends Sending {
  n: number;
}

/** Defines a queue over history that takes many slices to read, publishes meanwhile, and has a fault strike the fill. */
export class Latecomer implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly entries: Entry[] = [];
  /** The first message that retention had left when the queue was defined. */
  private firstSeq = 0;
  private isDefined = false;
  /** The purge takes the entries below this. */
  private purged: { below: number; status: Sending['status'] } | undefined;

  constructor(stage: Stage) {
    const { machine, plan } = stage;
    this.stage = stage;
    plan.settings.journal.topics.push({ pattern: { text: TOPIC, regex: false }, messageType: 'json' });
    plan.settings.journal.sizeBytesMax = null;
    machine.probe.onRecord.push((record) => {
      if (record.kind !== 'define' || record.definition.name !== QUEUE) return;
      this.firstSeq = machine.probe.state!.journal.firstSeq;
      const strike = (): void => stage.strike('a fill', machine.probe.queue(QUEUE)?.gate.filling === true);
      stage.world.after(stage.world.random.int(1, 25), strike);
    });
    stage.track(this.act());
  }

  async audit(read: Read): Promise<string[]> {
    const { flips } = this.stage.machine;
    if (!this.isDefined || flips.costText(QUEUE) || this.purged?.status === 'unknown') return [];
    const waiting = new Set((await read(QUEUE)).map((text) => JSON.parse(text).n as number));
    const below = this.purged?.status === 'confirmed' ? this.purged.below : 0;
    return this.entries.flatMap(({ n, status, bookmark }) => {
      if (n < below) return waiting.has(n) ? `purge undone: entry ${n} is still in ${QUEUE}` : [];
      const isOwed = status === 'confirmed' && parseBookmark(bookmark!)!.seq >= this.firstSeq;
      return isOwed && !waiting.has(n) && !flips.costText(`{"n":${n}}`)
        ? `not filled: entry ${n} is not in ${QUEUE}`
        : [];
    });
  }

  private async act(): Promise<void> {
    const { random } = this.stage.world;
    const client = await this.stage.connect('latecomer');
    for (let left = random.int(6, 10); left > 0; left--) {
      await Promise.all(Array.from({ length: 250 }, () => this.publish(client)));
    }
    const spec = { underlyingTopic: TOPIC, recoveryPoint: 'epoch', priority: '/n % 7' };
    this.isDefined = await client.defineQueue(QUEUE, spec).then(
      () => true,
      (error) => !outcomeOf(error),
    );
    await this.publish(client);
    if (!this.isDefined || random.chance(0.6)) return;
    const purged = { below: random.int(1, 600), status: 'pending' as Sending['status'] };
    this.purged = purged;
    purged.status = await client.sowDelete(QUEUE, { filter: `/n < ${purged.below}` }).then(
      () => 'confirmed',
      (error) => (this.stage.machine.flips.costText(QUEUE) ? 'unknown' : outcomeOf(error)),
    );
  }

  private publish(client: Client): Promise<void> {
    const entry: Entry = { n: this.entries.length, status: 'pending' };
    this.entries.push(entry);
    return send(client, TOPIC, { n: entry.n }, entry);
  }
}
