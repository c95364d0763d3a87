import { systemClock } from '@millrace/base';

/** Gives the items some at a time, and lets the event loop turn before each lot. */
export async function* inSlices<T>(items: readonly T[], size: number): AsyncGenerator<T[]> {
  for (let from = 0; from < items.length; from += size) {
    await new Promise<void>((resolve) => systemClock.defer(resolve));
    yield items.slice(from, from + size);
  }
}

const SLICE_ITEMS = 256;

/** The text of `JSON.stringify` and a line break, with arrays at the top or one level down written in slices. */
export async function* jsonInSlices(value: object): AsyncGenerator<string> {
  if (Array.isArray(value)) yield* arrayInSlices(value);
  else {
    yield '{';
    const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
    for (const [index, [name, inner]] of entries.entries()) {
      yield `${index > 0 ? ',' : ''}${JSON.stringify(name)}:`;
      if (Array.isArray(inner)) yield* arrayInSlices(inner);
      else yield JSON.stringify(inner);
    }
    yield '}';
  }
  yield '\n';
}

async function* arrayInSlices(items: readonly unknown[]): AsyncGenerator<string> {
  let before = '[';
  for await (const slice of inSlices(items, SLICE_ITEMS)) {
    yield before + JSON.stringify(slice).slice(1, -1);
    before = ',';
  }
  yield items.length === 0 ? '[]' : ']';
}
