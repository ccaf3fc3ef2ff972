// One type's residuals, a colour for each station, in which points can be picked.
import type uPlot from 'uplot';
import { numberOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { secondsOf, sentence, words } from '../format.ts';
import { ALARM, colour, INK, plotFigure, readout, sideAxis, TIME_SERIES, timeAxis } from './plot.ts';

export interface Picking {
  readonly selected: ReadonlySet<Row>;
  readonly dragZooms: () => boolean;
  readonly add: (rows: readonly Row[]) => void;
  readonly toggle: (row: Row) => void;
}

const REACH_PX = 8;

const dots = (label: string, stroke: string, size: number, fill = stroke): uPlot.Series => ({
  ...{ label, stroke, value: readout, paths: () => null },
  points: { show: true, size, fill, width: 1.25 },
});

export function residualPlot(
  rows: readonly Row[],
  stations: readonly string[],
  { selected, dragZooms, add, toggle }: Picking,
): { element: HTMLElement; showSelection: () => void } {
  const [{ type, unit }] = rows;
  const own = stations.filter((station) => rows.some((row) => row.station === station));
  const times = rows.map(({ utc }) => secondsOf(utc));
  const column = (has: (row: Row) => boolean): (number | null)[] =>
    rows.map((row) => (has(row) ? numberOf(row.residual) : null));
  const fixed = [...own.map((name) => column(({ station }) => station === name)), column(({ used }) => used === '0')];
  const data = (): uPlot.AlignedData => [times, ...fixed, column((row) => selected.has(row))];

  /** A station that has been switched off in the legend cannot be picked. */
  const placed = (plot: uPlot): { row: Row; x: number; y: number }[] =>
    rows
      .map((row, i) => ({ row, x: plot.valToPos(times[i], 'x'), y: plot.valToPos(numberOf(row.residual) ?? NaN, 'y') }))
      .filter(({ row }) => plot.series[1 + own.indexOf(row.station)].show);

  const onDrag = (plot: uPlot): void => {
    const { left, top, width, height } = plot.select;
    if (width === 0 && height === 0) return;
    if (dragZooms()) {
      const x = { min: plot.posToVal(left, 'x'), max: plot.posToVal(left + width, 'x') };
      const y = { min: plot.posToVal(top + height, 'y'), max: plot.posToVal(top, 'y') };
      plot.setScale('x', x);
      plot.setScale('y', y);
    } else {
      const inside = placed(plot).filter(({ x, y }) => x >= left && x <= left + width && y >= top && y <= top + height);
      add(inside.map(({ row }) => row));
    }
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const listen = (plot: uPlot): void =>
    plot.over.addEventListener('click', ({ offsetX, offsetY }) => {
      const distance = ({ x, y }: { x: number; y: number }): number => Math.hypot(x - offsetX, y - offsetY);
      const near = placed(plot).filter((point) => distance(point) <= REACH_PX);
      if (near.length > 0 && !dragZooms()) toggle(near.reduce((a, b) => (distance(b) < distance(a) ? b : a)).row);
    });

  const [first, last] = [times[0], times[times.length - 1]];
  const margin = 0.02 * (last - first) || 60;
  const element = plotFigure(
    sentence(words(type)),
    {
      height: 250,
      scales: {
        // Unless it is zoomed, there is room for a box around the first and the last.
        x: {
          time: false,
          range: (_, min, max) => (min <= first && max >= last ? [first - margin, last + margin] : [min, max]),
        },
      },
      axes: [timeAxis(), sideAxis(`Observed − computed (${unit})`)],
      series: [
        TIME_SERIES,
        ...own.map((station) => dots(station || 'residual', colour(stations.indexOf(station)), 4)),
        dots('rejected', ALARM, 9, 'transparent'),
        dots('selected', INK, 12, '#1c273322'),
      ],
      cursor: { drag: { x: true, y: true, setScale: false, dist: 4 }, points: { show: false } },
      hooks: { setSelect: [onDrag], ready: [listen] },
    },
    data(),
  );
  const showSelection = (): void => {
    element.plot?.setData(data(), false);
    element.plot?.redraw(false);
  };
  return { element, showSelection };
}
