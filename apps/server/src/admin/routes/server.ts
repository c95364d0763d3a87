import { MillraceError } from '@millrace/base';
import type { Status } from '@millrace/protocol';
import type { Service } from '../../service.ts';
import { jsonInSlices } from '../../slices.ts';
import { METRICS_TYPE, renderMetrics } from '../metrics.ts';
import { type Answer, JSON_TYPE, json, type Route, route } from '../route.ts';
import { arrayOf, CLUSTER, object, ref, STATUS, STRING } from '../schemas.ts';

const largeJson = (value: object): Answer => ({ status: 200, type: JSON_TYPE, body: jsonInSlices(value) });

/** A queue that has left the configuration must not set off an alert. */
async function withoutRetired(service: Service): Promise<Status> {
  const status = await service.status();
  return { ...status, queues: status.queues.filter(({ retired }) => !retired) };
}

export const SERVER_ROUTES: Route[] = [
  route({
    id: 'getHealth',
    method: 'GET',
    path: '/healthz',
    summary: 'Answers while the process does',
    access: 'anyone',
    gives: object({ status: STRING }),
    handle: () => json({ status: 'ok' }),
  }),
  route({
    id: 'getReadiness',
    method: 'GET',
    path: '/readyz',
    summary: 'Says whether the server takes clients, and if not, why',
    access: 'anyone',
    gives: object({ status: STRING }, { cluster: CLUSTER }),
    statuses: { unavailable: 503 },
    handle({ service }) {
      const { ready, ...body } = service.readiness();
      return json(body, ready ? 200 : 503);
    },
  }),
  route({
    id: 'getStatus',
    method: 'GET',
    path: '/api/status',
    summary: "Gives the server's figures",
    access: 'admin',
    gives: STATUS,
    handle: async ({ service }) => largeJson(await service.status()),
  }),
  route({
    id: 'listQueues',
    method: 'GET',
    path: '/api/queues',
    summary: "Gives each queue's figures",
    access: 'admin',
    gives: arrayOf(ref('QueueStatus')),
    handle: async ({ service }) => largeJson((await withoutRetired(service)).queues),
  }),
  route({
    id: 'getMetrics',
    method: 'GET',
    path: '/metrics',
    summary: 'Gives the figures as Prometheus text',
    access: 'admin',
    gives: 'text/plain',
    handle: async ({ service }) => ({
      status: 200,
      type: METRICS_TYPE,
      body: renderMetrics(await withoutRetired(service)),
    }),
  }),
  route({
    id: 'reload',
    method: 'POST',
    path: '/api/reload',
    summary: 'Makes this instance read its configuration again',
    access: 'admin',
    gives: object({ name: STRING, notices: arrayOf(STRING) }),
    async handle({ reload }) {
      try {
        return json(await reload());
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        const message = `The configuration was not reloaded, and the old one stands. ${error.message}`;
        throw new MillraceError(error.code, message);
      }
    },
  }),
];
