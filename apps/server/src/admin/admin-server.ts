import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Broker } from '../broker/broker.ts';
import type { Log } from '../log.ts';
import { HttpPort } from '../transport/http-port.ts';
import type { Listener } from '../transport/listen.ts';
import { refuseForeignPage, refuseNonAdmin } from './guard.ts';
import { queueFigures } from './queue-figures.ts';

type Answer = [status: number, body: unknown];

/** These need no credentials. */
const PROBES = new Set(['/healthz', '/readyz']);

/** The admin port: probes, and each queue's figures as JSON. */
export async function serveAdmin(broker: Broker, log: Log): Promise<Listener> {
  const { context } = broker;
  const routes: Map<string, () => Answer> = new Map<string, () => Answer>([
    ['/', () => [200, { routes: [...routes.keys()] }]],
    ['/healthz', () => [200, { status: 'ok' }]],
    ['/readyz', () => (broker.serving ? [200, { status: 'ready' }] : [503, { status: 'stopping' }])],
    ['/api/queues', () => [200, queueFigures(context)]],
  ]);
  const answer = async (request: IncomingMessage): Promise<Answer> => {
    const path = request.url!.split('?')[0]!;
    const refusal =
      refuseForeignPage(request, context.settings) ??
      (PROBES.has(path) ? undefined : await refuseNonAdmin(request, broker.gate));
    if (refusal) return [refusal.status, { error: refusal.error }];
    const route = routes.get(path);
    if (!route) return [404, { error: 'No such route. GET / lists them.' }];
    return request.method === 'GET' || request.method === 'HEAD' ? route() : [405, { error: 'Use GET.' }];
  };
  const port = new HttpPort(context.settings.admin, context.settings.limits, log);
  port.server.on('request', async (request, response) => {
    port.admit(request.socket);
    try {
      respond(response, await answer(request));
    } catch (error) {
      log.error({ err: error }, 'An admin request failed.');
      respond(response, [500, { error: "The request failed. The server's log says why." }]);
    }
  });
  return {
    url: await port.listen('http', '--admin'),
    prepare: (next) => port.prepare(next.admin, next.limits),
    close: () => port.close(),
  };
}

function respond(response: ServerResponse, [status, body]: Answer): void {
  const text = `${JSON.stringify(body)}\n`;
  response.writeHead(status, {
    'content-type': 'application/json',
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    ...(status === 401 && { 'www-authenticate': 'Basic realm="Millrace", charset="UTF-8"' }),
  });
  response.end(text);
}
