export { formatAddress } from './address.ts';
export { ConfigError, type Problem } from './config-error.ts';
export { describeSettings } from './describe-settings.ts';
export { loadSettings, type ServeOptions } from './load-settings.ts';
export type * from './settings.ts';
export * from './topic-pattern.ts';
