import type { IncomingMessage } from 'node:http';
import { type ErrorCode, MESSAGE_TYPES, type MessageType } from '@millrace/base';
import type { Reloaded } from '../reload.ts';
import type { Service } from '../service.ts';
import { type Field, oneOf, type Schema, type Shape, text, type Values } from './fields.ts';

export interface Answer {
  status: number;
  type: string;
  body: string | Buffer | AsyncIterable<string>;
  headers?: Record<string, string>;
}

/** One request, once it has passed its route's checks. */
export interface Call<Query = unknown, Body = unknown> {
  service: Service;
  request: IncomingMessage;
  reload(): Promise<Reloaded>;
  /** Aborts when the HTTP client has gone. */
  gone: AbortSignal;
  /** What stands in the path for its one placeholder, decoded. */
  name: string;
  query: Query;
  body: Body;
}

/** One row of the table of routes. The checks of a request and the OpenAPI document both come from it. */
export interface Route<Query extends Shape = Shape, Body extends Shape = Shape> {
  id: string;
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** `{topic}` is the rest of the path. Any other placeholder is one segment. */
  path: string;
  summary: string;
  /** With `user`, the broker judges the grants. */
  access: 'anyone' | 'user' | 'admin';
  /** Without this, the query is ignored. */
  query?: Query;
  /** The first of a repeated parameter counts. */
  allowsRepeats?: true;
  /** The fields of a JSON body. */
  body?: Body;
  /** `message`: the handler reads the bytes. `spec`: the catalogue checks the object, with its own advice. */
  bodyIs?: 'message' | 'spec';
  /** The schema of a JSON answer, or the media type of another. */
  gives: Schema | string;
  /** The statuses that it has for refusals, beyond `STATUSES`. */
  statuses?: Statuses;
  handle(call: Call<Values<Query>, Values<Body>>): Answer | Promise<Answer>;
}

export type Statuses = Partial<Record<ErrorCode, number>>;

/** Any other refusal is a 400. */
export const STATUSES: Statuses = {
  bad_credentials: 401,
  not_entitled: 403,
  limit_exceeded: 413,
  storage_full: 507,
  unavailable: 503,
  shutting_down: 503,
  too_many_connections: 503,
  outcome_unknown: 503,
};

export const JSON_TYPE = 'application/json';

export const TYPED: { type: Field<MessageType> } = {
  type: oneOf(MESSAGE_TYPES, 'The message type. By default json.'),
};

export const FILTER: Field<string> = text('Only messages that match this expression.');

/** Types a handler's values by its row's fields. */
export const route = <Query extends Shape, Body extends Shape>(row: Route<Query, Body>): Route =>
  row as unknown as Route;

export const json = (value: unknown, status = 200): Answer => ({
  status,
  type: JSON_TYPE,
  body: `${JSON.stringify(value)}\n`,
});
