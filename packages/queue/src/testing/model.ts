/** The rules of a queue, written for plainness: a list of messages, searched afresh for every question. */
export class ModelQueue {
  messages = [];
  /** `{ seq, worker, token, deadlineMs }`. An at-most-once lease has no message. */
  leases = [];

  constructor(rules) {
    this.rules = rules;
  }

  leaseOf(seq) {
    return this.leases.find((lease) => lease.seq === seq);
  }

  available() {
    return this.messages.filter(({ seq }) => !this.leaseOf(seq));
  }

  enqueue(seq, expiresAtMs) {
    this.messages.push({ seq, expiresAtMs: expiresAtMs ?? Infinity, failures: 0 });
  }

  lease(seq, worker, token, now) {
    this.leases.push({ seq, worker, token, deadlineMs: now.monotonicMs + (this.rules.leaseMs ?? Infinity) });
    if (this.rules.semantics === 'at-most-once') this.drop(seq);
  }

  drop(seq) {
    this.messages = this.messages.filter((message) => message.seq !== seq);
  }

  endLease(lease, failed) {
    this.leases = this.leases.filter((other) => other !== lease);
    const message = this.messages.find(({ seq }) => seq === lease.seq);
    if (message && failed) message.failures++;
  }

  ack(client, seq) {
    const lease = this.leaseOf(seq);
    if (lease && this.rules.leasing === 'strict' && lease.worker.client !== client) return { count: 0, lost: [seq, 1] };
    const count = lease || this.messages.some((message) => message.seq === seq) ? 1 : 0;
    if (lease) this.endLease(lease, false);
    this.drop(seq);
    return { count, lost: [] };
  }

  withLease(client, token, seq, action) {
    const lease = this.leaseOf(seq);
    if (lease?.worker.client !== client || lease.token !== token) return { count: 0, lost: [seq, 1] };
    action(lease);
    return { count: 1, lost: [] };
  }

  cancel(client, token, seq) {
    return this.withLease(client, token, seq, (lease) => this.endLease(lease, true));
  }

  extend(client, token, seq, now) {
    return this.withLease(client, token, seq, (lease) => {
      lease.deadlineMs = now.monotonicMs + (this.rules.leaseMs ?? Infinity);
    });
  }

  advance(now) {
    for (const lease of this.leases) if (lease.deadlineMs <= now.monotonicMs) this.endLease(lease, true);
    for (const { seq, expiresAtMs } of this.available()) if (expiresAtMs <= now.wallMs) this.drop(seq);
  }
}
