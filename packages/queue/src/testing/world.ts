import { DROP_REASONS, forEachInRanges } from '@millrace/base';
import { expect } from 'vitest';
import { QueueEngine } from '../engine.ts';
import { SubscriberOf } from '../leases/lease.ts';
import { newClient, runRounds, takeEffects } from './drive.ts';
import { ModelQueue } from './model.ts';

/** Runs each command on the engine and on the model. Every delivery must be one that the model allows. */
export class World {
  now = { wallMs: 5000, monotonicMs: 0, stalledMs: 0 };
  clients = [newClient(), newClient({ reclaims: false })];
  deliveries = [];
  starts = 0;
  nextSeq = 1;
  saved = [];
  journal = [];
  dropped = [[], []];
  onFact = (queue, fact) => this.recorded(queue.key, fact);

  constructor(allRules) {
    this.models = allRules.map((rules) => new ModelQueue(rules));
    this.restart();
  }

  restart({ clean } = {}) {
    if (clean) this.engine.grace.journal(Infinity);
    if (clean) takeEffects(this.engine, this.onFact);
    this.workers = [];
    this.engine = new QueueEngine(`${++this.starts}.`);
    this.queues = this.models.map((model, index) => {
      const queue = this.engine.createQueue(String(index), String(index), this.saved[index]?.contents);
      for (const fact of this.saved[index]?.leases ?? []) queue.replay(fact);
      this.engine.setRules(queue, model.rules, this.now);
      this.engine.setPaused(queue, model.paused);
      queue.gate.pace?.load(this.saved[index]?.pace ?? {});
      // Nothing says how long its sync took, so a delivery may have gone up to a second after it was journaled.
      for (const sent of model.sent) {
        sent.monotonicMs = this.now.monotonicMs - Math.max(0, this.now.wallMs - sent.wallMs - 1000);
      }
      const mustLast = ({ graceMs, sinceMs }) => graceMs !== null && (clean || this.now.monotonicMs - sinceMs >= 750);
      expect(model.leases.filter((lease) => mustLast(lease) && !lease.journaled).length).toBe(0);
      model.leases = model.leases.filter(({ journaled }) => journaled);
      for (const lease of model.leases) {
        lease.worker = { client: lease.worker.client, absence: {} };
        model.renew(lease, this.now);
      }
      return queue;
    });
    for (const entry of this.journal) entry();
    this.engine.grace.begin(this.now);
  }

  recorded(index, fact) {
    this.journal.push(() => this.queues[index].replay(fact));
    if (fact.kind === 'leased') {
      // The model may have ended a lease that the engine ends later in the same round.
      forEachInRanges(fact.ranges, (seq) => Object.assign(this.models[index].leaseOf(seq) ?? {}, { journaled: true }));
    }
    if (fact.kind !== 'removed') return;
    if (DROP_REASONS.includes(fact.reason))
      forEachInRanges(fact.ranges, (seq) => this.dropped[index].push(`${seq} ${fact.reason}`));
    if (fact.reason !== 'barrier') return;
    const model = this.models[index];
    const [seq] = fact.ranges;
    expect(model.dueBarrier(this.now)?.seq).toBe(seq);
    const missed = this.workersOf(model).filter(
      (worker) => worker.matches(seq) !== worker.barriers.has(`${index} ${seq}`),
    );
    expect(missed.length).toBe(0);
    model.drop(seq);
  }

  checkpoint() {
    this.saved = this.queues.map((queue) => ({
      contents: queue.contents.save(),
      leases: queue.saveLeases(),
      pace: queue.gate.pace?.save(),
    }));
    for (const model of this.models) {
      model.sent = model.sent.map((sent) => ({ ...sent, spent: model.spentRates(sent, this.now) }));
    }
    this.journal = [];
  }

  reorder() {
    for (const queue of this.queues) {
      queue.beginFill();
      Array.from(queue.endFill());
    }
  }

