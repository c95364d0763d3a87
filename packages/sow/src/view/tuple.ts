import type { Scope } from '@millrace/expression';
import type { Row } from '../table.ts';

/** A row of each source, or undefined where the outer join found none. */
export type Tuple = readonly (Row | undefined)[];

/** The clock reads the time of the newest row, so that a tuple evaluates the same when it goes as when it came. */
export function scopeOf(tuple: Tuple): Scope {
  let nowMs = 0;
  for (const row of tuple) if (row && row.subject.timeMs > nowMs) nowMs = row.subject.timeMs;
  return { subjects: tuple.map((row) => row?.subject), aggregates: [], nowMs };
}

export function tupleKey(tuple: Tuple): string {
  return tuple.length === 1 ? tuple[0]!.key : JSON.stringify(tuple.map((row) => row?.key));
}

export function versionsOf(tuple: Tuple): number[] {
  return tuple.map((row) => row?.version ?? -1);
}

/** Versions of different tables cannot be compared, so the leftmost source that differs decides. */
export function latestFirst(a: { versions: readonly number[] }, b: { versions: readonly number[] }): number {
  for (let index = 0; index < a.versions.length; index++) {
    const difference = b.versions[index]! - a.versions[index]!;
    if (difference !== 0) return difference;
  }
  return 0;
}
