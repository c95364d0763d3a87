import type { MessageType } from '@millrace/client';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { onSubmit } from '../parts/on-submit.ts';
import { Problem } from '../parts/problem.tsx';
import { link } from '../route.ts';
import { useTask } from '../use-task.ts';
import type { PageProps } from './page-props.ts';

const MESSAGE_TYPES: MessageType[] = ['json', 'msgpack', 'xml', 'fix', 'nvfix', 'binary'];

/** JSON goes as typed, so that long integers keep their digits. */
function readBody(text: string, type: MessageType): unknown {
  if (type === 'json' || type === 'msgpack') {
    try {
      const value: unknown = JSON.parse(text);
      if (type === 'msgpack') return value;
    } catch (cause) {
      throw new Error(`The body is not JSON: ${(cause as Error).message}`, { cause });
    }
  }
  return new TextEncoder().encode(type.endsWith('fix') ? text.replace(/␁|\r?\n/g, '\x01') : text);
}

function readHeaders(text: string): Record<string, string> {
  const lines = text.split(/\r?\n/).filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const colon = line.indexOf(':');
      if (colon < 1) throw new Error(`Write the header “${line}” as name: value.`);
      return [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
    }),
  );
}

export function PublishPage({ session, status, subject }: PageProps): VNode {
  const targets = [...status.queues, ...status.tables.filter(({ kind }) => kind === 'topic')];
  const [topic, setTopic] = useState(subject);
  const [chosenType, setChosenType] = useState<MessageType>('json');
  const knownType = targets.find(({ name }) => name === topic)?.messageType;
  const type = knownType ?? chosenType;
  const publish = useTask(async ({ body = '', headers = '', delay }: Record<string, string>) => {
    const options = { headers: readHeaders(headers), delayMs: delay ? Math.round(Number(delay) * 1000) : undefined };
    return (await session.client(type)).publish(topic, readBody(body, type), options);
  });
  const bookmark = publish.result?.bookmark;
  return (
    <>
      <h1>Publish</h1>
      <form class="card stack" onSubmit={onSubmit(publish.run)}>
        <div class="row">
          <label>
            Topic or queue
            <input list="targets" value={topic} onInput={(event) => setTopic(event.currentTarget.value)} required />
          </label>
          <datalist id="targets">
            {targets.map(({ name }) => (
              <option key={name} value={name} />
            ))}
          </datalist>
          <label>
            Message type
            <select
              value={type}
              disabled={knownType !== undefined}
              onChange={(event) => setChosenType(event.currentTarget.value as MessageType)}
            >
              {MESSAGE_TYPES.map((name) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          </label>
          <label>
            Delay in seconds
            <input name="delay" type="number" min="0" step="any" placeholder="None" />
          </label>
        </div>
        <label>
          Body
          <textarea name="body" class="code" rows={9} spellcheck={false} />
        </label>
        <label>
          Headers, one a line
          <textarea name="headers" class="code" rows={2} spellcheck={false} placeholder="name: value" />
        </label>
        <Problem error={publish.error} />
        {publish.result && (
          <p role="status" class="notice">
            {bookmark ? (
              <>
                Stored as <a href={link('trace', bookmark)}>{bookmark}</a>.
              </>
            ) : (
              'Sent. This topic is not journaled, so the message has no bookmark.'
            )}
          </p>
        )}
        <div class="row end">
          <button type="submit" class="primary" aria-busy={publish.busy}>
            Publish
          </button>
        </div>
      </form>
    </>
  );
}
