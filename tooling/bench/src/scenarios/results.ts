import { connect } from '@millrace/client';
import { cpuUs, missingCpuTimes } from '../cpu-time.ts';
import { QUEUE, STANDARD } from '../shape.ts';
import { idsFrom } from '../workloads/pacing.ts';
import { type Payload, payload } from '../workloads/payload.ts';
import { inLots, timedMs } from './in-lots.ts';
import { startProbed } from './probed.ts';
import { compare, growth, type Scenario, tenthAndWhole } from './scenario.ts';

const RESULT_BYTES = 64 * 1024;
/** The parts that warm up, and again those that are timed, would make this many large flows. */
const LARGE_FLOWS = 5;
const WORKING = { concurrency: STANDARD.backlog, onError: (error: unknown) => void Promise.reject(error) };

export const flowParts: Scenario = {
  name: 'flow-parts',
  description: 'the cost for each part of a flow whose last message reads the results of all the others',
  unit: 'parts, beside a tenth as many',
  defaults: { messages: 10_000, rounds: 3 },
  isMillraceOnly: true,
  missing: missingCpuTimes,

  async run(trial) {
    const figures = await compare(trial, tenthAndWhole(trial), async (server, size) => {
      await using client = await connect(server.address);
      const parts = await client.defineQueue<Payload, number>('parts');
      const wholes = await client.defineQueue<null, number>('wholes');
      let readingMs = 0;
      await parts.consume(({ data }) => data.id, WORKING);
      await wholes.consume(async (job) => {
        const startMs = performance.now();
        const found = await job.results<number>();
        readingMs += performance.now() - startMs;
        return found.filter((result, id) => result === id).length;
      }, WORKING);

      const after = idsFrom(0, size);
      const entries = [
        ...after.map((id) => ({ topic: parts.name, data: payload(id) })),
        { topic: wholes.name, data: null, after, keepResult: true },
      ];
      const flows = Math.round((LARGE_FLOWS * trial.messages) / size);
      async function runFlows(): Promise<void> {
        for (let flow = 0; flow < flows; flow++) {
          const right = await wholes.result((await client.publishAll(entries)).at(-1)!.bookmark!);
          if (right !== size) throw new Error(`Of ${size} parts, ${right} gave the right result.`);
        }
      }
      await runFlows();
      readingMs = 0;
      const startUs = cpuUs(server);
      const elapsedMs = await timedMs(runFlows);
      const count = flows * size;
      return {
        'CPU µs a part': (cpuUs(server) - startUs) / count,
        'µs a part from publish to result': (elapsedMs * 1000) / count,
        'µs a part in results()': (readingMs * 1000) / count,
      };
    });
    return growth(figures);
  },
};

export const results: Scenario = {
  name: 'results',
  description: "the server's heap with many kept results, beside their size",
  unit: 'results of 64 KiB',
  defaults: { messages: 10_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const count = trial.messages;
    const server = await startProbed(trial, ['--queue', QUEUE]);
    await using client = await connect(server.address);
    const queue = await client.defineQueue<Payload, string>('reports');
    const resultOf = (id: number) => ''.padEnd(RESULT_BYTES, `${id} `);
    const bookmarks: string[] = [];
    async function check(id: number): Promise<void> {
      if ((await queue.result(bookmarks[id]!)) !== resultOf(id)) throw new Error(`Result ${id} came back changed.`);
    }

    const firstMiB = await server.liveHeapMiB();
    await queue.consume(({ data }) => resultOf(data.id), WORKING);
    await inLots(count, async (id) => {
      bookmarks[id] = (await queue.publish(payload(id), { keepResult: true })).bookmark;
      await check(id);
    });
    const keptMiB = await server.liveHeapMiB();
    await inLots(count, check);
    const readMiB = await server.liveHeapMiB();
    const resultsMiB = (count * RESULT_BYTES) / 2 ** 20;
    return {
      'MiB of results': resultsMiB,
      'MiB of heap at first': firstMiB,
      'MiB of heap with the results': keptMiB,
      'MiB of heap after reading them again': readMiB,
      'heap growth as % of the results': ((Math.max(keptMiB, readMiB) - firstMiB) / resultsMiB) * 100,
    };
  },
};
