export type { Arrival, SavedContents, Traits } from './contents.ts';
export { QueueEngine } from './engine.ts';
export type { QueueFact, Removed } from './facts.ts';
export type { Lease } from './lease.ts';
export { type SavedSeqMap, SeqMap } from './packed/seq-map.ts';
export { NONE, type SavedSeqSet, SeqSet } from './packed/seq-set.ts';
export type { Queue, Settlement } from './queue.ts';
export type { Now, QueueRules } from './rules.ts';
export { type Client, type Sink, Subscriber } from './subscriber.ts';
