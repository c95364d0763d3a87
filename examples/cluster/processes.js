import { spawn } from 'node:child_process';

const OUTPUT_LENGTH_MAX = 4000;
const running = new Set();

/** `output` holds the end of what it has printed, and `match` the first match of `ready` in that. */
export function launch(name, program, args, ready) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = new Promise((resolve) => child.once('close', resolve));
  const launched = {
    name,
    pid: child.pid,
    output: '',
    match: null,
    failed: false,
    kill() {
      running.delete(launched);
      child.kill('SIGKILL');
      return closed;
    },
  };
  const read = (text) => {
    launched.output = launched.output.slice(-OUTPUT_LENGTH_MAX) + text;
    launched.match ??= ready.exec(launched.output);
  };
  child.stdout.on('data', read);
  child.stderr.on('data', read);
  child.on('error', (error) => read(error.message));
  closed.then(() => {
    launched.failed = running.delete(launched);
  });
  running.add(launched);
  return launched;
}

export function allReady(processes) {
  const failed = processes.find((each) => each.failed);
  if (failed) throw new Error(`${failed.name} exited:\n${failed.output}`);
  return processes.every(({ match }) => match);
}

export function killAll() {
  return Promise.all([...running].map((each) => each.kill()));
}

process.on('exit', killAll);
