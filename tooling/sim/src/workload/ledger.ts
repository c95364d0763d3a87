import type { SowTopicSettings } from '@millrace/catalog';
import type { Client } from '@millrace/client';
import { type Actor, outcomeOf, type Read, type Stage } from './stage.ts';

const TOPICS = ['ledger/a', 'ledger/b'];
const KEYS = ['x', 'y', 'z'];

/** One key of one topic. */
interface Account {
  topic: string;
  sowKey: string;
  /** The bodies that it may have now, with undefined for no record. There are several after an unknown outcome. */
  possible: Set<string | undefined>;
}

/**
 * Writes and deletes records by keys of its own choosing, in topics that a pattern holds. Reloads rename the pattern's
 * definition, and move one topic to a definition of its own and back.
 */
export class Ledger implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly accounts: Account[] = TOPICS.flatMap((topic) =>
    KEYS.map((sowKey) => ({ topic, sowKey, possible: new Set([undefined]) })),
  );
  private definitions: SowTopicSettings[] = [];

  constructor(stage: Stage) {
    this.stage = stage;
    this.redefine();
    stage.track(this.act());
  }

  async audit(read: Read): Promise<string[]> {
    // A damaged batch may have held a record, a deletion or a definition.
    if (this.stage.machine.flips.costText('ledger')) return [];
    const violations: string[] = [];
    for (const topic of TOPICS) {
      const bodies = await read(topic);
      if (bodies.some((body) => JSON.parse(body).topic !== topic))
        violations.push(`wrong record: ${topic} has another's`);
      for (const { sowKey, possible } of this.accounts.filter((account) => account.topic === topic)) {
        const found = bodies.filter((body) => JSON.parse(body).sowKey === sowKey);
        if (found.length > 1 || !possible.has(found[0])) {
          violations.push(`wrong record: ${sowKey} of ${topic} is [${found}], not one of [${[...possible]}]`);
        }
      }
    }
    return violations;
  }

  private async act(): Promise<void> {
    const { world, machine, plan } = this.stage;
    const { random } = world;
    const client = await this.stage.connect('bookkeeper');
    for (let step = 0; step < 24; step++) {
      await world.sleep(random.int(0, Math.floor(plan.stormMs / 16)));
      await this.change(client, random.pick(this.accounts), random.chance(0.3) ? undefined : step);
      if (!random.chance(0.2)) continue;
      this.redefine();
      world.count('work: SOW pattern redefined');
      machine.reload();
    }
  }

  /** With no amount, deletes the record. */
  private async change(client: Client, account: Account, amount: number | undefined): Promise<void> {
    const { topic, sowKey, possible } = account;
    const data = amount === undefined ? undefined : { topic, sowKey, amount };
    try {
      await (data ? client.publish(topic, data, { sowKey }) : client.sowDelete(topic, { keys: [sowKey] }));
      possible.clear();
    } catch (error) {
      if (outcomeOf(error) === 'refused') return;
    }
    possible.add(JSON.stringify(data));
  }

  private redefine(): void {
    const { world, plan } = this.stage;
    const own = world.random.chance(0.5) ? [TOPICS[0]!] : [];
    const define = (name: string, pattern: SowTopicSettings['pattern']): SowTopicSettings => ({
      name,
      messageType: 'json',
      pattern,
      keys: [],
      preprocessing: [],
      expiration: 'disabled',
      durability: 'persistent',
    });
    const others = plan.settings.sowTopics.filter((topic) => !this.definitions.includes(topic));
    const except = own.map((text) => ({ text, regex: false }));
    this.definitions = [
      define(world.random.pick(['ledgers', 'ledger-book']), { text: '^ledger/', except }),
      ...own.map((name) => define(name, null)),
    ];
    // A server that is starting still reads the settings that it was given.
    plan.settings = { ...plan.settings, sowTopics: [...others, ...this.definitions] };
  }
}
