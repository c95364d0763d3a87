import { quantile } from './quantile.ts';
import type { Figures } from './workloads/workloads.ts';

const BAR_COLUMNS = 40;

export function formatNumber(value: number): string {
  return value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 2 : 0 });
}

/** Each figure's median and range for each system, and the ratio of the first system's median to the others', then a chart. */
export function report(runsBySystem: Map<string, Figures[]>, labels: Record<string, string> = {}): string {
  const [first, ...peers] = runsBySystem.keys();
  const values = (system: string, figure: string) => runsBySystem.get(system)!.map((run) => run[figure]!);
  const median = (system: string, figure: string) => quantile(values(system, figure), 0.5);
  const lines: string[] = [];
  for (const figure of Object.keys(runsBySystem.get(first!)![0]!)) {
    lines.push(figure);
    for (const system of runsBySystem.keys()) {
      const [least, middle, most] = [0, 0.5, 1].map((at) => formatNumber(quantile(values(system, figure), at)));
      lines.push(`  ${system.padEnd(10)} median ${middle!.padStart(9)}   range ${least} to ${most}`);
    }
    for (const peer of peers) {
      lines.push(`  ${first} / ${peer} = ${(median(first!, figure) / median(peer, figure)).toFixed(2)}`);
    }
    const largest = Math.max(...[first!, ...peers].map((system) => median(system, figure)));
    lines.push('');
    for (const system of runsBySystem.keys()) {
      const value = median(system, figure);
      const bar = '█'.repeat(value > 0 ? Math.ceil((value / largest) * BAR_COLUMNS) : 0).padEnd(BAR_COLUMNS);
      lines.push(`  ${system.padEnd(10)} ${bar} ${formatNumber(value).padStart(9)}  ${labels[system] ?? ''}`.trimEnd());
    }
  }
  return lines.join('\n');
}
