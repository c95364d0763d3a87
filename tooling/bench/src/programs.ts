import { spawnSync } from 'node:child_process';

/** Each peer's program, by the name of its flag: where it is looked for, unless the flag gives a path. */
const PLACES = {
  'redis-server': ['redis-server'],
  'valkey-server': ['valkey-server'],
  'nats-server': ['nats-server', '/usr/sbin/nats-server'],
  // Debian's command on the PATH is a wrapper that insists on the system's own user and directories.
  'rabbitmq-server': ['/usr/lib/rabbitmq/bin/rabbitmq-server'],
};

export type ProgramName = keyof typeof PLACES;

export const PROGRAM_NAMES = Object.keys(PLACES) as ProgramName[];

export interface Program {
  path: string;
  version: string;
}

export function setProgramPath(name: ProgramName, path: string): void {
  PLACES[name] = [path];
}

/** Throws if it is not installed. `versionOf` gives undefined for a path that has no such program. */
export function findProgram(name: ProgramName, versionOf = askVersion): Program {
  for (const path of PLACES[name]) {
    const version = versionOf(path);
    if (version) return { path, version };
  }
  const places = PLACES[name].map((path) => (path.includes('/') ? `at ${path}` : 'on the PATH'));
  throw new Error(`${name} is not ${places.join(' or ')}. Give its path with --${name}`);
}

function askVersion(path: string): string | undefined {
  return /\d+\.\d+\.\d+/.exec(spawnSync(path, ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[0];
}
