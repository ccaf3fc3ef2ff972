// A uPlot in a captioned figure that follows its width, and the axes that all plots share.
import uPlot from 'uplot';
import { div, h, span } from '../dom.ts';
import type { Child } from '../dom.ts';
import { figure, isoOf, NONE } from '../format.ts';

/** After Okabe and Ito, so that the colour-blind can tell them apart. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#7a5c00', '#5b4b9e', '#555555'];
export const colour = (index: number): string => COLOURS[index % COLOURS.length];
export const [INK, ALARM] = ['#1c2733', '#c62f2f'];

const FONT = '12px system-ui, sans-serif';
const AXIS: uPlot.Axis = {
  ...{ stroke: '#55626f', font: FONT, labelFont: FONT, labelSize: 20 },
  grid: { stroke: '#e9edf1', width: 1 },
  ticks: { stroke: '#c9d1d9', width: 1, size: 4 },
};

export const valueAxis = (label: string): uPlot.Axis => ({
  ...AXIS,
  label,
  size: 28,
  values: (_, splits) => splits.map((value) => figure(value, 12)),
});

export const sideAxis = (label: string): uPlot.Axis => ({
  ...valueAxis(label),
  // Wide enough for most, so that plots above each other line up.
  size: (_, values: string[] | null) =>
    Math.max(76, 14 + 7 * Math.max(0, ...(values ?? []).map(({ length }) => length))),
});

const TIME_STEPS = [
  ...[0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30],
  ...[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => 60 * minutes),
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000].map((days) => 86_400 * days),
];

/** Its own ticks, since uPlot's follow the browser's zone. */
export const timeAxis = (label = 'Time (UTC)', leastStepS = 0): uPlot.Axis => ({
  ...{ ...AXIS, label, space: 90, size: 40 },
  incrs: TIME_STEPS.filter((step) => step >= leastStepS),
  values: (_plot, splits, _axis, _space, step) =>
    splits.map(isoOf).map((iso, i, all) => {
      const [date, clock] = [iso.slice(0, 10), iso.slice(11, step < 1 ? 23 : step < 60 ? 19 : 16)];
      if (step >= 86_400) return date;
      return i > 0 && all[i - 1].startsWith(date) ? clock : `${clock}\n${date}`;
    }),
});

export const TIME_SERIES: uPlot.Series = {
  label: 'UTC',
  value: (_, seconds: number | null) => (seconds === null ? NONE : isoOf(seconds).slice(0, 23).replace('T', ' ')),
};

export const readout = (_: uPlot, value: number | null | undefined): string => figure(value, 7);

export function legend(entries: Readonly<Record<string, string>>): HTMLElement {
  return div(
    'legend',
    Object.entries(entries).map(([text, background]) => {
      const swatch = span('swatch');
      swatch.style.background = background;
      return span('', swatch, text);
    }),
  );
}

/** `plot` is there once the figure is on the page. */
export type Figure = HTMLElement & { plot?: uPlot };

export function plotFigure(
  title: string,
  options: Omit<uPlot.Options, 'width'>,
  data: uPlot.AlignedData,
  ...notes: Child[]
): Figure {
  const host = div('plot');
  host.style.minHeight = `${options.height + (options.legend?.show === false ? 0 : 28)}px`;
  const element: Figure = h('figure', { 'aria-label': title }, h('figcaption', {}, title), host, notes);
  const observer = new ResizeObserver(() => {
    const size = { width: host.clientWidth, height: options.height };
    if (element.plot && !host.isConnected) {
      element.plot.destroy();
      observer.disconnect();
    } else if (size.width > 0 && size.width !== element.plot?.width) {
      // Drawing changes the host's height, which must not happen while sizes are being reported.
      requestAnimationFrame(() => {
        if (element.plot) element.plot.setSize(size);
        else element.plot = new uPlot({ padding: [10, 36, 0, 0], ...options, ...size }, data, host);
      });
    }
  });
  observer.observe(host);
  return element;
}
