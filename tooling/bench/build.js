import { bundle, clean } from '@millrace/build';

await clean();
// Only the run that uses a peer's client loads it.
await bundle({
  entryPoints: ['src/main.ts', 'src/client-main.ts', 'src/stall-probe.ts'],
  external: ['amqplib', 'bullmq', 'utf-8-validate', 'msgpackr-extract'],
});
