import { bundle, bundleTypes, clean } from '@millrace/build';
import { bundleConsole } from '@millrace/console';

await clean();
const define = { CONSOLE_FILES: JSON.stringify(await bundleConsole()) };
await bundle({ entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' }, define });
await bundle({ entryPoints: ['src/index.ts'], format: 'cjs', define });
await bundleTypes();
