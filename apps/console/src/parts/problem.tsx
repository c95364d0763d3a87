import type { VNode } from 'preact';

export function Problem({ error }: { error: Error | undefined }): VNode | null {
  return error ? (
    <p role="alert" class="problem">
      {error.message}
    </p>
  ) : null;
}
