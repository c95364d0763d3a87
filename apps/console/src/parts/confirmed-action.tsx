import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';

interface ConfirmedActionProps {
  verb: string;
  queue: string;
  filter: string;
  disabled: boolean;
  children: ComponentChildren;
  confirmed(): void;
}

/** Cancel comes first, so that it has the focus and a stray Enter does no harm. */
export function ConfirmedAction({ verb, queue, filter, disabled, children, confirmed }: ConfirmedActionProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  return (
    <>
      <button type="button" disabled={disabled} onClick={() => dialog.current?.showModal()}>
        {verb}…
      </button>
      <dialog ref={dialog} aria-label={verb}>
        <form method="dialog" class="stack">
          <h2>
            {verb} {queue}?
          </h2>
          <p>{children}</p>
          {filter ? (
            <p>
              Only those that match <code>{filter}</code>
            </p>
          ) : (
            <p>
              <b>No filter is applied, so this means all of them.</b>
            </p>
          )}
          <div class="row end">
            <button type="submit">Cancel</button>
            <button type="submit" class="danger" onClick={confirmed}>
              {verb}
            </button>
          </div>
        </form>
      </dialog>
    </>
  );
}
