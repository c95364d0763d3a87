import { connect } from '@millrace/client';
import { expect, test } from 'vitest';
import { checkHistory } from './testing/check-history.ts';
import { createCluster } from './testing/cluster.ts';
import { NATS_SERVER, streamLeader } from './testing/nats-nodes.ts';
import { LOAD_QUEUES, startLoad } from './testing/recorded-load.ts';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 1);
const RESUME_MS_MAX = 15_000;
/** A node that still sends is not lost to NATS, which takes about 25 s to replace it. Nothing else can depose it. */
const DEAF_NODE = { name: 'a JetStream leader that cannot hear', resumeMsMax: 45_000 };

// A fault does its harm and gives the function that mends it.
async function kill(instance) {
  await instance.process.kill();
  return () => instance.start();
}

function suspend({ process: { child } }) {
  child.kill('SIGSTOP');
  return () => child.kill('SIGCONT');
}

function cut(target, directions) {
  target.cut(directions);
  return () => target.cut({});
}

async function killNode(node) {
  await node.kill();
  return () => node.start();
}

/** Work cannot resume until the majority is back, so the wait for it starts there. */
async function loseMajority({ leader, nodes, streamNode }) {
  const client = await connect(leader.url, { timeoutMs: 3000 });
  const lost = [streamNode, nodes.find((node) => node !== streamNode)];
  await Promise.all(lost.map((node) => node.kill()));
  const error = await client.publish('Marks', {}).catch((thrown) => thrown);
  await client.close();
  expect(error).toMatchObject({
    name: 'MillraceError',
    code: expect.stringMatching(/^(unavailable|unreachable|outcome_unknown)$/),
  });
  console.log(`Without a majority: ${error.code}: ${error.message}`);
  await Promise.all(lost.map((node) => node.start()));
  return () => {};
}

const BOTH = { outbound: true, inbound: true };

/** Each group has a cluster of its own, and they run side by side, as most of their time is spent waiting. */
const FAULTS = {
  'lost instances': {
    'a killed leader': ({ leader }) => kill(leader),
    'a killed follower': ({ followers }) => kill(followers[0]),
    'a paused leader': ({ leader }) => suspend(leader),
    'a paused follower': ({ followers }) => suspend(followers[0]),
  },
  'instances cut off from NATS': {
    'a leader cut off': ({ leader }) => cut(leader, BOTH),
    'a leader that cannot send': ({ leader }) => cut(leader, { outbound: true }),
    'a leader that cannot hear': ({ leader }) => cut(leader, { inbound: true }),
    'a follower cut off': ({ followers }) => cut(followers[0], BOTH),
  },
  'lost NATS nodes': {
    'a killed JetStream leader': ({ streamNode }) => killNode(streamNode),
    'a majority that was lost and is back': loseMajority,
  },
  'partitions between NATS nodes': {
    'a JetStream leader cut off': ({ streamNode }) => cut(streamNode, BOTH),
    'a JetStream leader that cannot send': ({ streamNode }) => cut(streamNode, { outbound: true }),
    [DEAF_NODE.name]: ({ streamNode }) => cut(streamNode, { inbound: true }),
  },
};

/**
 * After a one-way partition of its stream leader, nats-server 2.9.10 has once been seen to leave instances with different
 * views of the stream (see docs/cluster.md). Those faults therefore run in `npm run test:cluster` alone.
 */
const isRun = ([name]) => process.env.FAULT_ROUNDS !== undefined || !/^a JetStream leader that cannot/.test(name);

async function runFault(cluster, name, fault) {
  const load = await startLoad(cluster.instances);
  try {
    const streamNode = await streamLeader(cluster.nodes);
    const roles = await cluster.roles();
    await load.flowing();
    const mend = await fault({ ...roles, nodes: cluster.nodes, streamNode });
    const startedMs = performance.now();
    await load.flowing();
    const resumeMs = Math.round(performance.now() - startedMs);
    await mend();
    await cluster.roles();
    await load.flowing();
    const history = await load.finish();
    console.log(`Resumed ${resumeMs} ms after ${name} (${history.publishes.length} messages)`);
    const broken = [...history.errors, ...checkHistory(history)].slice(0, 5);
    if (resumeMs > (name === DEAF_NODE.name ? DEAF_NODE.resumeMsMax : RESUME_MS_MAX) && fault !== loseMajority)
      broken.push(`work resumed only after ${resumeMs} ms`);
    return broken.map((text) => `${name}: ${text}`);
  } catch (cause) {
    const message = `After ${name}: ${cause.message}\n${cluster.logs()}`;
    throw new Error(message, { cause });
  } finally {
    await load.close();
  }
}

test.skipIf(!NATS_SERVER).concurrent.for(Object.keys(FAULTS))(
  'a loaded cluster keeps its promises and resumes by itself through %s',
  { timeout: 60_000 + ROUNDS * 180_000 },
  async (group, { onTestFinished }) => {
    if (!Number.isInteger(ROUNDS) || ROUNDS < 1) throw new Error('Set FAULT_ROUNDS to 1 or more.');
    const cluster = createCluster(LOAD_QUEUES);
    onTestFinished(cluster.close);
    await cluster.startNodes();
    await Promise.all(cluster.instances.map((instance) => instance.start()));
    await cluster.roles();
    const broken = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, fault] of Object.entries(FAULTS[group]).filter(isRun))
        broken.push(...(await runFault(cluster, name, fault)));
    }
    expect(broken).toEqual([]);
  },
);
