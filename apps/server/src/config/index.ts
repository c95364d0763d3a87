export { ConfigError } from './config-error.ts';
export { describeSettings } from './describe-settings.ts';
export { loadSettings, type ServeOptions } from './load-settings.ts';
