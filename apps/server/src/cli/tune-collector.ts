import { setFlagsFromString } from 'node:v8';

/**
 * V8 counts buffers against the limit that starts a full collection, and sets that limit by the heap alone. A server
 * has a small heap and passes many buffers, so it would collect all the time. This fixes the limit at four times the
 * live heap, the most that V8 chooses by itself. It holds for the whole process, so `startServer` leaves it alone.
 */
export function tuneCollector(): void {
  if (process.execArgv.some((flag) => /^--heap.growing.percent/.test(flag))) return;
  setFlagsFromString('--heap-growing-percent=300');
}
