import type { VNode } from 'preact';

export function HeaderList({ headers }: { headers: Record<string, string> }): VNode {
  return (
    <ul class="headers">
      {Object.entries(headers).map(([name, value]) => (
        <li key={name}>
          <b>{name}</b> {value}
        </li>
      ))}
    </ul>
  );
}
