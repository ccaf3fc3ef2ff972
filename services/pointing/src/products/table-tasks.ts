// Writes one chunk's part of a table, as CSV, FITS or HDF5.
import { contains, formatUtc } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { attitudeAt } from '@alidade/attitude';
import { csvRow, csvText, fitsRows, hdf5Page } from '@alidade/formats';
import type { FitsColumn } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { ARCSEC } from '@alidade/math';
import { definePage, defineTask } from '@alidade/platform/compute';
import { beamColumns, BEAMS_TABLE, beamTable, beamTimes } from '../lasers/beam-table.ts';
import { hdf5Columns } from './hdf5-columns.ts';
import { rowWidth, sliceTable, UTC_LENGTH } from './tables.ts';
import type { ProductTable, TableColumn, TabledSamples } from './tables.ts';

/** The samples themselves, as a table. */
export const ATTITUDE_TABLE = 'attitude';
const ATTITUDE_COLUMNS: readonly TableColumn[] = [
  ...['qx', 'qy', 'qz', 'qw'].map((name) => ({ name })),
  ...['x', 'y', 'z'].map((axis) => ({ name: `sigma_${axis}_arcsec`, unit: 'arcsec' })),
  { name: 'flags', whole: true },
  ...['xy', 'xz', 'yz'].map((axes) => ({ name: `cov_${axes}_arcsec2`, unit: 'arcsec**2' })),
];

export const fitsColumns = (columns: readonly TableColumn[]): FitsColumn[] => [
  ...columns.map(({ name, unit, width = 1, whole, labels }): FitsColumn => {
    if (labels) return { name, form: 'A', repeat: Math.max(1, ...labels.map((label) => label.length)) };
    return { name, unit, form: whole ? 'K' : 'D', repeat: width };
  }),
  { name: 'utc', form: 'A', repeat: UTC_LENGTH },
  { name: 'tai_ns', unit: 'ns', form: 'K', repeat: 1 },
];

export const cellNames = ({ name, width = 1 }: TableColumn): string[] =>
  width === 1 ? [name] : Array.from({ length: width }, (_, k) => `${name}_${k + 1}`);

export const csvHeader = (columns: readonly TableColumn[]): string =>
  `utc,${columns.flatMap(cellNames).join()},tai_ns\n`;

function attitudeTable(samples: TabledSamples, times: BigInt64Array): ProductTable {
  const width = rowWidth(ATTITUDE_COLUMNS);
  const values = new Float64Array(width * times.length);
  times.forEach((time, i) => {
    const { quaternion = [NaN, NaN, NaN, NaN], variances, cross, flags } = attitudeAt(samples, time);
    const sigmas = variances.map((variance) => Math.sqrt(variance) / ARCSEC);
    values.set([...quaternion, ...sigmas, flags, ...cross.map((each) => each / ARCSEC / ARCSEC)], width * i);
  });
  return { name: ATTITUDE_TABLE, columns: ATTITUDE_COLUMNS, times, values };
}

interface ChunkPart {
  readonly blobId: string;
  readonly span: Span;
  /** How many the product has. */
  readonly beams?: number;
}

export interface TableOutline {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly rows: number;
}

/** A chunk's tables, the attitude first, with their number of rows in a span. */
export const outlineTables = defineTask(
  'pointing.outline-tables',
  ({ blobId, span, beams }: ChunkPart, context): TableOutline[] => {
    const samples: TabledSamples = parsedSamples(blobId, context);
    const { times, tables = [] } = samples;
    return [
      { name: ATTITUDE_TABLE, columns: ATTITUDE_COLUMNS, rows: times.filter((time) => contains(span, time)).length },
      ...(beams ? [{ name: BEAMS_TABLE, columns: beamColumns(beams), rows: beamTimes(samples, span).length }] : []),
      ...tables.map((table) => ({
        name: table.name,
        columns: table.columns,
        rows: sliceTable(table, span).times.length,
      })),
    ];
  },
);

/** Only the attitude and the beams can be given at other times than their own. */
export const tableRows = definePage(
  'pointing.table-rows',
  (input: ChunkPart & { name: string; at?: BigInt64Array; format: 'csv' | 'fits' | 'hdf5' }, context) => {
    const { span, at, beams = 0 } = input;
    const { leapSeconds } = context.sky;
    const samples: TabledSamples = parsedSamples(input.blobId, context);
    const stored = samples.tables?.find(({ name }) => name === input.name);
    const { columns, times, values } = stored
      ? sliceTable(stored, span)
      : input.name === BEAMS_TABLE
        ? beamTable(samples, at ?? beamTimes(samples, span), beams)
        : attitudeTable(samples, at ?? samples.times.filter((time) => contains(span, time)));
    let read = 0;
    const rows = Array.from(times, () =>
      columns.map(({ width = 1, labels }) =>
        labels ? labels[values[read++]] : values.subarray(read, (read += width)),
      ),
    );
    if (input.format !== 'csv') {
      const timed = rows.map((cells, i) => [...cells, formatUtc(times[i], leapSeconds), times[i]]);
      return input.format === 'fits' ? fitsRows(fitsColumns(columns), timed) : hdf5Page(hdf5Columns(columns), timed);
    }
    const text = (cell: string | Float64Array): string =>
      typeof cell === 'string' ? csvText(cell) : Array.from(cell, (value) => (Number.isNaN(value) ? '' : value)).join();
    return rows.map((cells, i) => csvRow(times[i], leapSeconds, cells.map(text).join())).join('');
  },
);
