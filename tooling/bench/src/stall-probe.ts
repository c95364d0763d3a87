// Loaded into the server by the stalls scenario. It notes each time that the event loop has been held up.
import { appendFileSync } from 'node:fs';

const NOTED_MS_MIN = 3;
let lastMs: number | undefined;

setInterval(() => {
  const heldMs = performance.now() - (lastMs ?? Infinity);
  if (heldMs > NOTED_MS_MIN) appendFileSync(process.env.STALL_FILE!, `${heldMs}\n`);
  lastMs = performance.now();
}, 1).unref();
