import { spawnSync } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from '@millrace/build';
import { expect, onTestFinished, test } from 'vitest';

const SEEDS = 300;

const MUTANTS = [
  {
    without: 'the record of a runNow',
    file: 'packages/broker/src/inspection/mend.ts',
    target: 'queue.change(',
    replacement: 'queue.apply(',
    symptom: /wrongly mended:/,
    seed: 286,
  },
  {
    without: 'the sync of a commit',
    file: 'packages/journal/src/file-journal.ts',
    target: 'await this.#file.sync();\n        for',
    replacement: 'for',
    symptom: /lost:|ack undone|at-most-once repeated|stopped without cause: The journal is damaged/,
    seed: 1,
  },
  {
    without: 'the payload checksum',
    file: 'packages/journal/src/batch-reader.ts',
    target: 'checksum(bytes, this.#seed) === header.payloadChecksum',
    replacement: 'true',
    symptom: /altered:|never published:|stopped without cause/,
    seed: 27,
  },
  {
    without: 'the resend check',
    file: 'packages/broker/src/session/requests.ts',
    target: 'receipts.find(this.caller.id, request.id)',
    replacement: 'undefined',
    symptom: /stored twice:/,
    seed: 112,
  },
  {
    without: 'the progress of a resent purge',
    file: 'packages/broker/src/session/requests.ts',
    target: 'this.startSweep(request, earlier?.unfinished)',
    replacement: 'this.startSweep(request, undefined)',
    symptom: /removed without cause:/,
    seed: 117,
  },
  {
    without: 'the publish ids in a checkpoint',
    file: 'packages/broker/src/state/state.ts',
    target: 'this.publishIds.save()',
    replacement: '[]',
    symptom: /id repeated:/,
    seed: 17,
  },
  {
    without: 'a way past suspects',
    file: 'packages/queue/src/order/consumers.ts',
    target: 'sourceFor(subscriber, own)',
    replacement: '(own.suspects?.isAhead(own) ? (subscriber.leased === 0 ? own.suspects : undefined) : own)',
    symptom: /left idle:/,
    seed: 278,
  },
  {
    without: "the allowance for the server's stalls",
    file: 'packages/queue/src/time.ts',
    target: 'unheardMs >= 1',
    replacement: 'false',
    symptom: /wrongly charged:/,
    seed: 280,
  },
  {
    without: 'the wait of a copy',
    file: 'packages/client/src/handling/handler-pool.ts',
    target: 'if (copies.mustWait(message))',
    replacement: 'if (false)',
    symptom: /run twice at once:/,
    seed: 29,
  },
  {
    without: 'the updates that a reader is owed at a reload',
    file: 'packages/broker/src/delivery/subscription.ts',
    target: 'if (feed instanceof WatchFeed && feed.follows(sources.plan)) return;',
    replacement: 'if (feed instanceof WatchFeed) this.feed = void feed.stop();',
    symptom: /update dropped:/,
    seed: 12,
  },
  {
    without: 'the grace of a lease',
    file: 'packages/queue/src/engine.ts',
    target: "how === 'clean' || lease.graceMs === null",
    replacement: 'true',
    symptom: /lease broken:/,
    seed: 37,
  },
  {
    without: 'the chains of ordering keys',
    file: 'packages/queue/src/queue.ts',
    target: 'if (arrival) this.availability.hold(seq);',
    replacement: '',
    symptom: /out of order:/,
    seed: 29,
  },
  {
    without: 'the memory of a deleted queue',
    file: 'packages/broker/src/definitions/plan-queues.ts',
    target: 'Math.max(notBefore, startOf(state, definition))',
    replacement: 'startOf(state, definition)',
    symptom: /came back:/,
    seed: 108,
  },
  {
    without: 'the fill in a checkpoint',
    file: 'packages/broker/src/state/queues/stored-queue.ts',
    target: 'if (saved.fill) this.beginFill(saved.fill);',
    replacement: '',
    symptom: /not filled:/,
    seed: 27,
  },
  {
    without: 'one batch for a firing and its message',
    file: 'packages/broker/src/schedules/scheduler.ts',
    target: "needs.state.record({ kind: 'fired'",
    replacement: "needs.state.writer.seal(); needs.state.record({ kind: 'fired'",
    symptom: /fired twice:/,
    seed: 186,
  },
  {
    without: 'the deliveries that a rate counted before a restart',
    file: 'packages/queue/src/queue.ts',
    target: 'this.gate.pace?.replay(fact)',
    replacement: 'undefined',
    symptom: /over its rate:/,
    seed: 251,
  },
  {
    without: 'one batch for a result and its ack',
    file: 'packages/broker/src/results/write-outcomes.ts',
    target: 'const timeMs = clock.wallMs();',
    replacement: 'const timeMs = clock.wallMs(); state.writer.seal();',
    symptom: /no result:/,
    seed: 21,
  },
  {
    without: 'the hold on a dependent in a checkpoint',
    file: 'packages/queue/src/contents.ts',
    target: 'extras[name].save()',
    replacement: "name === 'awaiting' ? [] : extras[name].save()",
    symptom: /ran before its parts:/,
    seed: 27,
  },
  {
    without: 'the deletions in the history of a topic that moves to another definition',
    file: 'packages/broker/src/state/stored-topic.ts',
    target: 'this.repeatDeletion(record)',
    replacement: 'void 0',
    symptom: /wrong record:/,
    seed: 29,
  },
  {
    without: 'one batch for a fan-out and its cause',
    file: 'packages/broker/src/loop/loop.ts',
    target: 'void this.runAlone(updates.catchUp());',
    replacement: '{ if (!this.committing) this.commit(this.needs.now()); void this.runAlone(updates.catchUp()); }',
    symptom: /wrong view:/,
    seed: 1486,
  },
];

