import type { Client } from '@millrace/client';
import { addQueue } from './plan.ts';
import { type Actor, outcomeOf, type Read, type Stage } from './stage.ts';

const QUEUES = ['left', 'right'];
/** Longer than any run, whatever its clock steps add up to. */
const WINDOW_MS = 30 * 86_400_000;

/** Publishes the same few ids again and again, from two clients and to two queues in one request. */
export class Repeater implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  /** By queue and id: every bookmark that a publish was told. */
  private readonly told = new Map<string, Set<string | null>>();

  constructor(stage: Stage) {
    const { settings } = stage.plan;
    this.stage = stage;
    for (const name of QUEUES) addQueue(settings, name);
    settings.journal.duplicateWindowMs = WINDOW_MS;
    for (const name of ['repeater-1', 'repeater-2']) stage.track(this.act(name));
  }

  async audit(read: Read): Promise<string[]> {
    const { flips } = this.stage.machine;
    // A repair that costs the copy of the state costs the ids in it too.
    if (flips.costText('idDigests')) return [];
    const stored = (await Promise.all(QUEUES.map(read))).flat().map((text) => JSON.parse(text).id as string);
    return [...this.told].flatMap(([id, bookmarks]) => {
      const copies = stored.filter((other) => other === id).length;
      if (flips.costMessage(id)) return [];
      if (copies > 1 || bookmarks.size > 1)
        return `id repeated: ${id} has ${copies} copies, and ${bookmarks.size} bookmarks`;
      return copies < bookmarks.size ? `lost: ${id} is in no queue` : [];
    });
  }

  private async act(name: string): Promise<void> {
    const { world, plan } = this.stage;
    const client = await this.stage.connect(name);
    for (let left = 6; left > 0; left--) {
      const publishOne = () => this.publish(client, world.random.pick(QUEUES), `id-${world.random.int(1, 5)}`);
      await Promise.all(Array.from({ length: world.random.int(1, 4) }, publishOne));
      await world.sleep(world.random.int(0, plan.stormMs / 3));
    }
  }

  private async publish(client: Client, queue: string, id: string): Promise<void> {
    const name = `${queue}/${id}`;
    const bookmarks = this.told.get(name) ?? new Set();
    this.told.set(name, bookmarks);
    try {
      const { bookmark, duplicate } = await client.publish(queue, { id: name }, { id });
      bookmarks.add(bookmark);
      if (duplicate) this.stage.world.count('work: repeated id');
    } catch (error) {
      outcomeOf(error);
    }
  }
}
