import fc from 'fast-check';
import { expect, test } from 'vitest';
import { QueueEngine } from './engine.ts';
import { DEFAULT_RULES } from './rules.ts';
import { Subscriber } from './subscriber.ts';
import { ModelQueue } from './testing/model.ts';

const small = (max) => fc.integer({ min: 1, max });
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 2 });
const someQueues = fc.constantFrom([0], [0], [1], [0, 1]);
/** A filter takes the multiples of its divisor. With 1 there is none. */
const divisor = fc.constantFrom(1, 1, 2, 3);
const rules = fc.record({
  semantics: fc.constantFrom('at-least-once', 'at-least-once', 'at-most-once'),
  leaseMs: orNull(small(50)),
  maxBacklog: orNull(small(6)),
  maxPerSubscriptionBacklog: small(5),
  fairnessModel: fc.constantFrom('fast', 'round-robin', 'proportional'),
  leasing: fc.constantFrom('sublet', 'strict'),
});
const command = (weight, op, fields = {}) => ({
  weight,
  arbitrary: fc.record({ op: fc.constant(op), pick: fc.nat(), ...fields }),
});
const commands = fc.oneof(
  command(5, 'publish', { queues: someQueues, count: small(4), lifeMs: orNull(small(120)) }),
  command(2, 'subscribe', { queues: someQueues, backlog: small(5), divisor }),
  command(1, 'replace', { queues: someQueues, backlog: small(5), divisor }),
  command(1, 'leave', { how: fc.constantFrom('clean', 'disconnect') }),
  command(1, 'toggle'),
  command(4, 'ack'),
  command(1, 'ackAny'),
  command(3, 'cancel'),
  command(2, 'extend'),
  command(3, 'wait', { ms: small(40) }),
  command(1, 'checkpoint'),
  command(1, 'restart'),
);

/** Runs each command on the engine and on the model. Every delivery must be one that the model allows. */
class World {
  now = { wallMs: 5000, monotonicMs: 0 };
  clients = [{ name: 'a' }, { name: 'b' }];
  nextSeq = 1;
  saved = [];
  journal = [];

  constructor(allRules) {
    this.models = allRules.map((some) => new ModelQueue({ ...DEFAULT_RULES, ...some }));
    this.restart();
  }

  restart() {
    this.workers = [];
    this.deliveries = [];
    this.engine = new QueueEngine((queue, fact) => {
      const copy = structuredClone(fact);
      this.journal.push(() => this.queues[queue.name].apply(copy));
    });
    this.queues = this.models.map((model, index) => {
      const queue = this.engine.createQueue(String(index), this.saved[index]);
      this.engine.setRules(queue, model.rules, this.now);
      model.leases = [];
      return queue;
    });
    for (const entry of this.journal) entry();
  }

  checkpoint() {
    this.saved = this.queues.map((queue) => queue.contents.save());
    this.journal = [];
  }

  publish({ queues, count, lifeMs }) {
    const first = this.nextSeq;
    const expiresAtMs = lifeMs && this.now.wallMs + lifeMs;
    this.nextSeq += count;
    for (const index of queues) {
      this.journal.push(() => this.queues[index].enqueue(first, count, expiresAtMs));
      this.journal.at(-1)();
      for (let i = 0; i < count; i++) this.models[index].enqueue(first + i, expiresAtMs);
    }
  }

  subscribe({ pick, ...selection }) {
    const worker = { client: this.clients[pick % 2], ready: true };
    worker.subscriber = new Subscriber(worker.client, {
      get ready() {
        return worker.ready;
      },
      deliver: (lease, seq, count) => this.delivered(worker, lease, seq, count),
      lost: () => {},
    });
    this.workers.push(worker);
    this.replace(selection, worker);
  }

  replace({ queues, backlog, divisor }, worker) {
    if (!worker) return;
    worker.matches = (seq) => seq % divisor === 0;
    worker.models = queues.map((index) => this.models[index]);
    worker.backlog = Math.min(backlog, ...worker.models.map((model) => model.rules.maxPerSubscriptionBacklog));
    this.engine.subscribe(
      worker.subscriber,
      queues.map((index) => this.queues[index]),
      backlog,
      divisor > 1 ? { key: String(divisor), matches: worker.matches } : undefined,
    );
  }

