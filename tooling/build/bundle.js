import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { licences } from './licences.js';
import { restoreConst } from './restore-const.js';

// Bundled CommonJS dependencies call require, which an ES module lacks.
const REQUIRE =
  "import { createRequire as createBundleRequire } from 'node:module'; const require = createBundleRequire(import.meta.url);";

export const clean = () => rm('dist', { recursive: true, force: true });

const bundledFiles = new Set();

/** Bundles entry points with all their dependencies into `outdir`, beside the licences of all bundled so far. `options` are esbuild's. */
export async function bundle({ format = 'esm', platform = 'node', outdir = 'dist', ...options }) {
  const result = await build({
    bundle: true,
    outdir,
    target: 'es2022',
    format,
    platform,
    conditions: ['millrace-source'],
    external: ['utf-8-validate', 'msgpackr-extract'],
    alias: { bufferutil: fileURLToPath(new URL('word-mask.js', import.meta.url)) },
    outExtension: { '.js': format === 'cjs' ? '.cjs' : '.js' },
    banner: format === 'esm' && platform === 'node' ? { js: REQUIRE } : {},
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  for (const file of Object.keys(result.metafile.inputs)) bundledFiles.add(file);
  for (const file of result.outputFiles ? [] : Object.keys(result.metafile.outputs)) {
    if (/\.[cm]?js$/.test(file)) await writeFile(file, restoreConst(await readFile(file, 'utf8')));
  }
  await mkdir(outdir, { recursive: true });
  await writeFile(join(outdir, 'THIRD-PARTY-LICENSES.txt'), await licences(bundledFiles));
  return result;
}

/** Writes the types of an entry point in src/ as one file for each module format, with the private packages' types inlined. */
export async function bundleTypes(entry = 'index') {
  const types = await rollup({
    input: `src/${entry}.ts`,
    external: [/^node:/],
    plugins: [dts({ respectExternal: true, tsconfig: 'tsconfig.json', compilerOptions: { preserveSymlinks: false } })],
  });
  const { output } = await types.generate({ format: 'es' });
  const text = `/// <reference lib="esnext.disposable" />\n${output[0].code}`;
  await Promise.all([writeFile(`dist/${entry}.d.ts`, text), writeFile(`dist/${entry}.d.cts`, text)]);
}
