import { DROP_REASONS, forEachInRanges } from '@millrace/protocol';
import { expect } from 'vitest';
import { QueueEngine } from '../engine.ts';
import { Subscriber } from '../subscriber.ts';
import { ModelQueue } from './model.ts';

/** Runs each command on the engine and on the model. Every delivery must be one that the model allows. */
export class World {
  now = { wallMs: 5000, monotonicMs: 0 };
  clients = [{ name: 'a' }, { name: 'b' }];
  nextSeq = 1;
  saved = [];
  journal = [];
  dropped = [[], []];

  constructor(allRules) {
    this.models = allRules.map((rules) => new ModelQueue(rules));
    this.restart();
  }

  restart() {
    this.workers = [];
    this.deliveries = [];
    this.engine = new QueueEngine((queue, fact) => this.recorded(queue.name, structuredClone(fact)));
    this.queues = this.models.map((model, index) => {
      const queue = this.engine.createQueue(String(index), this.saved[index]);
      this.engine.setRules(queue, model.rules, this.now);
      model.leases = [];
      return queue;
    });
    for (const entry of this.journal) entry();
  }

  recorded(index, fact) {
    this.journal.push(() => this.queues[index].apply(fact));
    if (fact.kind !== 'removed') return;
    if (DROP_REASONS.includes(fact.reason))
      forEachInRanges(fact.ranges, (seq) => this.dropped[index].push(`${seq} ${fact.reason}`));
    if (fact.reason !== 'barrier') return;
    const model = this.models[index];
    const [seq] = fact.ranges;
    expect(model.dueBarrier(this.now)?.seq).toBe(seq);
    const missed = this.seated(model).filter(
      (worker) => worker.matches(seq) !== worker.barriers.has(`${index} ${seq}`),
    );
    expect(missed.length).toBe(0);
    model.drop(seq);
  }

  checkpoint() {
    this.saved = this.queues.map((queue) => queue.contents.save());
    this.journal = [];
  }

  reorder() {
    for (const queue of this.queues) queue.reorder();
  }

  publish({ queues, count, lifeMs, delayMs, priority, key, barrier }) {
    const first = this.nextSeq;
    const { wallMs } = this.now;
    this.nextSeq += count;
    for (const index of queues) {
      const { uses } = this.models[index].rules;
      const arrival = { expiresAtMs: lifeMs && wallMs + lifeMs, dueMs: delayMs && wallMs + delayMs };
      if (uses.includes('barrier') && barrier) arrival.barrier = true;
      else if (uses.includes('key')) arrival.key = key;
      if (uses.includes('priority')) arrival.priority = priority;
      this.journal.push(() => this.queues[index].enqueue(first, count, arrival));
      this.journal.at(-1)();
      for (let i = 0; i < count; i++) this.models[index].enqueue(first + i, arrival);
    }
  }

