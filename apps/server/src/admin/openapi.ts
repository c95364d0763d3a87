import { REVISION } from '@millrace/protocol';
import type { Schema, Shape } from './fields.ts';
import { JSON_TYPE, type Route, STATUSES } from './route.ts';
import { object, QUEUE_SPEC, QUEUE_STATUS, ref, STRING } from './schemas.ts';

const ACCESS: Record<Route['access'], string> = {
  anyone: 'It needs no credentials.',
  user: "If the server has users, it needs a logon, and the user's grants apply.",
  admin: 'If the server has users, it needs an admin.',
};

/** The OpenAPI 3.1 document for a table of routes. */
export function describeRoutes(routes: readonly Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  return {
    openapi: '3.1.0',
    info: { title: 'Millrace', description: 'The HTTP API of the admin port.', version: String(REVISION) },
    paths,
    components: {
      securitySchemes: { basic: { type: 'http', scheme: 'basic' } },
      schemas: {
        QueueSpec: schemaOf(QUEUE_SPEC),
        QueueStatus: QUEUE_STATUS,
        Error: object({ error: STRING }, { code: STRING }),
      },
    },
  };
}

function operation(route: Route): object {
  const { id, path, summary, access, query = {}, gives } = route;
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: STRING,
  }));
  const inQuery = Object.entries(query).map(([name, { schema, required }]) => ({
    name,
    in: 'query',
    required,
    description: schema.description,
    schema,
  }));
  const content = typeof gives === 'string' ? { [gives]: { schema: STRING } } : { [JSON_TYPE]: { schema: gives } };
  return {
    operationId: id,
    summary,
    description: ACCESS[access],
    // The empty entry stands for a server that has no users.
    security: access === 'anyone' ? [] : [{ basic: [] }, {}],
    parameters: [...inPath, ...inQuery],
    requestBody: requestBody(route),
    responses: { 200: { description: 'Done.', content }, ...refusals(route) },
  };
}

function requestBody({ body, bodyIs }: Route): object | undefined {
  if (bodyIs === 'message') return { description: 'The message, byte for byte.', content: { '*/*': {} } };
  if (bodyIs === 'spec') return { content: { [JSON_TYPE]: { schema: ref('QueueSpec') } } };
  if (!body || Object.keys(body).length === 0) return undefined;
  const required = Object.values(body).some((field) => field.required);
  return { required, content: { [JSON_TYPE]: { schema: schemaOf(body) } } };
}

function refusals({ access, statuses, gives }: Route): object {
  const content = { [JSON_TYPE]: { schema: ref('Error') } };
  const codes = new Map<number, string[]>();
  for (const [code, status] of Object.entries({ ...(access !== 'anyone' && STATUSES), ...statuses })) {
    codes.set(status, [...(codes.get(status) ?? []), code]);
  }
  // A probe that fails answers in the shape of one that passes.
  const shown = access === 'anyone' ? { [JSON_TYPE]: { schema: gives } } : content;
  return {
    ...Object.fromEntries([...codes].map(([status, all]) => [status, { description: all.join(', '), content: shown }])),
    default: { description: 'Any other failure. A bad request has the status 400.', content },
  };
}

function schemaOf(shape: Shape): Schema {
  const fields = Object.entries(shape);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(([name, { schema }]) => [name, schema])),
    required: fields.filter(([, { required }]) => required).map(([name]) => name),
    additionalProperties: false,
  };
}
