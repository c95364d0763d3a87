import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Undefined where there is none, so that a suite can say `describe.skipIf(!chromiumPath)`. */
export const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((directory) => ['chromium', 'chromium-browser'].map((name) => join(directory, name)))
  .find((path) => existsSync(path));

if (!chromiumPath) process.stderr.write('Skipping the browser tests: chromium is not on the PATH.\n');

/** A headless browser, which the caller must close. */
export function launchChromium() {
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  return chromium.launch({ executablePath: chromiumPath, args });
}