  subscribe({ pick, ...selection }) {
    const worker = { client: this.clients[pick % 2], ready: true, barriers: new Set() };
    worker.subscriber = new Subscriber(worker.client, {
      get ready() {
        return worker.ready;
      },
      deliver: (lease, seq, count) => {
        if (lease.barrier) worker.barriers.add(`${lease.queue.name} ${seq}`);
        else this.delivered(worker, lease, seq, count);
      },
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
    const selector = divisor > 1 ? { key: String(divisor), matches: worker.matches } : undefined;
    this.engine.subscribe(
      worker.subscriber,
      queues.map((index) => this.queues[index]),
      backlog,
      () => selector,
    );
  }

  leave({ how }, worker) {
    if (!worker) return;
    const together = this.held(worker).length > 1;
    this.workers = this.workers.filter((other) => other !== worker);
    this.engine.unsubscribe(worker.subscriber, how);
    for (const model of this.models) {
      for (const lease of model.leases.filter((lease) => lease.worker === worker)) {
        if (how === 'clean') model.endLease(lease);
        else model.fail(lease, { together });
      }
    }
  }

  toggle(_, worker) {
    if (!worker) return;
    worker.ready = !worker.ready;
    this.engine.wake(worker.subscriber);
  }

  ackAny({ pick }) {
    this.settle({ op: 'ack' }, { index: pick % 2, client: { name: 'stranger' }, seq: pick % this.nextSeq });
  }

  settle({ op, delayMs }, delivery) {
    const { index, client, token, seq } = delivery;
    const { now } = this;
    const [queue, model, ranges] = [this.queues[index], this.models[index], [seq, 1]];
    const [actual, expected] = {
      ack: () => [queue.ack(client, ranges), model.ack(client, seq)],
      cancel: () => [
        queue.cancel(client, token, ranges, { wallMs: now.wallMs, delayMs }),
        model.cancel(delivery, delayMs, now),
      ],
      expire: () => [queue.expire(client, token, ranges), model.expire(delivery)],
      extend: () => [queue.extend(client, token, ranges, now), model.extend(delivery, now)],
    }[op]();
    expect(actual).toEqual(expected);
  }

  wait({ ms }) {
    this.now = { wallMs: this.now.wallMs + ms, monotonicMs: this.now.monotonicMs + ms };
  }

  held(worker) {
    return this.models.flatMap((model) => model.leases).filter((lease) => lease.worker === worker);
  }

  seated(model) {
    return this.workers.filter((worker) => worker.models.includes(model));
  }

  /** The message that the model's queue may give the worker now. */
  nextFor(model, worker) {
    const held = this.held(worker);
    if (!worker.ready || held.length >= worker.backlog || held.some((lease) => lease.alone)) return undefined;
    if (model.leases.length >= (model.rules.maxBacklog ?? Infinity)) return undefined;
    const next = model.line(this.now).find(({ seq }) => worker.matches(seq));
    return next?.suspect && held.length > 0 ? undefined : next;
  }

  delivered(worker, { queue, token }, seq, count) {
    const model = this.models[queue.name];
    const takers = this.seated(model).filter((taker) => this.nextFor(model, taker)?.seq === seq);
    const load = (taker) => this.held(taker).length / taker.backlog;
    expect([takers.includes(worker), count]).toEqual([true, model.find(seq).failures + 1]);
    if (model.rules.fairnessModel === 'proportional') expect(load(worker)).toBe(Math.min(...takers.map(load)));
    model.lease(seq, worker, token, this.now);
    this.deliveries.unshift({ index: Number(queue.name), client: worker.client, token, seq });
  }

  /** Whether the model could deliver something that the engine has not. */
  hasWork(model) {
    const seated = this.seated(model);
    const barrier = model.dueBarrier(this.now);
    if (barrier && seated.length > 0) return seated.every((worker) => worker.ready || !worker.matches(barrier.seq));
    return seated.some((worker) => this.nextFor(model, worker));
  }

  run(step) {
    const recent = this.deliveries.slice(0, 6);
    if (step.op in this) this[step.op](step, this.workers[step.pick % this.workers.length]);
    else if (recent.length > 0) this.settle(step, recent[step.pick % recent.length]);
    for (const model of this.models) model.advance(this.now);
    for (this.engine.tick(this.now); this.engine.busy; this.engine.tick(this.now)) {
      for (const lease of this.engine.round(this.now)) lease.queue.startLease(lease, this.now);
    }
    for (const [index, model] of this.models.entries()) {
      const { contents, available, leases } = this.queues[index];
      expect([
        [...contents.members],
        [...available],
        leases.size,
        this.dropped[index].sort(),
        this.hasWork(model),
      ]).toEqual([
        model.messages.map(({ seq }) => seq),
        model.available(this.now).map(({ seq }) => seq),
        model.leases.length,
        model.dropped.sort(),
        false,
      ]);
    }
    expect(this.workers.map((worker) => worker.subscriber.leased)).toEqual(
      this.workers.map((w) => this.held(w).length),
    );
  }
}
