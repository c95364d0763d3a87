import { bundle, bundleTypes, clean } from '@millrace/build';

await clean();
await bundle({ entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' } });
await bundle({ entryPoints: ['src/index.ts'], format: 'cjs' });
await bundleTypes();
