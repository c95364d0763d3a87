// The workload of the systems that keep results: calls that each wait for a job's result.

import { quantile } from '../quantile.ts';
import { STEP_QUEUES } from '../shape.ts';
import type { Jobs, Step, System } from '../systems/system.ts';
import { idsFrom, perSecond } from './pacing.ts';
import { payload } from './payload.ts';
import type { Figures, Task } from './workloads.ts';

const step: Step = ({ id, text }, earlier = 0) => earlier * 3 + id + text.length;

/** Keeps as many calls in flight as the shape's backlog, and checks every result. */
export async function timeJobs(
  system: System,
  address: string,
  kind: keyof Jobs,
  { messages, shape }: Task,
): Promise<Figures> {
  const jobs = await system.connectJobs!(address, shape.backlog, step);
  const steps = idsFrom(0, kind === 'flow' ? STEP_QUEUES.length : 1);
  let next = 0;

  async function call(count: number): Promise<number[]> {
    const end = next + count;
    const latenciesMs: number[] = [];
    async function lane(): Promise<void> {
      while (next < end) {
        const data = payload(next++);
        const startMs = performance.now();
        const result = await jobs[kind](data);
        latenciesMs.push(performance.now() - startMs);
        const expected = steps.reduce((earlier) => step(data, earlier), 0);
        if (result !== expected) throw new Error(`The result of ${kind} ${data.id} is ${result}, not ${expected}.`);
      }
    }
    await Promise.all(idsFrom(0, shape.backlog).map(lane));
    return latenciesMs;
  }

  await call(Math.ceil(messages / 2));
  const startMs = performance.now();
  const latenciesMs = await call(messages);
  return { rate: perSecond(messages, startMs), p50Ms: quantile(latenciesMs, 0.5), p99Ms: quantile(latenciesMs, 0.99) };
}
