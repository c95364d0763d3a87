/**
 * Lists the promises that a history breaks. Its times are ticks of one counter, so they give an order and no more.
 *
 * - `publishes[id]`: `{ queue, startedAt, bookmark? }`, with a bookmark once confirmed.
 * - `deliveries`: `{ id, bookmark, at, sentAfter, withOutput, outcome, settledAt, leaseLost }`. `sentAfter` is a time
 *   known to precede the sending, and `leaseLost` says that the connection ended before the ack was answered.
 * - `stored`: `{ id, bookmark }` for each message of a replay, and `outputs`: the id of each one that an ack published.
 */
export function checkHistory({ publishes, deliveries, stored, outputs }) {
  const [deliveriesOf, storedOf, outputsOf] = [deliveries, stored, outputs].map(groupById);
  return publishes.flatMap((publish, id) => {
    const delivered = deliveriesOf(id);
    const broken = {
      ...storageRules(publish, storedOf(id), delivered),
      ...(publish.queue === 'Once'
        ? { 'was repeated by an at-most-once queue': delivered.length > 1 }
        : leaseRules(storedOf(id), delivered, outputsOf(id))),
    };
    return Object.keys(broken)
      .filter((rule) => broken[rule])
      .map((rule) => `${id} ${rule}: ${JSON.stringify({ publish, delivered })}`);
  });
}

function storageRules({ bookmark }, copies, delivered) {
  const isStored = (wanted) => copies.some((copy) => copy.bookmark === wanted);
  return {
    'was confirmed and lost': bookmark !== undefined && !isStored(bookmark),
    'was stored twice': copies.length > 1,
    'was delivered but is not in the journal': delivered.some((delivery) => !isStored(delivery.bookmark)),
  };
}

function leaseRules(copies, delivered, outputs) {
  const acked = delivered.filter(({ outcome }) => outcome === 'done');
  const withOutput = acked.filter((delivery) => delivery.withOutput);
  return {
    'was never delivered': copies.length > 0 && delivered.length === 0,
    'came back after a confirmed ack': acked.some((ack) => delivered.some((next) => next.sentAfter > ack.settledAt)),
    'had two leases at once': delivered.filter(({ leaseLost }) => !leaseLost).length > 1,
    // An ack's output is stored only under a lease, so this is the log's own view of who held one.
    'was settled under two leases': outputs.length > 1 || withOutput.length > 1,
    'lost the output of a confirmed ack': withOutput.length > 0 && outputs.length === 0,
  };
}

function groupById(items) {
  const groups = [];
  for (const item of items) groups[item.id] = [...(groups[item.id] ?? []), item];
  return (id) => groups[id] ?? [];
}
