import type { Value } from '@millrace/expression';

/** Tells apart values that compare as equal but encode differently, such as 7 and "7". */
export function spellingOf(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return `[${value.map(spellingOf)}]`;
  return `{${Object.entries(value).map(spellingOf)}}`;
}
