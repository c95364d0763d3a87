import type { Status } from '@millrace/client';
import { useEffect, useState } from 'preact/hooks';
import { extendHistory, type History } from './history.ts';
import type { Session } from './session.ts';

const POLL_MS = 1000;

interface Figures {
  status?: Status;
  history: History;
  error?: Error;
}

/** Polls the server. Through an outage it keeps the last figures, beside the error. */
export function useStatus(session: Session): Figures {
  const [figures, setFigures] = useState<Figures>({ history: new Map() });
  useEffect(() => {
    let stopped = false;
    const fail = (error?: Error): void => setFigures((last) => ({ ...last, error }));
    void session.client().then(async (client) => {
      client.on('disconnected', fail);
      while (!stopped) {
        await client.status().then((status) => {
          setFigures((last) => ({ status, history: extendHistory(last.history, status.queues, Date.now()) }));
        }, fail);
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    });
    return () => {
      stopped = true;
    };
  }, [session]);
  return figures;
}
