import type { ATTITUDE_FLAGS } from '@alidade/attitude';
import uPlot from 'uplot';
import type { Row } from '../csv.ts';
import { NONE, words } from '../format.ts';
import { runsOf } from './gaps.ts';
import { colour } from './plot.ts';
import type { Panel } from './time-panels.ts';

/** The type holds this to the original, without the filter coming into the bundle. */
const FLAGS: typeof ATTITUDE_FLAGS = {
  ...{ noSolution: 1, gap: 2, noGyro: 4, gyroOnly: 8, rejected: 16 },
  ...{ lost: 32, slew: 64, poorFit: 128, eclipse: 256, seam: 512 },
};

const BAR_PX = 10;

/** A bar over each run, no wider than the run unless that is too short to see. */
const bars: uPlot.Series.PathBuilder = (plot, series) => {
  const [times, lanes] = [plot.data[0], plot.data[series] as (number | null)[]];
  const [path, height] = [new Path2D(), BAR_PX * uPlot.pxRatio];
  for (const [from, to] of runsOf(lanes)) {
    const [left, right] = [from, to].map((i) => plot.valToPos(times[i], 'x', true));
    const width = Math.max(right - left, 2 * uPlot.pxRatio);
    path.rect((left + right - width) / 2, plot.valToPos(lanes[from] ?? 0, 'y', true) - height / 2, width, height);
  }
  return { fill: path };
};

/** A lane for the samples without a flag, and one for each flag that occurs. */
export function flagPanel(title: string, column: string, rows: readonly Row[]): Panel {
  const lanes = [['good', 0] as const, ...Object.entries(FLAGS)]
    .map(([name, bit]) => ({
      name: words(name),
      has: (row: Row) => (bit === 0 ? row[column] === '0' : (Number(row[column]) & bit) !== 0),
    }))
    .filter(({ has }) => rows.some(has));
  return {
    ...{ title, axis: 'Flag', height: 84 + 24 * lanes.length },
    states: lanes.map(({ name }) => name),
    lines: lanes.map(({ name, has }, lane) => ({
      label: name,
      value: (row) => (has(row) ? lane : null),
      style: {
        ...{ fill: colour(name === 'good' ? 2 : 1), width: 0, paths: bars, points: { show: false, filter: null } },
        value: (_, value: number | null) => (value === null ? NONE : 'yes'),
      },
    })),
  };
}
