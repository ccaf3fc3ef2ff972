// Plots of a table's columns over time, above each other.
import uPlot from 'uplot';
import type { Row } from '../csv.ts';
import { NONE } from '../format.ts';
import { runsOf, withGaps } from './gaps.ts';
import { colour, plotFigure, readout, sideAxis, TIME_SERIES, timeAxis } from './plot.ts';

export interface Line {
  readonly label: string;
  readonly value: (row: Row) => number | null;
  readonly style?: uPlot.Series;
}

export interface Panel {
  readonly title: string;
  /** With the unit. */
  readonly axis: string;
  readonly lines: readonly Line[];
  /** If the values 0, 1, 2 and so on stand for these. */
  readonly states?: readonly string[];
  readonly fromZero?: boolean;
  readonly height?: number;
}

export type Range = readonly [start: number, stop: number];

/** A line cannot show a value that has no neighbour, or a run of them that is narrower than a pixel. */
function shortRuns(plot: uPlot, series: number, isAllShown: boolean): number[] | null {
  if (isAllShown) return null;
  const x = (i: number): number => plot.valToPos(plot.data[0][i], 'x');
  return runsOf(plot.data[series] as (number | null)[]).flatMap(([from, to]) => (x(to) - x(from) < 2 ? from : []));
}

function sideOf({ axis, states, fromZero }: Panel): { scale: uPlot.Scale; axis: uPlot.Axis } {
  if (!states) return { scale: fromZero ? { range: (_, _min, max) => [0, 1.1 * max || 1] } : {}, axis: sideAxis(axis) };
  return {
    scale: { range: [-0.6, states.length - 0.4] },
    axis: {
      ...sideAxis(axis),
      splits: () => [...states.keys()],
      values: () => states.map((state) => state.slice(0, 32)),
    },
  };
}

export function timePanels(
  table: readonly Row[],
  panels: readonly Panel[],
  [start, stop]: Range,
  onZoom?: (range: Range | undefined) => void,
): HTMLElement[] {
  const { times, rows } = withGaps(table);
  const onSelect = (plot: uPlot): void => {
    const { left, width } = plot.select;
    if (width > 3) onZoom?.([plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')]);
  };
  return panels.map((panel) => {
    const { title, lines, states, height = 220 } = panel;
    const side = sideOf(panel);
    const series = lines.map(({ label, style }, i): uPlot.Series => ({
      ...{ label, stroke: colour(i), width: 1.25, pxAlign: 0 },
      value: states ? (_, state: number | null) => (state === null ? NONE : states[state]) : readout,
      ...(states && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
      ...style,
      points: { size: 4, fill: style?.stroke ?? colour(i), filter: shortRuns, ...style?.points },
    }));
    const element = plotFigure(
      title,
      {
        height,
        scales: { x: { time: false, range: start < stop ? [start, stop] : [start - 1, stop + 1] }, y: side.scale },
        axes: [timeAxis(), side.axis],
        series: [TIME_SERIES, ...series],
        cursor: {
          y: false,
          drag: { x: onZoom !== undefined, setScale: false },
          sync: { key: 'time', filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
        },
        hooks: { setSelect: [onSelect] },
      },
      [times, ...lines.map(({ value }) => rows.map((row) => row && value(row)))],
    );
    element.addEventListener('dblclick', () => onZoom?.(undefined));
    return element;
  });
}
