import { cpuUs, missingCpuTimes } from '../cpu-time.ts';
import { perSecond } from './pacing.ts';

export const CPU_FIGURE = 'server CPU µs a message';

/** Gives a function that reads the rate since now and, on Linux, what each message has cost the server and this process. */
export function startMeter({ pids }: { pids?: number[] }): (messages: number) => Record<string, number> {
  const marks = (): number[] => (pids && !missingCpuTimes() ? [cpuUs({ pids }), cpuUs({ pids: [process.pid] })] : []);
  const before = marks();
  const startMs = performance.now();
  return (messages) => {
    const rate = { 'messages/s': perSecond(messages, startMs) };
    const [server, client] = marks().map((us, index) => (us - before[index]!) / messages);
    return server === undefined ? rate : { ...rate, [CPU_FIGURE]: server, 'client CPU µs a message': client! };
  };
}
