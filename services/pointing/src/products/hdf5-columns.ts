import { ATTITUDE_FLAGS } from '@alidade/attitude';
import type { Hdf5Column } from '@alidade/formats';
import type { TableColumn } from './tables.ts';
import { UTC_LENGTH } from './tables.ts';

const FLAG_BITS = Object.entries(ATTITUDE_FLAGS).map(([name, bit]) => `${bit} ${name}`);

function datasetOf({ name, unit, width = 1, whole, labels }: TableColumn): Hdf5Column {
  if (labels) return { name, type: { textBytes: Math.max(1, ...labels.map((label) => Buffer.byteLength(label))) } };
  const attributes = { units: unit, bits: name === 'flags' ? FLAG_BITS : undefined };
  return { name, type: whole ? 'int64' : 'float64', cell: width > 1 ? [width] : [], attributes };
}

/** A table's columns, and then its times. */
export const hdf5Columns = (columns: readonly TableColumn[]): Hdf5Column[] => [
  ...columns.map(datasetOf),
  { name: 'utc', type: { textBytes: UTC_LENGTH } },
  { name: 'tai_ns', type: 'int64', attributes: { units: 'ns', time_scale: 'TAI', epoch: '1958-01-01T00:00:00' } },
];
