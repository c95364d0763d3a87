import { destination, pino } from 'pino';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'silent';

interface LogMethod {
  (message: string): void;
  (fields: object, message: string): void;
}

export type Log = Record<Exclude<LogLevel, 'silent'>, LogMethod>;

/** JSON lines on standard error, written at once so that a crash loses none. */
export function createLog(level: LogLevel): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ fd: 2, sync: true }),
  );
}
