import uPlot from 'uplot';
import { figure, NONE } from '../format.ts';
import { below } from '../widgets.ts';
import { colour, plotFigure, sideAxis, valueAxis } from './plot.ts';

/** About as many bins as the square root of the count, with round edges. A bin holds its lower edge. */
export function bins(sorted: readonly number[]): { width: number; centres: number[]; counts: number[] } {
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const rough = (most - least) / Math.min(50, Math.max(5, Math.sqrt(sorted.length)));
  const decade = 10 ** Math.floor(Math.log10(rough));
  const round = decade * ([1, 2, 5].find((factor) => 1.5 * factor * decade >= rough) ?? 10);
  // Counts that have a bin each stand in its middle.
  const [width, offset] = sorted.every(Number.isInteger) && round <= 1 ? [1, 0] : [round, 0.5];
  const binOf = (value: number): number => Math.floor(value / width + 1e-9);
  const counts = new Array<number>(binOf(most) - binOf(least) + 1).fill(0);
  for (const value of sorted) counts[binOf(value) - binOf(least)]++;
  return { width, counts, centres: counts.map((_, i) => (binOf(least) + i + offset) * width) };
}

function percentile(sorted: readonly number[], percent: number): number {
  const place = (percent / 100) * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low + (place % 1) * (high - low);
}

/** The values must not all be the same. */
export function histogram(title: string, axis: string, values: readonly number[]): HTMLElement {
  const sorted = values.toSorted((a, b) => a - b);
  const { width, centres, counts } = bins(sorted);
  const mean = sorted.reduce((sum, value) => sum + value, 0) / sorted.length;
  const percentiles = [50, 95, 99].map((percent) => `${percent}%: ${figure(percentile(sorted, percent))}`);
  const edges = (centre: number): string => `${figure(centre - width / 2, 8)} to ${figure(centre + width / 2, 8)}`;
  return plotFigure(
    title,
    {
      height: 240,
      cursor: { drag: { x: false }, y: false, points: { show: false } },
      scales: {
        x: { time: false, range: [centres[0] - width, centres[centres.length - 1] + width] },
        y: { range: [0, 1.1 * Math.max(...counts)] },
      },
      axes: [
        { ...valueAxis(axis), space: 70 },
        { ...sideAxis('Runs'), size: 50, incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4] },
      ],
      series: [
        { label: 'Bin', value: (_, centre: number | null) => (centre === null ? NONE : edges(centre)) },
        {
          ...{ label: 'Runs', fill: colour(0), width: 0, points: { show: false } },
          value: (_, count) => figure(count),
          paths: uPlot.paths.bars?.({ size: [0.92] }),
        },
      ],
    },
    [centres, counts],
    below([`Mean: ${figure(mean)}`, ...percentiles, `largest: ${figure(sorted.at(-1))}`].join(' · ')),
  );
}
