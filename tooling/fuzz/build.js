import { bundle, clean } from '@millrace/build';

await clean();
await bundle({ entryPoints: ['src/main.ts', 'src/worker.ts'] });