  publish({ queues, count, lifeMs, delayMs, priority, key, fairKey, awaits, barrier }) {
    const first = this.nextSeq;
    const { wallMs } = this.now;
    this.nextSeq += count;
    for (const index of queues) {
      const { uses } = this.models[index].rules;
      const arrival = { expiresAtMs: lifeMs && wallMs + lifeMs, dueMs: delayMs && wallMs + delayMs, awaits };
      if (uses.includes('fair')) arrival.fairKey = fairKey;
      if (uses.includes('barrier') && barrier) arrival.barrier = true;
      else if (uses.includes('key')) arrival.key = key;
      if (uses.includes('priority')) arrival.priority = priority;
      this.journal.push(() => this.queues[index].enqueue(first, count, arrival));
      this.journal.at(-1)();
      for (let i = 0; i < count; i++) this.models[index].enqueue(first + i, arrival);
    }
  }

  unblock({ pick }) {
    const model = this.models[pick % 2];
    const message = model.messages.find(({ awaits }) => awaits);
    if (!message) return;
    message.awaits = false;
    this.journal.push(() => this.queues[pick % 2].unblock(message.seq));
    this.journal.at(-1)();
  }

  pause({ pick, paused }) {
    this.models[pick % 2].paused = paused;
    this.engine.setPaused(this.queues[pick % 2], paused);
  }

  subscribe({ pick, ...selection }) {
    const worker = { client: this.clients[pick % 2], ready: true, barriers: new Set() };
    worker.subscriber = new SubscriberOf(worker.client, {
      get ready() {
        return worker.ready;
      },
      deliver: (lease, seq, count) => {
        if (lease.barrier) worker.barriers.add(`${lease.queue.name} ${seq}`);
        else this.delivered(worker, lease, seq, count);
      },
    });
    this.workers.push(worker);
    this.replace(selection, worker);
  }

  replace({ queues, backlog, divisor }, worker) {
    if (!worker) return;
    worker.divisor = divisor;
    worker.matches = (seq) => seq % divisor === 0;
    worker.models = queues.map((index) => this.models[index]);
    worker.backlog = Math.min(backlog, ...worker.models.map((model) => model.rules.maxPerSubscriptionBacklog));
    const selector = divisor > 1 ? { key: String(divisor), matches: worker.matches } : undefined;
    this.engine.subscribe(worker.subscriber, new Map(queues.map((index) => [this.queues[index], selector])), backlog);
  }

  leave({ how }, worker) {
    if (!worker) return;
    const together = this.held(worker).length > 1;
    this.workers = this.workers.filter((other) => other !== worker);
    this.engine.unsubscribe(worker.subscriber, how, this.now);
    worker.absence = { failure: how === 'disconnect' ? { together } : undefined };
    for (const model of this.models) {
      for (const lease of model.leases.filter((lease) => lease.worker === worker)) {
        if (how === 'clean') model.endLease(lease);
        else model.orphan(lease, worker.absence.failure, this.now);
      }
    }
  }

  stop(_, worker) {
    if (!worker) return;
    Object.assign(worker, { models: [], backlog: 1 });
    this.engine.stop(worker.subscriber);
  }

  /** A client falls silent, or is heard again. */
  hush({ pick }) {
    this.clients[pick % 2].silent = !this.clients[pick % 2].silent;
    for (const { subscriber } of this.workers) this.engine.wake(subscriber);
  }

  /** A client has reclaimed all that it wants. */
  releaseRest({ pick }) {
    const client = this.clients[pick % 2];
    this.engine.grace.release(client.id);
    for (const model of this.models) {
      model.leases = model.leases.filter(({ worker }) => worker.client !== client || !worker.absence);
    }
  }

  toggle(_, worker) {
    if (!worker) return;
    worker.ready = !worker.ready;
    this.engine.wake(worker.subscriber);
  }

  ackAny({ pick }) {
    this.settle({ op: 'ack' }, { index: pick % 2, client: newClient(), seq: pick % this.nextSeq });
  }

  settle({ op, delayMs, together }, delivery) {
    const { index, client, token, seq } = delivery;
    const { now } = this;
    const [queue, model, ranges] = [this.queues[index], this.models[index], [seq, 1]];
    const heir = this.workers.findLast((worker) => worker.client === client);
    if (op === 'reclaim' && !(heir && model.leaseOf(seq)?.worker.absence)) return;
    const [actual, expected] = {
      release: () => [queue.release(client, token, ranges), model.release(delivery)],
      reclaim: () => [queue.reclaim(heir.subscriber, token, ranges, now), model.reclaim(delivery, heir, now)],
      ack: () => [queue.ack(client, ranges), model.ack(client, seq)],
      cancel: () => [
        queue.cancel(client, token, ranges, { wallMs: now.wallMs, delayMs, together }),
        model.cancel(delivery, delayMs, together, now),
      ],
      defer: () => [
        queue.defer(client, token, ranges, now.wallMs + delayMs),
        model.defer(delivery, now.wallMs + delayMs),
      ],
      expire: () => [queue.expire(client, token, ranges), model.expire(delivery)],
      extend: () => [queue.extend(client, token, ranges, now), model.extend(delivery, now)],
    }[op]();
    expect(actual).toEqual(expected);
  }

