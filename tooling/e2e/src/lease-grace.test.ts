import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startRelay } from './cluster/testing/relay.ts';
import { JSON_TYPE } from './testing/load.ts';
import { scratch, serve, until } from './testing/processes.ts';
import { startJobs } from './testing/running-jobs.ts';

/** Fifty running jobs on a queue with these settings. The three workers are behind a relay. */
async function working(settings, options) {
  const path = join(scratch(), 'millrace.xml');
  writeFileSync(
    path,
    `<AMPSConfig>
      <TransactionLog><Topic><Name>Work</Name>${JSON_TYPE}</Topic></TransactionLog>
      <SOW><Queue><Name>Work</Name>${JSON_TYPE}<MaxPerSubscriptionBacklog>100</MaxPerSubscriptionBacklog>${settings}</Queue></SOW>
    </AMPSConfig>`,
  );
  const server = await serve([path]);
  const relay = await startRelay(() => Number(new URL(server.url).port));
  onTestFinished(relay.close);
  const jobs = await startJobs((index) => (index < 3 ? relay.address : server.url), 'Work', options);
  return { server, relay, jobs };
}

/** Pauses the server until its workers have given up on it. */
async function pause({ server, relay }) {
  const { child } = server.process;
  const { accepted } = relay;
  child.kill('SIGSTOP');
  await until(() => relay.accepted >= accepted + 3);
  child.kill('SIGCONT');
}

const FAULTS = {
  'a cut link': ({ relay }) => relay.cut(),
  'a SIGTERM and a restart': ({ server }) => server.restart('SIGTERM'),
  'a SIGKILL and a restart': ({ server, jobs }) => jobs.aged().then(() => server.restart()),
  'a pause of the server': pause,
  async 'a link that passes nothing for longer than the lease period'({ relay }) {
    const { accepted } = relay;
    relay.block({ forward: true, back: true });
    await until(() => relay.accepted >= accepted + 6);
    relay.block({ forward: false, back: false });
  },
};

test.each(Object.keys(FAULTS))('with LeaseGrace, fifty running jobs each run once through %s', async (name) => {
  const rig = await working('<LeasePeriod>1500ms</LeasePeriod><LeaseGrace>30s</LeaseGrace>', { heartbeatMs: 150 });
  await rig.jobs.through(() => FAULTS[name](rig));
  await rig.jobs.expectEachRanOnce();
});

test.each([
  ['a cut link', 2],
  ['a SIGTERM and a restart', 1],
  ['a pause of the server', 1],
])('without it, leases end with %s, and the next delivery is number %i', async (name, deliveryCount) => {
  const rig = await working('<LeasePeriod>1m</LeasePeriod>', { heartbeatMs: 300 });
  const { jobs } = rig;
  await jobs.through(() => FAULTS[name](rig), { leasesLost: true });
  await until(() => jobs.runs.length > 51);
  expect(new Set(jobs.aborted).size).toBeGreaterThanOrEqual(50);
  const repeats = jobs.runs.slice(50).filter(({ id }) => id < 50);
  expect([...new Set(repeats.map((run) => run.deliveryCount))]).toEqual([deliveryCount]);
  await jobs.finish();
});

test('a pause of the server that outlasts the lease period ends no lease', async () => {
  const { server, jobs } = await working('<LeasePeriod>900ms</LeasePeriod>');
  const pausedMs = performance.now();
  server.process.child.kill('SIGSTOP');
  await until(() => performance.now() - pausedMs > 2000);
  server.process.child.kill('SIGCONT');
  expect(await jobs.figures()).toMatchObject({ leased: 50 });
  await jobs.expectEachRanOnce();
});
