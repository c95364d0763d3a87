import type { MillraceError } from '@millrace/protocol';
import { badArgument, checkFunction } from './checks.ts';
import type { ClientEvent } from './types.ts';

type Listener = (error?: MillraceError) => void;

/** The application's event listeners. One that throws disturbs neither the others nor the client. */
export class Listeners {
  readonly #byEvent = new Map<ClientEvent, Set<Listener>>([
    ['connected', new Set()],
    ['disconnected', new Set()],
    ['error', new Set()],
  ]);

  add(event: ClientEvent, listener: Listener): () => void {
    const listeners = this.#byEvent.get(event);
    if (!listeners) throw badArgument('The event', `one of ${[...this.#byEvent.keys()].join(', ')}`, event);
    checkFunction('The listener', listener);
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  emit(event: ClientEvent, error?: MillraceError): void {
    const listeners = [...this.#byEvent.get(event)!];
    if (event === 'error' && listeners.length === 0) console.error('millrace:', error);
    for (const listener of listeners) {
      try {
        listener(error);
      } catch (thrown) {
        console.error(`millrace: a listener for "${event}" threw:`, thrown);
      }
    }
  }
}
