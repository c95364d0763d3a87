import { bundle, bundleTypes, clean } from '@millrace/build';

await clean();
await bundle({ entryPoints: ['src/index.ts'] });
await bundle({ entryPoints: ['src/index.ts'], format: 'cjs' });
// msgpackr's usual build holds a `new Function`, which a strict Content-Security-Policy forbids.
await bundle({ entryPoints: ['src/browser.ts'], platform: 'browser', alias: { msgpackr: 'msgpackr/index-no-eval' } });
await bundleTypes();
