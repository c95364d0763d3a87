import type { VNode } from 'preact';
import type { Point } from '../history.ts';
import { Chart } from './chart.tsx';

const CHARTS: Record<string, Record<string, (point: Point) => number>> = {
  Messages: { Available: (at) => at.available, Leased: (at) => at.leased, Delayed: (at) => at.delayed },
  'Messages a second': { In: (at) => at.enqueued, Acked: (at) => at.acked, Failed: (at) => at.failed },
};

export function HistoryCharts({ points }: { points: Point[] }): VNode {
  return (
    <div class="charts">
      {Object.entries(CHARTS).map(([title, lines]) => (
        <Chart key={title} title={title} lines={lines} points={points} />
      ))}
    </div>
  );
}
