/**
 * Takes SIGHUP from now on. Once it is given a `reload`, the returned function runs it for each signal, one at a time.
 * Signals that come before then, or during a reload, cause one more.
 */
export function reloadSignal(stop: AbortSignal): (reload: () => Promise<void>) => void {
  let idle: (() => Promise<void>) | undefined;
  let wanted = false;
  const run = async (): Promise<void> => {
    const reload = idle;
    if (!reload) return;
    idle = undefined;
    while (wanted && !stop.aborted) {
      wanted = false;
      // The server logs why it kept the old configuration.
      await reload().catch(() => {});
    }
    idle = reload;
  };
  process.on('SIGHUP', () => {
    wanted = true;
    void run();
  });
  return (reload) => {
    idle = reload;
    void run();
  };
}
