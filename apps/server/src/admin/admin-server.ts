import type { IncomingMessage, ServerResponse } from 'node:http';
import { MillraceError } from '@millrace/protocol';
import type { Log } from '../log.ts';
import type { Service } from '../service.ts';
import { HttpPort } from '../transport/http-port.ts';
import type { Listener } from '../transport/listen.ts';
import { refuseForeignPage, refuseNonAdmin } from './guard.ts';

type Answer = [status: number, body: unknown];

/** These need no credentials. */
const PROBES = new Set(['/healthz', '/readyz']);

/** The admin port: probes, and each queue's figures as JSON. */
export async function serveAdmin(service: Service, log: Log): Promise<Listener> {
  const routes: Map<string, () => Answer | Promise<Answer>> = new Map<string, () => Answer | Promise<Answer>>([
    ['/', () => [200, { routes: [...routes.keys()] }]],
    ['/healthz', () => [200, { status: 'ok' }]],
    [
      '/readyz',
      () => {
        const { ready, ...body } = service.readiness();
        return [ready ? 200 : 503, body];
      },
    ],
    ['/api/queues', async () => [200, (await service.status()).queues]],
  ]);
  const answer = async (request: IncomingMessage): Promise<Answer> => {
    const path = request.url!.split('?')[0]!;
    const refusal =
      refuseForeignPage(request, service.settings) ??
      (PROBES.has(path) ? undefined : await refuseNonAdmin(request, service.gate));
    if (refusal) return [refusal.status, { error: refusal.error }];
    const route = routes.get(path);
    if (!route) return [404, { error: 'No such route. GET / lists them.' }];
    return request.method === 'GET' || request.method === 'HEAD' ? route() : [405, { error: 'Use GET.' }];
  };
  const port = new HttpPort(service.settings.admin, service.settings.limits, log);
  port.server.on('request', async (request, response) => {
    port.admit(request.socket);
    try {
      respond(response, await answer(request));
    } catch (error) {
      if (error instanceof MillraceError) return respond(response, [503, { error: error.message }]);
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
