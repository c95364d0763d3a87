import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A new self-signed certificate for 127.0.0.1, which is its own authority. `elements` configure a port with it. */
export function certificate(name) {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-tls-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  const elements = { Certificate: join(directory, 'cert.pem'), PrivateKey: join(directory, 'key.pem') };
  const fixed =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -addext subjectAltName=IP:127.0.0.1';
  const own = ['-subj', `/CN=${name}`, '-out', elements.Certificate, '-keyout', elements.PrivateKey];
  execFileSync('openssl', [...fixed.split(' '), ...own], { stdio: 'pipe' });
  return { elements, cert: readFileSync(elements.Certificate), key: readFileSync(elements.PrivateKey) };
}
