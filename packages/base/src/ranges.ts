/** Sequence numbers as runs: `[first, count, first, count, …]`. */
export type Ranges = number[];

/** Appends to `ranges`, growing the last run when the new numbers follow it. */
export function pushRange(ranges: Ranges, first: number, count = 1): void {
  const length = ranges.length;
  if (length > 0 && ranges[length - 2]! + ranges[length - 1]! === first) ranges[length - 1]! += count;
  else ranges.push(first, count);
}

/** As `pushRange`, but the caller must keep the result: an empty array is replaced, since a push would reserve spare room. */
export function withRange(ranges: Ranges, first: number, count = 1): Ranges {
  if (ranges.length === 0) return [first, count];
  pushRange(ranges, first, count);
  return ranges;
}

export function toRanges(seqs: Iterable<number>): Ranges {
  const ranges: Ranges = [];
  for (const seq of seqs) pushRange(ranges, seq);
  return ranges;
}

export function rangesInclude(ranges: Ranges, seq: number): boolean {
  for (let i = 0; i < ranges.length; i += 2) {
    if (seq >= ranges[i]! && seq < ranges[i]! + ranges[i + 1]!) return true;
  }
  return false;
}

export function countRanges(ranges: Ranges): number {
  let count = 0;
  for (let i = 1; i < ranges.length; i += 2) count += ranges[i]!;
  return count;
}

export function forEachInRanges(ranges: Ranges, visit: (seq: number) => void): void {
  for (let i = 0; i < ranges.length; i += 2) {
    const end = ranges[i]! + ranges[i + 1]!;
    for (let seq = ranges[i]!; seq < end; seq++) visit(seq);
  }
}

/** The same messages in order and once each, since a request may name one twice. */
export function distinctRanges(ranges: Ranges): Ranges {
  if (ranges.every((first, i) => i === 0 || i % 2 === 1 || first >= ranges[i - 2]! + ranges[i - 1]!)) return ranges;
  const starts = ranges.flatMap((_, i) => (i % 2 === 0 ? i : [])).sort((a, b) => ranges[a]! - ranges[b]!);
  const merged: Ranges = [];
  let end = 0;
  for (const i of starts) {
    const first = Math.max(end, ranges[i]!);
    end = Math.max(end, ranges[i]! + ranges[i + 1]!);
    if (end > first) pushRange(merged, first, end - first);
  }
  return merged;
}
