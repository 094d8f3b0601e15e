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

const KEY_STEPS: Partial<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageDown: -7,
  PageUp: 7,
  Home: -Infinity,
  End: Infinity,
};

interface Chart {
  pointAt: (index: number) => void;
  remove: () => void;
}

/** The pointer or the arrow keys pick a day, whose count is then shown and spoken. */
export function DayChart({ days, span }: { days: DayCount[]; span?: [number, number] }): VNode | null {
  const holder = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<number>();
  const series = fillDays(days, span);
  const counts = series.map(({ count }) => count);
  const chart = useRef<Chart>(undefined);
  useEffect(() => {
    chart.current = holder.current ? drawChart(holder.current, series, setPointed) : undefined;
    return chart.current?.remove;
  }, [JSON.stringify(series)]);
  const peak = counts.indexOf(Math.max(...counts));
  if (!counts[peak]) return null;
  const current = pointed !== undefined && pointed < series.length ? pointed : peak;
  const { day = 0, count = 0 } = series[current] ?? {};
  const text = `${current === pointed ? '' : 'Peak: '}${formatCrashes(count)} on ${formatDay(day)}`;
  const earlier = days.reduce((sum, it) => sum + (it.day < (series[0]?.day ?? 0) ? it.count : 0), 0);
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = KEY_STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const next = Math.max(0, Math.min(series.length - 1, current + step));
    chart.current?.pointAt(next);
    setPointed(next);
  };
  return (
    <Section title="Crashes per day" aside={<span class="muted">{text}</span>}>
      <div
        class="chart"
        ref={holder}
        role="slider"
        tabIndex={0}
        aria-label="Crashes per day"
        aria-valuemin={0}
        aria-valuemax={series.length - 1}
        aria-valuenow={current}
        aria-valuetext={text}
        onKeyDown={onKeyDown}
      />
      {earlier > 0 && (
        <p class="muted">The chart leaves out {formatCrashes(earlier)} from over two years before.</p>
      )}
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

function drawChart(holder: HTMLElement, series: DayCount[], onPoint: (index?: number) => void): Chart {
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
      padding: [8, 24, 0, 8],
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
      hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
    },
    [series.map((_, index) => index), series.map(({ count }) => count)],
    holder,
  );
  const resizes = new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height: HEIGHT }));
  const themes = new MutationObserver(() => chart.redraw());
  resizes.observe(holder);
  themes.observe(document.documentElement, { attributeFilter: ['style'] });
  return {
    pointAt: (index) => chart.setCursor({ left: chart.valToPos(index, 'x'), top: 0 }, false),
    remove() {
      resizes.disconnect();
      themes.disconnect();
      chart.destroy();
    },
  };
}
