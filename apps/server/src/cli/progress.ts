const TERMINAL_EVERY_MS = 200;
const LOG_EVERY_MS = 2000;
const CLEAR_LINE = '\r\x1b[K';

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Shows `describe()` on standard error as it changes, until the returned function is called. */
export function showProgress(describe: () => string): () => void {
  const terminal = process.stderr.isTTY;
  let shown = describe();
  const timer = setInterval(
    () => {
      const text = describe();
      if (text === shown) return;
      shown = text;
      process.stderr.write(terminal ? `${CLEAR_LINE}${text} ` : `${text}\n`);
    },
    terminal ? TERMINAL_EVERY_MS : LOG_EVERY_MS,
  );
  return () => {
    clearInterval(timer);
    if (terminal) process.stderr.write(CLEAR_LINE);
  };
}
