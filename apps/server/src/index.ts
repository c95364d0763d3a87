export { type ErrorCode, type LogLevel, MillraceError } from '@millrace/base';
export type { AuthorizeRequest, Credentials } from '@millrace/broker';
export type { QueueSpec } from '@millrace/catalog';
export type { ServerOptions } from './server-options.ts';
export { type Server, startServer } from './start-server.ts';