/** Bundles the simulator with one piece of the product's source replaced. */
async function buildMutant({ file, target, replacement }) {
  const outdir = await mkdtemp(join(tmpdir(), 'millrace-mutant-'));
  onTestFinished(() => rm(outdir, { recursive: true }));
  const path = fileURLToPath(new URL(`../../../${file}`, import.meta.url));
  let replaced = 0;
  const setup = (build) =>
    build.onLoad({ filter: /\.ts$/ }, async (loading) => {
      if (loading.path !== path) return undefined;
      const pieces = (await readFile(path, 'utf8')).split(target);
      replaced += pieces.length - 1;
      return { contents: pieces.join(replacement), loader: 'ts' };
    });
  await bundle({
    entryPoints: [fileURLToPath(new URL('main.ts', import.meta.url))],
    outdir,
    outExtension: { '.js': '.mjs' },
    plugins: [{ name: 'mutate', setup }],
  });
  expect(replaced, `places in ${file} that read ${target}`).toBe(1);
  return (...args) => spawnSync(process.execPath, [join(outdir, 'main.mjs'), ...args], { encoding: 'utf8' });
}

/**
 * One fault has several symptoms, and which seed shows which changes with every draw that is added to a run. So `seed`,
 * where it was last found, is only where the search begins.
 */
function firstFailure(run, { symptom, seed: first }) {
  for (let from = first; from < first + SEEDS; ) {
    const { status, stdout } = run('--from', String(from), '--seeds', String(first + SEEDS - from), '--bail');
    expect(status, `the status from seed ${from}`).toBe(1);
    const [report] = stdout.split(/(?<=--verbose)/);
    const [, failure, seed, args] = /^(Seed (\d+) failed: .*)\n.*npm run sim -- (.*)$/ms.exec(report);
    if (symptom.test(failure)) return { failure, args };
    from = Number(seed) + 1;
  }
  throw new Error(`No seed failed with ${symptom}.`);
}

test.each(MUTANTS)(
  'without $without a seed fails, and the printed command repeats it',
  { timeout: 300_000 },
  async (mutant) => {
    const run = await buildMutant(mutant);
    const { failure, args } = firstFailure(run, mutant);
    expect(run(...args.split(' ')).stdout).toContain(failure);
  },
);
