import { bundle, bundleTypes, clean } from '@millrace/build';

await clean();
await bundle({ entryPoints: ['src/index.ts'] });
await bundle({ entryPoints: ['src/index.ts'], format: 'cjs' });
await bundleTypes();
