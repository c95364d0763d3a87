import { createHash } from 'node:crypto';
import { connect } from '@millrace/client';
import { openJournal } from '@millrace/journal';
import { expect, test } from 'vitest';
import { checkHistory } from './testing/check-history.ts';
import { createCluster } from './testing/cluster.ts';
import { IS_OLD_NATS, leaderlessUntil, NATS_SERVER, poll, streamLeader } from './testing/nats-nodes.ts';
import { loadQueues, startLoad } from './testing/recorded-load.ts';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 1);
/** The long run, which sets FAULT_ROUNDS, tries both. */
const GRACE = process.env.FAULT_LEASE_GRACE ?? (process.env.FAULT_ROUNDS ? 'both' : 'off');
const GRACES = { off: ['off'], on: ['on'], both: ['off', 'on'] }[GRACE];
if (!GRACES) throw new Error('Set FAULT_LEASE_GRACE to on, off or both.');
const RESUME_MS_MAX = 15_000;
/**
 * Nothing can resume before NATS has a stream leader. It usually takes 4 to 9 s, but more after a split vote, and 2.9
 * keeps a leader that can send but not hear for up to a minute.
 */
const AFTER_ELECTION_MS_MAX = 6000;
const BOTH = { outbound: true, inbound: true };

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

/** On NATS 2.9 the node would sometimes come back with a hole in its stream, and lead. So there it is retired. */
function deafenNode({ streamNode }) {
  const mend = cut(streamNode, { inbound: true });
  return IS_OLD_NATS ? streamNode.kill : mend;
}

/** Work cannot resume until the majority is back, so the wait for it starts there. */
async function loseMajority({ leader, cluster: { nodes, instances }, streamNode }) {
  const client = await connect(leader.url, { timeoutMs: 3000 });
  const lost = [streamNode, nodes.find((node) => node !== streamNode)];
  await Promise.all(lost.map((node) => node.kill()));
  const error = await client.publish('Marks', {}).catch((thrown) => thrown);
  await client.close();
  expect(error).toMatchObject({
    name: 'MillraceError',
    code: expect.stringMatching(/^(unavailable|unreachable|outcome_unknown)$/),
  });
  for (const { name, ask } of instances) {
    await poll(`${name} to stop being ready`, async () => (await ask('/readyz')).status !== 'ready');
  }
  console.log(`Without a majority: ${error.code}: ${error.message}`);
  await Promise.all(lost.map((node) => node.start()));
  return () => {};
}

async function cutEveryonesNode({ cluster, streamNode: node }) {
  for (const instance of cluster.instances) instance.confineTo(node);
  const hasEveryone = async () => (await node.ask('connz')).num_connections === cluster.instances.length;
  await poll(`every instance to use ${node.name}`, hasEveryone);
  await cluster.roles();
  for (const instance of cluster.instances) instance.cut({});
  return cut(node, BOTH);
}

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
    'the node that every instance uses cut off': cutEveryonesNode,
  },
  'partitions between NATS nodes': {
    'a JetStream leader cut off': ({ streamNode }) => cut(streamNode, BOTH),
    'a JetStream leader that cannot send': ({ streamNode }) => cut(streamNode, { outbound: true }),
    'a JetStream leader that cannot hear': deafenNode,
  },
};

const NODE_FAULTS = Object.values({ ...FAULTS['lost NATS nodes'], ...FAULTS['partitions between NATS nodes'] }).filter(
  (fault) => fault !== loseMajority,
);

async function runFault(cluster, name, fault) {
  const load = await startLoad(cluster.instances);
  try {
    const streamNode = await streamLeader(cluster.nodes);
    const roles = await cluster.roles();
    await load.flowing();
    const mend = await fault({ ...roles, cluster, streamNode });
    const startedMs = performance.now();
    const resumed = load.flowing().then(() => performance.now());
    const elected = NODE_FAULTS.includes(fault) ? leaderlessUntil(streamNode, cluster.nodes, resumed) : startedMs;
    const [electionMs, resumeMs] = (await Promise.all([elected, resumed])).map((ms) => Math.round(ms - startedMs));
    await mend();
    await cluster.roles();
    await load.flowing();
    const history = await load.finish();
    console.log(
      `Resumed ${resumeMs} ms after ${name} (NATS took ${electionMs} ms; ${history.publishes.length} messages)`,
    );
    const broken = [...history.errors, ...checkHistory(history)].slice(0, 5);
    if (resumeMs > Math.max(RESUME_MS_MAX, electionMs + AFTER_ELECTION_MS_MAX) && fault !== loseMajority) {
      broken.push(`work resumed only after ${resumeMs} ms, of which NATS took ${electionMs} ms`);
    }
    return broken.map((text) => `${name}: ${text}`);
  } catch (cause) {
    throw new Error(`After ${name}: ${cause.message}`, { cause });
  } finally {
    await load.close();
  }
}

/** A digest of each instance's journal, and of a newcomer's, which reads the whole stream from whichever nodes it gets. */
async function journalsOf(cluster) {
  const newcomer = cluster.createInstance('d');
  await newcomer.start();
  const all = [...cluster.instances, newcomer];
  await poll('every instance to catch up', async () => {
    const { members } = (await newcomer.ask('/readyz')).cluster;
    return members.length === all.length && members.every(({ lagBytes }) => lagBytes === 0);
  });
  await Promise.all(all.map(({ process }) => process.kill()));
  const journals = await Promise.all(all.map(({ data }) => openJournal({ directory: data, segmentBytes: 2 ** 30 })));
  const end = Math.min(...journals.map((journal) => journal.end));
  const digests = journals.map((journal) => {
    const hash = createHash('sha256');
    for (let batch = journal.read(0); batch && batch.end <= end; batch = journal.read(batch.end))
      hash.update(batch.payload);
    return hash.digest('hex');
  });
  await Promise.all(journals.map((journal) => journal.close()));
  return { end, digests };
}

async function runOnNewCluster(faults, grace) {
  const cluster = createCluster(loadQueues(grace === 'on' && '30s'));
  try {
    await cluster.start();
    await cluster.roles();
    const broken = [];
    for (const [name, fault] of faults) broken.push(...(await runFault(cluster, name, fault)));
    expect(broken).toEqual([]);
    const { end, digests } = await journalsOf(cluster);
    expect(end).toBeGreaterThan(0);
    expect(new Set(digests).size).toBe(1);
  } catch (error) {
    console.error(await cluster.describe());
    throw error;
  } finally {
    await cluster.close();
  }
}

test.skipIf(!NATS_SERVER).concurrent.for(GRACES.flatMap((grace) => Object.keys(FAULTS).map((group) => [group, grace])))(
  'a loaded cluster keeps its promises and resumes by itself through %s, with LeaseGrace %s',
  { timeout: 60_000 + ROUNDS * 240_000 },
  async ([group, grace]) => {
    if (!Number.isInteger(ROUNDS) || ROUNDS < 1) throw new Error('Set FAULT_ROUNDS to 1 or more.');
    const faults = Array.from({ length: ROUNDS }, () => Object.entries(FAULTS[group])).flat();
    // On NATS 2.9 a second partition may make a leader of the replica that the first left wrong.
    const isFragile = IS_OLD_NATS && group.includes('NATS nodes');
    for (const run of isFragile ? faults.map((fault) => [fault]) : [faults]) await runOnNewCluster(run, grace);
  },
);
