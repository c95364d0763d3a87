// An order desk: regional workers on one queue, a risk queue on the same topic, and a live total.
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { connect, where } from 'millrace/client';
import { startServer } from 'millrace/server';

const CONFIG = fileURLToPath(new URL('millrace.xml', import.meta.url));
const WORK_MS = 50;
const PATIENCE_MS = 30_000;
/** Nobody works on APAC orders. The first order is one of them, and holds up nothing behind it. */
const REGIONS = ['APAC', 'EU', 'US', 'EU', 'US', 'EU'];
const ORDERS = Array.from({ length: 18 }, (_, index) => ({
  id: index + 1,
  region: REGIONS[index % REGIONS.length],
  qty: 10 * (index + 1),
  price: 75,
}));

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
process.stdout.on('error', () => stop.abort());

const say = (who, text) => console.log(`  ${who.padEnd(6)}${text}`);
const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

async function until(what, condition) {
  const deadlineMs = Date.now() + PATIENCE_MS;
  while (!(await condition())) {
    if (Date.now() > deadlineMs) throw new Error(`Gave up waiting for ${what}.`);
    await delay(20, undefined, { signal: stop.signal });
  }
}

async function query(client, topic) {
  const rows = [];
  for await (const message of client.sow(topic)) rows.push(message.data);
  return rows;
}

function describe(rows) {
  const regions = rows.map(({ region, orders }) => `${region} ${orders}`).sort();
  return `${sum(rows, 'orders')} orders worth ${sum(rows, 'value')} (${regions.join(', ')})`;
}

/** Keeps a copy of the view: first its snapshot, then each change. A row goes when its region has no order left. */
async function watchUnprocessed(client) {
  const rows = new Map();
  const updates = await client.subscribe('Unprocessed', { sow: true });
  async function follow() {
    for await (const update of updates) {
      if (update.kind === 'snapshot-begin') rows.clear();
      else if (update.kind === 'record') rows.set(update.key, update.data);
      else if (update.kind === 'oof') rows.delete(update.key);
    }
  }
  follow().catch((error) => stop.abort(error));
  return () => [...rows.values()];
}

async function startWorker(client, region, unprocessed) {
  const filled = [];
  async function fill({ data: order }) {
    await delay(WORK_MS);
    filled.push(order);
    say(region, `filled order ${order.id}; waiting: ${describe(unprocessed())}`);
  }
  await client.consume('OrdersToFill', fill, { filter: where`/region = ${region}`, concurrency: 2 });
  return filled;
}

async function startRiskDesk(client) {
  const reviewed = [];
  await client.consume('RiskReview', ({ data: order }) => {
    reviewed.push(order);
    say('risk', `reviewed order ${order.id}, worth ${order.qty * order.price}`);
  });
  return reviewed;
}

async function runDesk(open) {
  const desk = await open('desk');
  const unprocessed = await watchUnprocessed(desk);
  await Promise.all(ORDERS.map((order) => desk.publish('Orders', order)));
  await until('the view to count the orders', () => sum(unprocessed(), 'orders') === ORDERS.length);
  console.log(`Published ${ORDERS.length} orders. Unprocessed: ${describe(unprocessed())}.\n`);

  // A query reads a queue and leases nothing.
  const large = await query(desk, 'RiskReview');
  const [euClient, usClient, riskClient] = await Promise.all(['eu', 'us', 'risk'].map(open));
  const filled = {
    EU: await startWorker(euClient, 'EU', unprocessed),
    US: await startWorker(usClient, 'US', unprocessed),
  };
  const reviewed = await startRiskDesk(riskClient);

  const accounted = () => filled.EU.length + filled.US.length + sum(unprocessed(), 'orders');
  const taken = () => unprocessed().every(({ region }) => !filled[region]);
  await until('the workers to fill their orders', () => taken() && accounted() >= ORDERS.length);
  await until('the risk reviews', () => reviewed.length >= large.length);
  // Closing waits until their acks are on disk.
  await Promise.all([euClient, usClient, riskClient].map((client) => client.close()));

  console.log();
  for (const [region, orders] of Object.entries(filled)) {
    const foreign = orders.filter((order) => order.region !== region);
    console.log(`${region} filled ${orders.length} orders, ${foreign.length} of them from another region.`);
  }
  console.log(`Risk reviewed ${reviewed.length} orders.`);
  console.log(`Unprocessed: ${describe(unprocessed())}.`);
  const left = await query(desk, 'OrdersToFill');
  console.log(`Still in the queue: orders ${left.map(({ id }) => id).join(', ')}.`);
}

const clients = [];
let server;
try {
  server = await startServer({ config: CONFIG, temporary: true });
  await runDesk(async (name) => {
    const client = await connect(server.url, { name });
    clients.push(client);
    return client;
  });
} catch (error) {
  console.error(`The order desk stopped early: ${(stop.signal.reason ?? error).message}`);
  process.exitCode = 1;
} finally {
  await Promise.allSettled(clients.map((client) => client.close()));
  await server?.close();
}
