/** Time and scheduling, behind an interface so that tests and simulations can supply their own. */
export interface Clock {
  /** Milliseconds since 1970. It may step either way. */
  wallMs(): number;
  /** Milliseconds from an arbitrary start. It never steps. */
  monotonicMs(): number;
  /** Calls back once, after `delayMs`. Returns a function that cancels the call. */
  after(delayMs: number, callback: () => void): () => void;
  /** Calls back once the I/O that is ready now has been handled, with no timer. */
  defer(callback: () => void): void;
}

/** Timers overflow past this, and fire at once. */
const TIMER_MS_MAX = 2 ** 31 - 1;

export const systemClock: Clock = {
  wallMs: () => Date.now(),
  monotonicMs: () => performance.now(),
  after(delayMs, callback) {
    let timer: ReturnType<typeof setTimeout>;
    const wait = (leftMs: number): void => {
      timer =
        leftMs > TIMER_MS_MAX
          ? setTimeout(() => wait(leftMs - TIMER_MS_MAX), TIMER_MS_MAX)
          : setTimeout(callback, Math.max(0, Math.ceil(leftMs)));
    };
    wait(delayMs);
    return () => clearTimeout(timer);
  },
  // Browsers have no setImmediate, and their timers are clamped.
  defer: (callback) => void (typeof setImmediate === 'function' ? setImmediate(callback) : queueMicrotask(callback)),
};