  wait({ ms }) {
    this.now = { ...this.now, wallMs: this.now.wallMs + ms, monotonicMs: this.now.monotonicMs + ms };
  }

  held(worker) {
    return this.models.flatMap((model) => model.leases).filter((lease) => lease.worker === worker);
  }

  workersOf(model) {
    return this.workers.filter((worker) => worker.models.includes(model));
  }

  /** What the worker has room for in the model's queue, in order. */
  lineOf(model, worker) {
    if (!worker.ready || worker.client.silent || this.held(worker).length >= worker.backlog) return [];
    if (model.leases.length >= (model.rules.maxBacklog ?? Infinity)) return [];
    return model.line(this.now).filter(({ seq }) => worker.matches(seq));
  }

  /**
   * The messages that the model's queue may give the worker now: one, or with fairness the foremost of each key. When
   * its phase changes is left to the engine, and whose turn it is to fairness.test.ts.
   */
  nextFor(model, worker) {
    const { fairnessKey, ratePerKey, maxBacklogPerKey } = model.rules;
    let line = this.lineOf(model, worker);
    const phase = worker.subscriber.turn?.phase;
    const isAlike = (a, b) => a.fairKey === b.fairKey && (!fairnessKey || !a.suspect === !b.suspect);
    const hasSuspect = (message) => line.some(({ suspect, fairKey }) => suspect && fairKey === message.fairKey);
    if (ratePerKey ?? maxBacklogPerKey) line = line.filter((message) => message.suspect || !hasSuspect(message));
    if (phase === 'drain' || (phase === 'try' && this.held(worker).some(({ suspect }) => suspect))) return [];
    if (phase || worker.backlog > 1) line = line.filter(({ suspect }) => Boolean(suspect) === (phase === 'try'));
    return line.filter((message) => line.find((other) => isAlike(message, other)) === message).map(({ seq }) => seq);
  }

  delivered(worker, { queue, token }, seq, count) {
    const model = this.models[queue.name];
    const takers = this.workersOf(model).filter((taker) => this.nextFor(model, taker).includes(seq));
    const load = (taker) => this.held(taker).length / taker.backlog;
    expect([takers.includes(worker), count]).toEqual([true, model.find(seq).failures + 1]);
    // With fairness, each filter has its own line of keys.
    const rivals = takers.filter((taker) => !model.rules.fairnessKey || taker.divisor === worker.divisor);
    if (
      model.rules.fairnessModel === 'proportional' &&
      !(model.rules.fairnessKey && model.messages.some(({ suspect }) => suspect))
    ) {
      expect(load(worker)).toBe(Math.min(...rivals.map(load)));
    }
    model.lease(seq, worker, token, this.now);
    this.deliveries.unshift({ index: Number(queue.name), client: worker.client, token, seq });
  }

  /** Whether the model could deliver something that the engine has not. */
  hasWork(model) {
    const workers = this.workersOf(model);
    const barrier = model.dueBarrier(this.now);
    if (barrier && workers.length > 0) return workers.every((worker) => worker.ready || !worker.matches(barrier.seq));
    const isOverlooked = (worker) => {
      const line = this.lineOf(model, worker);
      const isNext = model.rules.fairnessKey ? line[0] && line.every(({ suspect }) => suspect) : line[0]?.suspect;
      return isNext && !worker.subscriber.turn;
    };
    return workers.some((worker) => this.nextFor(model, worker).length > 0 || isOverlooked(worker));
  }

  run(step) {
    const recent = this.deliveries.slice(0, 6);
    if (step.op in this) this[step.op](step, this.workers[step.pick % this.workers.length]);
    else if (recent.length > 0) this.settle(step, recent[step.pick % recent.length]);
    for (const model of this.models) model.advance(this.now);
    runRounds(this.engine, this.now, this.onFact);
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
