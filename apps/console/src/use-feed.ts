import { useEffect, useState } from 'preact/hooks';

/** Runs `read` whenever `inputs` change, and gives what it last showed. A read that was replaced shows nothing more. */
export function useFeed<Value>(
  read: (show: (value: Value) => void, signal: AbortSignal) => Promise<void>,
  inputs: unknown[],
): { value?: Value; error?: Error } {
  const [state, setState] = useState<{ value?: Value; error?: Error }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const update = (next: typeof state): void => {
      if (!signal.aborted) setState(next);
    };
    update({});
    read((value) => update({ value }), signal).catch((error: Error) => update({ error }));
    return () => controller.abort();
  }, inputs);
  return state;
}
