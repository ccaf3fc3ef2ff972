import type { ATTITUDE_FLAGS } from '@alidade/attitude';
import type { Row } from '../csv.ts';
import { NONE, words } from '../format.ts';
import { colour } from './plot.ts';
import type { Panel } from './time-panels.ts';

/** The type holds this to the original, without the filter coming into the bundle. */
const FLAGS: typeof ATTITUDE_FLAGS = {
  ...{ noSolution: 1, gap: 2, noGyro: 4, gyroOnly: 8, rejected: 16 },
  ...{ lost: 32, slew: 64, poorFit: 128, eclipse: 256, seam: 512 },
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
        ...{ stroke: colour(name === 'good' ? 2 : 1), width: 8, points: { size: 8, width: 0 } },
        value: (_, value: number | null) => (value === null ? NONE : 'yes'),
      },
    })),
  };
}
