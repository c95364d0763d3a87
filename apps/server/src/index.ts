export { type ErrorCode, MillraceError } from '@millrace/protocol';
export type { LogLevel } from './log.ts';
export { type Server, type ServerOptions, startServer } from './start-server.ts';
