import { forEachInRanges, toRanges } from '@millrace/base';
import { QueueEngine } from '../engine.ts';
import { SubscriberOf } from '../leases/lease.ts';
import { DEFAULT_RULES } from '../rules.ts';
import { newClient, runRound, runRounds } from './drive.ts';

/** An engine with a fake clock, in which every step runs to its end. */
export class Rig {
  facts = [];
  now = { wallMs: 1_000_000, monotonicMs: 0, stalledMs: 0 };
  engine = new QueueEngine('t');
  onFact = (queue, fact) => this.facts.push({ queue: queue.key, ...fact });
  nextSeq = 1;

  queue(rules = {}, name = 'q') {
    const queue = this.engine.createQueue(name, name);
    this.engine.setRules(queue, { ...DEFAULT_RULES, maxPerSubscriptionBacklog: 100, ...rules }, this.now);
    return queue;
  }

  publish(queue, count = 1, lifeMs = null) {
    queue.enqueue(this.nextSeq, count, { expiresAtMs: lifeMs === null ? undefined : this.now.wallMs + lifeMs });
    this.nextSeq += count;
    this.settle();
  }

  subscribe(queues, backlog = 1, matches = undefined, client = newClient()) {
    const worker = { client, ready: true, got: [], counts: [], lost: [], leases: new Map() };
    worker.subscriber = new SubscriberOf(client, {
      get ready() {
        return worker.ready;
      },
      deliver(lease, seq, deliveryCount) {
        worker.got.push(seq);
        worker.counts.push(deliveryCount);
        worker.leases.set(seq, lease);
      },
      lost: (_lease, ranges) => forEachInRanges(ranges, (seq) => worker.lost.push(seq)),
    });
    const settling =
      (action) =>
      (seq, lease = worker.leases.get(seq)) =>
        this.step(() => action(lease, toRanges([seq])));
    worker.ack = settling((lease, ranges) => lease.queue.ack(client, ranges));
    worker.cancel = settling((lease, ranges) =>
      lease.queue.cancel(client, lease.token, ranges, { wallMs: this.now.wallMs }),
    );
    worker.extend = settling((lease, ranges) => lease.queue.extend(client, lease.token, ranges, this.now));
    worker.leave = (how) => this.step(() => this.engine.unsubscribe(worker.subscriber, how, this.now));
    worker.replace = (next, size, test) =>
      this.step(() =>
        this.engine.subscribe(
          worker.subscriber,
          new Map([next].flat().map((queue) => [queue, test && { key: String(test), matches: test }])),
          size,
        ),
      );
    worker.replace(queues, backlog, matches);
    return worker;
  }

  wait(ms) {
    this.now = { ...this.now, wallMs: this.now.wallMs + ms, monotonicMs: this.now.monotonicMs + ms };
    this.settle();
  }

  step(action) {
    const result = action();
    this.settle();
    return result;
  }

  settle() {
    runRounds(this.engine, this.now, this.onFact);
  }

  round(bytesOf) {
    runRound(this.engine, this.now, this.onFact, bytesOf);
  }
}
