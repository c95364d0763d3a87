export { type ErrorCode, MillraceError } from '@millrace/protocol';
export type { AuthorizeRequest, Credentials } from './entitlements/hooks.ts';
export type { LogLevel } from './log.ts';
export { type Server, type ServerOptions, startServer } from './start-server.ts';
