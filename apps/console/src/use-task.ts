import { useRef, useState } from 'preact/hooks';

interface TaskState<Result> {
  busy: boolean;
  result?: Result;
  error?: Error;
}

/** Tracks an action that a user starts. A second press while it runs does nothing. */
export function useTask<Input, Result>(
  task: (input: Input) => Promise<Result>,
): TaskState<Result> & { run(input: Input): void } {
  const [state, setState] = useState<TaskState<Result>>({ busy: false });
  const running = useRef(false);
  function run(input: Input): void {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    void task(input)
      .then(
        (result) => ({ result }),
        (error: Error) => ({ error }),
      )
      .then((outcome) => {
        running.current = false;
        setState({ busy: false, ...outcome });
      });
  }
  return { ...state, run };
}
