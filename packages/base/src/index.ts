export {
  BOOKMARK_START,
  type Bookmark,
  formatBookmark,
  parseBookmark,
  parseStartPoint,
  type StartPoint,
} from './bookmark.ts';
export type { Clock } from './clock.ts';
export { Chain } from './collections/chain.ts';
export { Heap, type HeapEntry } from './collections/heap.ts';
export { lastWhere } from './collections/last-where.ts';
export { SmallMap } from './collections/small-map.ts';
export { Deadlines, type Instant, type Sleeper } from './deadlines.ts';
export { type ErrorCode, errorMessage, MillraceError } from './errors.ts';
export {
  DEFAULT_LIMITS,
  DEFAULT_PORT,
  EXPRESSION_BYTES_MAX,
  EXPRESSION_DEPTH_MAX,
  FRAME_BYTES_MAX,
  LIMITS,
  type Limits,
  MESSAGE_BYTES_CEILING,
  MESSAGE_BYTES_MAX,
  nameLimit,
  TOPIC_LENGTH_MAX,
} from './limits.ts';
export type { Log, LogLevel } from './log.ts';
export { isMessageType, MESSAGE_TYPES, type MessageType } from './message-type.ts';
export { checkShape } from './msgpack/check-shape.ts';
export { pack, unpack, unpackAll, unpackBody } from './msgpack/msgpack.ts';
export { PackBuffer } from './msgpack/pack-buffer.ts';
export { unpackPlain } from './msgpack/unpack-plain.ts';
export { nearestName } from './nearest-name.ts';
export {
  countRanges,
  distinctRanges,
  forEachInRanges,
  pushRange,
  type Ranges,
  rangesInclude,
  toRanges,
  withRange,
} from './ranges.ts';
export {
  type Cause,
  DROP_REASONS,
  type DropReason,
  type EndReason,
  type FailureReason,
  isDropReason,
  type OutOfFocusReason,
} from './reasons.ts';
export { systemClock } from './system-clock.ts';
export { TopicCache } from './topic-cache.ts';
export { TopicIndex, type TopicMatcher } from './topic-index.ts';
export { topicKey } from './topic-key.ts';
export { decodeStrictly, readXmlText, xmlEncoding } from './xml-encoding.ts';
