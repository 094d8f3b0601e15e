import 'uplot/dist/uPlot.min.css';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { DayCount } from '../../src/model/bucket';
import { DAY, formatCrashes, formatDay } from './format';
import { Section } from './parts';

const HEIGHT = 150;
/** A clock that was set wrong must not squeeze the real days into a corner. */
const MOST_DAYS = 731;
const FEWEST_DAYS = 7;
const SHORT_DAY = new Intl.DateTimeFormat('en-US', { month: 'short', day: 'numeric', timeZone: 'UTC' });
const MONTH = new Intl.DateTimeFormat('en-US', { month: 'short', year: 'numeric', timeZone: 'UTC' });

export function DayChart({ days, span }: { days: DayCount[]; span?: [number, number] }): VNode | null {
  const holder = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<DayCount>();
  const series = fillDays(days, span);
  const key = JSON.stringify(series);
  useEffect(
    () =>
      holder.current ? drawChart(holder.current, series, (index) => setPointed(series[index])) : undefined,
    [key],
  );
  if (days.length === 0) return null;
  const peak = days.reduce((best, day) => (day.count > best.count ? day : best));
  const describe = ({ day, count }: DayCount): string => `${formatCrashes(count)} on ${formatDay(day)}`;
  return (
    <Section
      title="Crashes per day"
      aside={<span class="muted">{pointed ? describe(pointed) : `Peak: ${describe(peak)}`}</span>}
    >
      <div
        class="chart"
        ref={holder}
        role="img"
        aria-label={`Crashes per day. The peak is ${describe(peak)}.`}
      />
    </Section>
  );
}

function fillDays(days: DayCount[], span: [number, number] | undefined): DayCount[] {
  const [first, last] = span ?? [days[0]?.day ?? 0, days.at(-1)?.day ?? 0];
  const length = Math.min(MOST_DAYS, Math.max(FEWEST_DAYS, (last - first) / DAY + 1));
  const counts = new Map(days.map(({ day, count }) => [day, count]));
  return Array.from({ length }, (_, index) => last - (length - 1 - index) * DAY).map((day) => ({
    day,
    count: counts.get(day) ?? 0,
  }));
}

/** Returns a function that removes the chart. */
function drawChart(holder: HTMLElement, series: DayCount[], onPoint: (index: number) => void): () => void {
  // A canvas knows no CSS variables, so colours are read at each drawing.
  const color = (name: string) => () => getComputedStyle(holder).getPropertyValue(name);
  const axis = {
    stroke: color('--muted'),
    font: `11px ${getComputedStyle(holder).fontFamily}`,
    ticks: { show: false },
  };
  const labels = series.length > 300 ? MONTH : SHORT_DAY;
  const chart = new uPlot(
    {
      width: holder.clientWidth,
      height: HEIGHT,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false } },
      scales: {
        x: { time: false, range: [-0.5, series.length - 0.5] },
        y: { range: (_chart, _least, most) => [0, Math.max(most, 2)] },
      },
      axes: [
        {
          ...axis,
          size: 26,
          space: 70,
          grid: { show: false },
          incrs: [1, 2, 7, 14, 31, 61, 92, 183, 365],
          values: (_chart, indexes) => indexes.map((index) => labels.format(series[index]?.day ?? 0)),
        },
        {
          ...axis,
          size: 12 + 8 * String(Math.max(...series.map(({ count }) => count))).length,
          space: 28,
          grid: { stroke: color('--grid'), width: 1 },
          incrs: Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat(),
        },
      ],
      series: [
        {},
        {
          paths: uPlot.paths.bars?.({ size: [0.75, 28, 1] }),
          fill: color('--accent'),
          width: 0,
          points: { show: false },
        },
      ],
      hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? -1)] },
    },
    [series.map((_, index) => index), series.map(({ count }) => count)],
    holder,
  );
  const resizes = new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height: HEIGHT }));
  const themes = new MutationObserver(() => chart.redraw());
  resizes.observe(holder);
  themes.observe(document.documentElement, { attributeFilter: ['style'] });
  return () => {
    resizes.disconnect();
    themes.disconnect();
    chart.destroy();
  };
}
