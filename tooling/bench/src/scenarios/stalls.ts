import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runClient } from '../run-client.ts';
import { QUEUE } from '../shape.ts';
import { serve } from '../systems/millrace.ts';
import type { Figures } from '../workloads.ts';
import { priorityConfig } from './overhead.ts';
import type { Scenario } from './scenario.ts';

// Relative to the bundle in dist/.
const PROBE = new URL('stall-probe.js', import.meta.url);
const PHASES = { 'fill and checkpoints': 'fill', scan: 'scan', replay: 'replay', purge: 'purge' } as const;

export const stalls: Scenario = {
  name: 'stalls',
  description: "the longest hold on the server's event loop, on a plain queue and on one with distinct priorities",
  defaults: { messages: 1_000_000, rounds: 3, systems: ['millrace'] },
  needsExpressions: true,

  async run({ system, messages, directory, launch, reset }) {
    const [stallFile, configFile] = [join(directory, 'stalls'), join(directory, 'millrace.xml')];
    const env = { ...process.env, NODE_OPTIONS: `--import=${PROBE}`, STALL_FILE: stallFile };
    const figures: Figures = {};
    for (const kind of ['plain', 'prioritised']) {
      const server = await launch(() => {
        writeFileSync(configFile, priorityConfig());
        return serve(join(directory, 'journal'), kind === 'plain' ? ['--queue', QUEUE] : [configFile], { env });
      });
      await runClient(system, server, 'firstAvailable', 1);
      for (const [phase, workload] of Object.entries(PHASES)) {
        writeFileSync(stallFile, '');
        await runClient(system, server, workload, messages);
        const heldMs = readFileSync(stallFile, 'utf8').split('\n').map(Number);
        figures[`ms, ${kind} ${phase}`] = heldMs.reduce((longest, each) => Math.max(longest, each));
      }
      await reset();
    }
    return figures;
  },
};
