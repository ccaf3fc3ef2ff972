// Tracking as CSV. A mapping says what the columns hold, and the rows become the series that a TDM would give.
import type { Instant, Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { DEGREE, KM } from '@alidade/math';
import type { TrackingSeries } from './ccsds/tdm.ts';
import { Table, timeInRow } from './tables/index.ts';
import type { Column, TableRow, TimeColumn } from './tables/index.ts';

/** For each type, its TDM keyword, how many legs its path has, and the size of each of its units in the TDM's. */
const [LENGTHS, SPEEDS] = [
  { m: 1 / KM, km: 1, s: 1 },
  { 'm/s': 1 / KM, 'km/s': 1 },
];
const [HERTZ, ANGLES] = [{ Hz: 1 }, { deg: 1, rad: 1 / DEGREE }];
export const TABLE_TYPES = {
  range: { keyword: 'RANGE', legs: 2, units: LENGTHS },
  'one-way-range': { keyword: 'RANGE', legs: 1, units: LENGTHS },
  doppler: { keyword: 'DOPPLER', legs: 2, units: SPEEDS },
  'one-way-doppler': { keyword: 'DOPPLER', legs: 1, units: SPEEDS },
  frequency: { keyword: 'RECEIVE_FREQ', legs: 1, units: HERTZ },
  'two-way-frequency': { keyword: 'RECEIVE_FREQ', legs: 2, units: HERTZ },
  'uplink-frequency': { keyword: 'TRANSMIT_FREQ', legs: 0, units: HERTZ },
  azimuth: { keyword: 'ANGLE_1', legs: 1, units: ANGLES },
  elevation: { keyword: 'ANGLE_2', legs: 1, units: ANGLES },
  'right-ascension': { keyword: 'ANGLE_1', legs: 1, units: { ...ANGLES, h: 15 } },
  declination: { keyword: 'ANGLE_2', legs: 1, units: ANGLES },
};

export interface MappedMeasurement {
  readonly type: keyof typeof TABLE_TYPES;
  readonly column: Column;
  readonly unit: string;
  /** Only rows that have this text in that column hold the measurement. */
  readonly where?: { readonly column: Column; readonly equals: string };
  /** For Doppler and frequencies; 0 if they are instantaneous. */
  readonly countS?: number;
  readonly countTaggedAt?: 'start' | 'middle' | 'end';
  /** In the column's unit. */
  readonly modulus?: number;
  readonly turnaround?: readonly number[];
  readonly frame?: string;
}

export interface TrackingMapping {
  readonly time: TimeColumn;
  readonly taggedAt: 'receive' | 'transmit';
  /** One of the two is given. */
  readonly stationColumn?: Column;
  readonly station?: string;
  readonly measurements: readonly MappedMeasurement[];
}

/** Undefined if the type has no such unit. */
export const unitSize = ({ type, unit }: MappedMeasurement): number | undefined =>
  new Map(Object.entries<number>(TABLE_TYPES[type].units)).get(unit);

function describe(mapped: MappedMeasurement, { taggedAt }: TrackingMapping): Pick<TrackingSeries, 'type' | 'metadata'> {
  const { type, unit, countS, countTaggedAt, modulus, turnaround, frame } = mapped;
  const { keyword, legs } = TABLE_TYPES[type];
  if (legs === 0) return { type: keyword, metadata: {} };
  return {
    type: keyword === 'DOPPLER' ? `DOPPLER_${countS ? 'INTEGRATED' : 'INSTANTANEOUS'}` : keyword,
    metadata: {
      TIMETAG_REF: taggedAt.toUpperCase(),
      ...(keyword === 'RANGE' && {
        RANGE_UNITS: unit === 's' ? 'S' : 'KM',
        RANGE_MODULUS: modulus && modulus * (unitSize(mapped) ?? 1),
      }),
      ...(keyword.startsWith('ANGLE') && { ANGLE_TYPE: frame ? 'RADEC' : 'AZEL', REFERENCE_FRAME: frame }),
      ...(countS && { INTEGRATION_INTERVAL: countS, INTEGRATION_REF: countTaggedAt?.toUpperCase() }),
      ...(turnaround && { TURNAROUND_NUMERATOR: turnaround[0], TURNAROUND_DENOMINATOR: turnaround[1] }),
    },
  };
}

/** A path of one leg leads from the spacecraft down to the station. */
export function readTrackingTable(
  bytes: Uint8Array,
  mapping: TrackingMapping,
  spacecraft: string,
  sky: Sky,
): { series: TrackingSeries[]; warnings: string[] } {
  const { time, stationColumn, measurements } = mapping;
  const columns = [time.column, stationColumn, ...measurements.flatMap(({ column, where }) => [column, where?.column])];
  const table = new Table(
    bytes,
    columns.filter((column) => column !== undefined),
  );
  const holds = (row: TableRow, { column, where }: MappedMeasurement): boolean =>
    (!where || table.text(row, where.column).toUpperCase() === where.equals.toUpperCase()) &&
    !table.isMissing(row, column);

  const found = measurements.map(() => new Map<string, { times: Instant[]; values: number[] }>());
  const sizes = measurements.map((mapped) => unitSize(mapped) ?? NaN);
  const idle = table.rows.filter((row) => {
    const held = [...measurements.keys()].filter((k) => holds(row, measurements[k]));
    if (held.length === 0) return true;
    const tag = timeInRow(table, row, time, sky);
    const station = stationColumn === undefined ? mapping.station : table.text(row, stationColumn);
    if (!station) throw errorAtLine(row.line, 'the row names no station');
    for (const k of held) {
      const own = found[k].get(station) ?? { times: [], values: [] };
      found[k].set(station, own);
      own.times.push(tag);
      own.values.push(table.number(row, measurements[k].column) * sizes[k]);
    }
    return false;
  });
  if (idle.length === table.rows.length)
    throw errorAtLine(idle[0].line, 'no row holds a measurement that the mapping names');

  const series = measurements.flatMap((mapped, k) =>
    [...found[k]].map(([station, { times, values }]) => ({
      ...describe(mapped, mapping),
      path: [station, spacecraft, station].slice(2 - TABLE_TYPES[mapped.type].legs),
      times: BigInt64Array.from(times),
      values: Float64Array.from(values),
    })),
  );
  const warnings = idle
    .slice(0, 1)
    .map(({ line }) => `${idle.length} row(s) hold no measurement that the mapping names, the first on line ${line}`);
  return { series, warnings };
}
