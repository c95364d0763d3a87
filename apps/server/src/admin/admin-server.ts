import { createServer } from 'node:http';
import type { Broker } from '../broker/broker.ts';
import type { Address } from '../config/settings.ts';
import { type Listener, listen, stopListening } from '../transport/listen.ts';
import { queueFigures } from './queue-figures.ts';

type Answer = [status: number, body: unknown];

/** The admin port: probes, and each queue's figures as JSON. */
export async function serveAdmin(address: Address, broker: Broker): Promise<Listener> {
  const routes: Map<string, () => Answer> = new Map<string, () => Answer>([
    ['/', () => [200, { routes: [...routes.keys()] }]],
    ['/healthz', () => [200, { status: 'ok' }]],
    ['/readyz', () => (broker.serving ? [200, { status: 'ready' }] : [503, { status: 'stopping' }])],
    ['/api/queues', () => [200, queueFigures(broker.context)]],
  ]);
  const http = createServer((request, response) => {
    const route = routes.get(request.url!.split('?')[0]!);
    let answer: Answer;
    if (!route) answer = [404, { error: 'No such route. GET / lists them.' }];
    else if (request.method !== 'GET' && request.method !== 'HEAD') answer = [405, { error: 'Use GET.' }];
    else answer = route();
    response.writeHead(answer[0], { 'content-type': 'application/json', 'cache-control': 'no-store' });
    response.end(`${JSON.stringify(answer[1])}\n`);
  });
  return { url: `http://${await listen(http, address, '--admin')}`, close: () => stopListening(http) };
}
