/** A sync that usually takes longer never holds the event loop. */
const HOLD_MS_MAX = 2;
/** A sync that is quicker than this ends before other work could make up for the trip through the thread pool. */
const BRIEF_MS = 0.4;
const IN_PLACE_BYTES_MAX = 64 * 1024;
/** So little is the work of a request or two, and there is most likely nothing to read meanwhile. */
const LONE_BYTES_MAX = 2048;
/** A sync in the thread pool seems as slow as the event loop is busy, so now and then one is timed in place. */
const PROBE_EVERY = 32;

/** Decides whether a file's next sync is made in place, or in the thread pool while the event loop goes on reading. */
export class SyncPace {
  #usualMs = HOLD_MS_MAX;
  #inPlaceMs = 0;
  #sinceInPlace = 0;

  isInPlace(unsyncedBytes: number): boolean {
    if (this.#usualMs >= HOLD_MS_MAX || unsyncedBytes > IN_PLACE_BYTES_MAX) return false;
    return unsyncedBytes <= LONE_BYTES_MAX || this.#inPlaceMs < BRIEF_MS || this.#sinceInPlace >= PROBE_EVERY;
  }

  note(tookMs: number, wasInPlace: boolean): void {
    this.#usualMs += (tookMs - this.#usualMs) / 4;
    this.#sinceInPlace = wasInPlace ? 0 : this.#sinceInPlace + 1;
    // One slow sync must not pass for a slow disk, and one quick sync shows that the disk is not slow.
    if (wasInPlace) this.#inPlaceMs = Math.min(tookMs, this.#inPlaceMs + BRIEF_MS / 8);
  }
}
