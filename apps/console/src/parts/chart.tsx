import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import Plot from 'uplot';
import { formatNumber } from '../format.ts';
import type { Point } from '../history.ts';

// Each can be read on the light and on the dark background.
const COLOURS = ['#1098ad', '#37a24d', '#e8590c'];
const AXIS = { stroke: '#7d8794', grid: { stroke: '#7d879426', width: 1 }, ticks: { show: false } };
const HEIGHT_PX = 120;
const SPAN_SECONDS_MIN = 60;
const COMPACT = new Intl.NumberFormat(undefined, { notation: 'compact', maximumSignificantDigits: 3 });

interface ChartProps {
  title: string;
  points: Point[];
  /** Their names must stay the same for the life of the chart. */
  lines: Record<string, (point: Point) => number>;
}

/** Read from the data, since uPlot widens the bounds of a single point to years. */
function timeRange({ data }: Plot): [number, number] {
  const seconds = data[0] ?? [];
  const last = seconds[seconds.length - 1] ?? Date.now() / 1000;
  return [Math.min(seconds[0] ?? last, last - SPAN_SECONDS_MIN), last];
}

export function Chart({ title, points, lines }: ChartProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot | null>(null);
  useEffect(() => {
    const element = holder.current!;
    const series = Object.keys(lines).map(
      (label, index): Plot.Series => ({
        label,
        stroke: COLOURS[index],
        width: 2,
        points: { show: false },
        value: (self, value, line, at) =>
          formatNumber(at === null ? self.data[line]?.[self.data[0].length - 1] : value),
      }),
    );
    const chart = new Plot(
      {
        width: element.clientWidth,
        height: HEIGHT_PX,
        series: [{}, ...series],
        cursor: { y: false, drag: { x: false } },
        scales: {
          x: { range: timeRange },
          y: { range: (_, _least, most) => [0, Math.max(4, most * 1.1)] },
        },
        axes: [
          {
            ...AXIS,
            size: 28,
            space: 90,
            values: (_, ticks) => ticks.map((seconds) => new Date(seconds * 1000).toTimeString().slice(0, 8)),
          },
          { ...AXIS, size: 44, space: 22, values: (_, ticks) => ticks.map((tick) => COMPACT.format(tick)) },
        ],
      },
      undefined,
      element,
    );
    plot.current = chart;
    const observer = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT_PX }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      chart.destroy();
    };
  }, []);
  useEffect(() => {
    plot.current?.setData([
      points.map(({ atMs }) => atMs / 1000),
      ...Object.values(lines).map((read) => points.map(read)),
    ]);
  }, [points]);
  return (
    <section class="card">
      <h2>{title}</h2>
      <div ref={holder} />
    </section>
  );
}
