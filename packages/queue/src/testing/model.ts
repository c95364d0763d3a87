/** The rules of a queue, written for plainness: a list of messages, searched afresh for every question. */
export class ModelQueue {
  messages = [];
  /** `{ seq, worker, token, deadlineMs }`. An at-most-once lease has no message. */
  leases = [];
  /** `seq reason` for each message that it gave up on. */
  dropped = [];

  constructor(rules) {
    this.rules = rules;
  }

  find(seq) {
    return this.messages.find((message) => message.seq === seq);
  }

  leaseOf(seq) {
    return this.leases.find((lease) => lease.seq === seq);
  }

  available(now) {
    return this.messages.filter(({ seq, dueMs = 0 }) => !this.leaseOf(seq) && dueMs <= now.wallMs);
  }

  /** What may be leased now, in the order that it would be. */
  line(now) {
    const earlier = (message) => this.messages.filter(({ seq }) => seq < message.seq);
    const holdsBack = (other, message) => other.barrier || (other.key !== undefined && other.key === message.key);
    return this.available(now)
      .filter((message) => !message.barrier && !earlier(message).some((other) => holdsBack(other, message)))
      .sort((a, b) => (b.priority ?? -99) - (a.priority ?? -99) || a.seq - b.seq);
  }

  /** The barrier whose turn has come. */
  dueBarrier(now) {
    const [first] = this.messages;
    return first?.barrier && this.leases.length === 0 && this.available(now).includes(first) ? first : undefined;
  }

  enqueue(seq, arrival) {
    this.messages.push({ seq, ...arrival, failures: 0, cancels: 0 });
  }

  lease(seq, worker, token, now) {
    const alone = this.find(seq).suspect;
    this.leases.push({ seq, worker, token, alone, deadlineMs: now.monotonicMs + (this.rules.leaseMs ?? Infinity) });
    if (this.rules.semantics === 'at-most-once') this.drop(seq);
  }

  drop(seq, reason) {
    if (reason && this.find(seq)) this.dropped.push(`${seq} ${reason}`);
    this.messages = this.messages.filter((message) => message.seq !== seq);
  }

  endLease(lease) {
    this.leases = this.leases.filter((other) => other !== lease);
  }

  fail(lease, { cancelledAtMs, delayMs, together } = {}) {
    this.endLease(lease);
    const message = this.find(lease.seq);
    if (!message) return;
    const { maxDeliveries, maxCancels, retryDelayMs, maxRetryDelayMs } = this.rules;
    const spared = together && maxDeliveries !== null && !message.suspect;
    message.failures++;
    message.suspect ||= spared;
    if (cancelledAtMs) {
      const retryMs = Math.min((retryDelayMs ?? 0) * 2 ** message.cancels++, maxRetryDelayMs ?? Infinity);
      message.dueMs = cancelledAtMs + (delayMs ?? retryMs);
      if (message.cancels >= (maxCancels ?? Infinity)) this.drop(message.seq, 'max_cancels');
    }
    if (message.failures >= (maxDeliveries ?? Infinity) && !spared) this.drop(message.seq, 'max_deliveries');
  }

  ack(client, seq) {
    const lease = this.leaseOf(seq);
    if (lease && this.rules.leasing === 'strict' && lease.worker.client !== client) return { count: 0, lost: [seq, 1] };
    const count = lease || this.find(seq) ? 1 : 0;
    this.endLease(lease);
    this.drop(seq);
    return { count, lost: [] };
  }

  withLease({ client, token, seq }, action) {
    const lease = this.leaseOf(seq);
    if (lease?.worker.client !== client || lease.token !== token) return { count: 0, lost: [seq, 1] };
    action(lease);
    return { count: 1, lost: [] };
  }

  cancel(delivery, delayMs, now) {
    return this.withLease(delivery, (lease) => this.fail(lease, { cancelledAtMs: now.wallMs, delayMs }));
  }

  expire(delivery) {
    return this.withLease(delivery, (lease) => {
      this.endLease(lease);
      this.drop(lease.seq, 'forced_expire');
    });
  }

  extend(delivery, now) {
    return this.withLease(delivery, (lease) => {
      lease.deadlineMs = now.monotonicMs + (this.rules.leaseMs ?? Infinity);
    });
  }

  advance(now) {
    for (const lease of this.leases) if (lease.deadlineMs <= now.monotonicMs) this.fail(lease);
    for (const { seq, expiresAtMs } of this.messages) {
      if (expiresAtMs <= now.wallMs && !this.leaseOf(seq)) this.drop(seq, 'time_limit');
    }
  }
}