  leave({ how }, worker) {
    if (!worker) return;
    this.workers = this.workers.filter((other) => other !== worker);
    this.engine.unsubscribe(worker.subscriber, how);
    for (const model of this.models) {
      for (const lease of model.leases) if (lease.worker === worker) model.endLease(lease, how !== 'clean');
    }
  }

  toggle(_, worker) {
    if (!worker) return;
    worker.ready = !worker.ready;
    this.engine.wake(worker.subscriber);
  }

  ackAny({ pick }) {
    this.ack({}, null, { index: pick % 2, client: { name: 'stranger' }, seq: pick % this.nextSeq });
  }

  ack(_, __, delivery) {
    if (!delivery) return;
    const { index, client, seq } = delivery;
    expect(this.queues[index].ack(client, [seq, 1])).toEqual(this.models[index].ack(client, seq));
  }

  cancel(_, __, delivery) {
    if (!delivery) return;
    const { index, client, token, seq } = delivery;
    expect(this.queues[index].cancel(client, token, [seq, 1])).toEqual(this.models[index].cancel(client, token, seq));
  }

  extend(_, __, delivery) {
    if (!delivery) return;
    const { index, client, token, seq } = delivery;
    const expected = this.models[index].extend(client, token, seq, this.now);
    expect(this.queues[index].extend(client, token, [seq, 1], this.now)).toEqual(expected);
  }

  wait({ ms }) {
    this.now = { wallMs: this.now.wallMs + ms, monotonicMs: this.now.monotonicMs + ms };
  }

  held(worker) {
    return this.models.flatMap((model) => model.leases).filter((lease) => lease.worker === worker).length;
  }

  /** The workers that the model's queue may deliver to now. */
  takers(model) {
    if (model.leases.length >= (model.rules.maxBacklog ?? Infinity)) return [];
    return this.workers.filter(
      (w) => w.ready && w.models.includes(model) && this.held(w) < w.backlog && this.nextFor(model, w),
    );
  }

  nextFor(model, worker) {
    return model.available().find(({ seq }) => worker.matches(seq));
  }

  delivered(worker, { queue, token }, seq, count) {
    const model = this.models[queue.name];
    const takers = this.takers(model).filter((taker) => taker.matches(seq));
    const load = (taker) => this.held(taker) / taker.backlog;
    const oldest = this.nextFor(model, worker);
    expect(takers.includes(worker)).toBe(true);
    expect([seq, count]).toEqual([oldest.seq, oldest.failures + 1]);
    if (model.rules.fairnessModel === 'proportional') expect(load(worker)).toBe(Math.min(...takers.map(load)));
    model.lease(seq, worker, token, this.now);
    this.deliveries.unshift({ index: Number(queue.name), client: worker.client, token, seq });
  }

  run(step) {
    const recent = this.deliveries.slice(0, 6);
    this[step.op](step, this.workers[step.pick % this.workers.length], recent[step.pick % recent.length]);
    for (const model of this.models) model.advance(this.now);
    for (this.engine.tick(this.now); this.engine.busy; this.engine.tick(this.now)) {
      for (const lease of this.engine.round(this.now)) lease.queue.startLease(lease, this.now);
    }
    for (const [index, model] of this.models.entries()) {
      const queue = this.queues[index];
      expect({
        members: [...queue.contents.members],
        available: [...queue.available],
        leased: queue.leases.size,
        idleTakers: 0,
      }).toEqual({
        members: model.messages.map(({ seq }) => seq),
        available: model.available().map(({ seq }) => seq),
        leased: model.leases.length,
        idleTakers: this.takers(model).length,
      });
    }
    expect(this.workers.map((worker) => worker.subscriber.leased)).toEqual(this.workers.map((w) => this.held(w)));
  }
}

test('the engine agrees with a simple model after every command, restarts included', () => {
  fc.assert(
    fc.property(fc.tuple(rules, rules), fc.array(commands, { maxLength: 120, size: 'max' }), (allRules, steps) => {
      const world = new World(allRules);
      for (const step of steps) world.run(step);
    }),
    { seed: 20260101, numRuns: 400 },
  );
});
