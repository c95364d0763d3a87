import { MillraceError } from '@millrace/base';
import type { Client } from '@millrace/client';
import { openClient } from '../../../../packages/client/src/open-client.ts';
import type { Machine } from '../machine.ts';
import type { Connection } from '../world/connection.ts';
import type { Life, World } from '../world/world.ts';
import type { Plan } from './plan.ts';

export const HEARTBEAT_MS = 1000;

/** Gives the bodies in a SOW topic, or those that are available in a queue. */
export type Read = (topic: string) => Promise<string[]>;

/**
 * One use of the product, with its promises. Its constructor runs before the server starts, so it may add to the plan's
 * settings. A promise that is broken on the way goes to `Stage.violate`.
 */
export interface Actor {
  /** Those of its queues that must end empty. */
  readonly queues: readonly string[];
  /** What has yet to happen, worded as the failure that it is if it never does. */
  owed?(): string[];
  /** The promises that are broken, judged after the last power cut. */
  audit?(read: Read): Promise<string[]>;
}

/** What has come of a publish. */
export interface Sending {
  status: 'pending' | 'confirmed' | 'refused' | 'unknown';
  bookmark?: string | null;
}

/** What the actors of one run share. */
export class Stage {
  readonly world: World;
  readonly machine: Machine;
  readonly plan: Plan;
  /** Tracked work that has not finished. */
  busy = 0;

  constructor(world: World, machine: Machine, plan: Plan) {
    this.world = world;
    this.machine = machine;
    this.plan = plan;
  }

  async connect(name: string, onConnection?: (connection: Connection) => void, life?: Life): Promise<Client> {
    const options = { name, heartbeatMs: HEARTBEAT_MS, timeoutMs: 600_000 };
    const platform = this.machine.platform(name, onConnection, life);
    const client = await this.retry(() => openClient(platform, 'ws://sim', options));
    client.on('error', (error) => this.world.trace(`${name}: ${error?.code} ${error?.message}`));
    client.on('warning', (warning) => this.world.trace(`${name}: ${warning.message}`));
    return client;
  }

  async retry<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        const outages = ['unreachable', 'connection_lost', 'shutting_down'];
        if (!(error instanceof MillraceError && outages.includes(error.code))) throw error;
        await this.world.sleep(100);
      }
    }
  }

  /** The run waits for this work, and fails if it rejects or never ends. */
  track(work: Promise<unknown>): void {
    this.busy++;
    this.world.spawn(work.then(() => this.busy--));
  }

  /** Aims a fault at work that lasts a few milliseconds, which the storm would seldom hit. A client's connection may be cut. */
  strike(where: string, isUnderWay: boolean, connection?: Connection): void {
    const { world, machine } = this;
    const [what, harm] = world.random.pick<[string, () => void]>([
      connection ? ['connection cut', () => connection.cut()] : ['clean stop', () => world.spawn(machine.restart())],
      ['process crash', () => machine.kill()],
      ['power loss', () => machine.losePower()],
      ['reload', () => machine.reload()],
    ]);
    if (!machine.running || !isUnderWay) return;
    world.count(`fault: ${what} in ${where}`);
    harm();
  }

  violate(promise: string): void {
    this.world.fail(new Error(`${promise}, at ${this.world.nowMs} ms`));
  }
}

/** Publishes, and notes the outcome in `sending`. */
export async function send(client: Client, topic: string, body: unknown, sending: Sending): Promise<void> {
  try {
    sending.bookmark = (await client.publish(topic, body)).bookmark;
    sending.status = 'confirmed';
  } catch (error) {
    sending.status = outcomeOf(error);
  }
}

/** Throws an error again unless a fault explains it. */
export function outcomeOf(error: unknown): 'refused' | 'unknown' {
  if (!(error instanceof MillraceError)) throw error;
  if (error.outcome !== 'unknown' && error.code !== 'storage_full' && error.code !== 'overtaken') throw error;
  return error.outcome;
}
