export type { SavedContents } from './contents.ts';
export { QueueEngine } from './engine.ts';
export type { Failed, QueueFact, Removed } from './facts.ts';
export type { Lease } from './lease-table.ts';
export { type SavedSeqMap, SeqMap } from './packed/seq-map.ts';
export { NONE, type SavedSeqSet, SeqSet } from './packed/seq-set.ts';
export type { Queue, Settlement } from './queue.ts';
export type { Now, QueueRules } from './rules.ts';
export { type Client, type Sink, Subscriber } from './subscriber.ts';
