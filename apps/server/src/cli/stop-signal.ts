/** A launcher such as npx passes on the Ctrl-C that the terminal has already sent, so one press may come twice. */
const ECHO_MS = 250;

/**
 * Aborts on the first SIGINT or SIGTERM, so that a command can finish cleanly. A second one calls `halt`, which must
 * end the process.
 */
export function stopSignal(halt: (signal: NodeJS.Signals) => void = dieOf): AbortSignal {
  const controller = new AbortController();
  let firstAtMs: number | undefined;
  const stop = (signal: NodeJS.Signals) => {
    if (firstAtMs === undefined) {
      firstAtMs = performance.now();
      controller.abort();
      // With no listener, a second signal ends even a process whose event loop is blocked.
      if (halt === dieOf) setTimeout(() => process.off('SIGINT', stop).off('SIGTERM', stop), ECHO_MS).unref();
    } else if (performance.now() - firstAtMs > ECHO_MS) halt(signal);
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}

/** Ends the process as the signal would with no listener, so that a shell sees why. */
export function dieOf(signal: NodeJS.Signals): void {
  process.removeAllListeners(signal);
  // Windows cannot send the others.
  process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : signal);
}
