import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

const ANSWER_MS_MAX = 10_000;

/**
 * Each peer's program, by the name of its flag. `places` is where it is looked for, unless the flag gives a path.
 * `versionOf` throws if the file is some other program.
 */
const PROGRAMS = {
  'redis-server': { places: ['redis-server'], versionOf: askVersion(/^Redis server v=(\S+)/) },
  'valkey-server': { places: ['valkey-server'], versionOf: askVersion(/^(?:Valkey server|Server) v=(\S+)/) },
  'nats-server': { places: ['nats-server', '/usr/sbin/nats-server'], versionOf: askVersion(/^nats-server: v(\S+)/) },
  // Debian's command on the PATH is a wrapper that insists on the system's own user and directories.
  'rabbitmq-server': { places: ['/usr/lib/rabbitmq/bin/rabbitmq-server'], versionOf: rabbitmqVersion },
};

export type ProgramName = keyof typeof PROGRAMS;

export const PROGRAM_NAMES = Object.keys(PROGRAMS) as ProgramName[];

export interface Program {
  path: string;
  version: string;
}

/** Throws unless that program is at this path. */
export function setProgramPath(name: ProgramName, path: string): void {
  if (!existsSync(path)) throw new Error(`There is no file at ${path}`);
  if (statSync(path).isDirectory()) throw new Error(`${path} is a directory. Give the path of ${name} itself`);
  PROGRAMS[name].places = [path];
  findProgram(name);
}

/** Throws if it is not installed. */
export function findProgram(name: ProgramName): Program {
  const { places, versionOf } = PROGRAMS[name];
  for (const path of places) {
    const version = versionOf(path);
    if (version) return { path, version };
  }
  const tried = places.map((path) => (path.includes('/') ? `at ${path}` : 'on the PATH'));
  throw new Error(`${name} is not ${tried.join(' or ')}. Give its path with --${name}`);
}

function askVersion(pattern: RegExp): (path: string) => string | undefined {
  return (path) => {
    const options = { encoding: 'utf8', timeout: ANSWER_MS_MAX, killSignal: 'SIGKILL' } as const;
    const { stdout, stderr, error } = spawnSync(path, ['--version'], options);
    const code = (error as NodeJS.ErrnoException | undefined)?.code;
    if (code === 'ENOENT' && !(path.includes('/') && existsSync(path))) return undefined;
    if (code === 'EACCES') throw new Error(`${path} is not executable`);
    if (code === 'ETIMEDOUT') throw new Error(`${path} did not answer --version in ${ANSWER_MS_MAX} ms`);
    if (error) throw new Error(`${path} could not be run: ${code}`);
    const version = pattern.exec(stdout)?.[1];
    if (version) return version;
    const [answer] = (stdout || stderr).split('\n');
    throw new Error(`${path} is some other program: it answers --version with ${JSON.stringify(answer)}`);
  };
}

/** The server has no flag for its version, but its own plugin's name gives it. */
function rabbitmqVersion(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const plugins = join(realpathSync(path), '../../plugins');
  const version = existsSync(plugins) && /^rabbit-([\d.]+\d)/m.exec(readdirSync(plugins).join('\n'))?.[1];
  if (!version) throw new Error(`${path} is some other program, or a wrapper: RabbitMQ is not in ${plugins}`);
  return version;
}
