// The tracking data message (CCSDS 503.0-B-2).
import { parseTime } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { decodeText, parseNumber } from '../text.ts';
import { segmentsOf } from './block.ts';
import type { Block } from './block.ts';
import { dataFields, readMessages } from './records.ts';
import { checkAngles } from './tdm-angles.ts';
import { checkFrequency } from './tdm-frequency.ts';
import { checkCorrection, checkDelays, refuseKeyword, trackingKind } from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import { checkDoppler, checkRange } from './tdm-range.ts';

/** Measurements of one type on one path, with the values and metadata of the file. */
export interface TrackingSeries {
  /** The TDM's keyword, such as `RANGE`. A transmitted frequency or its rate has lost its number, and other numbers are places in `path`. */
  readonly type: string;
  /** The participants in the order that the signal passes them, or as listed if the segment has no single path. For those two, the transmitter alone. */
  readonly path: readonly string[];
  /** The keywords that bear on what the values mean. Those for a participant are numbered by its first place in `path`. */
  readonly metadata: Readonly<Partial<Record<string, string | number>>>;
  readonly times: BigInt64Array;
  readonly values: Float64Array;
}

const numbered = (...stems: string[]): string[] => stems.flatMap((stem) => [1, 2, 3, 4, 5].map((n) => `${stem}_${n}`));
const prefixed = (prefix: string, names: string): string[] => names.split(' ').map((name) => `${prefix}${name}`);

const DESCRIPTIVE_KEYS = [
  ...prefixed('', 'TRACK_ID DATA_TYPES TIME_SYSTEM START_TIME STOP_TIME PATH DATA_QUALITY'),
  ...numbered('PARTICIPANT', 'EPHEMERIS_NAME'),
];
const TEXT_KEYS = prefixed(
  '',
  'MODE PATH_1 PATH_2 TRANSMIT_BAND RECEIVE_BAND RANGE_MODE ANGLE_TYPE REFERENCE_FRAME INTERPOLATION DOPPLER_COUNT_ROLLOVER',
);
const CHOICES = {
  TIMETAG_REF: ['RECEIVE', 'TRANSMIT'],
  INTEGRATION_REF: ['START', 'MIDDLE', 'END'],
  RANGE_UNITS: ['KM', 'S', 'RU'],
  CORRECTIONS_APPLIED: ['YES', 'NO'],
};
const SECONDS_KEYS = ['INTEGRATION_INTERVAL', ...numbered('TRANSMIT_DELAY', 'RECEIVE_DELAY')];
const NUMBER_KEYS = [
  ...prefixed(
    '',
    'TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR FREQ_OFFSET RANGE_MODULUS INTERPOLATION_DEGREE DOPPLER_COUNT_BIAS DOPPLER_COUNT_SCALE',
  ),
  ...prefixed(
    'CORRECTION_',
    'ANGLE_1 ANGLE_2 DOPPLER MAG RANGE RCS RECEIVE TRANSMIT ABERRATION_YEARLY ABERRATION_DIURNAL',
  ),
];
const METADATA_KEYS = [...DESCRIPTIVE_KEYS, ...TEXT_KEYS, ...Object.keys(CHOICES), ...SECONDS_KEYS, ...NUMBER_KEYS];

const DATA_KEYS = new Set([
  ...prefixed(
    '',
    'RANGE RECEIVE_FREQ CARRIER_POWER PC_N0 PR_N0 DOR VLBI_DELAY ANGLE_1 ANGLE_2 MAG RCS CLOCK_BIAS CLOCK_DRIFT',
  ),
  ...prefixed('', 'STEC TROPO_DRY TROPO_WET PRESSURE RHUMIDITY TEMPERATURE'),
  ...prefixed('DOPPLER_', 'COUNT INSTANTANEOUS INTEGRATED'),
  ...numbered('RECEIVE_FREQ', 'TRANSMIT_FREQ', 'TRANSMIT_FREQ_RATE', 'RECEIVE_PHASE_CT', 'TRANSMIT_PHASE_CT'),
]);

/** Segments that differ only in their times are joined into one series. */
export function readTdm(bytes: Uint8Array, sky: Sky): { series: TrackingSeries[]; warnings: string[] } {
  const { messages, warnings: leftOut } = readMessages(decodeText(bytes), ['TDM'], 'a TDM');
  type Open = Description & { times: Instant[]; values: number[]; block: Block };
  const open = new Map<string, Open>();
  for (const cursor of segmentsOf(messages, 2)) {
    const block = cursor.metadata(METADATA_KEYS);
    const scale = block.timeScale();
    const order = participantOrder(block);
    const path = order.map((n) => block.text(`PARTICIPANT_${n}`));
    const metadata = readMetadata(block, order);
    const segmentKey = JSON.stringify([path, order, metadata]);
    cursor.expect('DATA_START');
    for (const { key, value, line, unit } of cursor.untilMarker()) {
      if (!DATA_KEYS.has(key))
        throw errorAtLine(
          line,
          key === ''
            ? `expected KEYWORD = time value, but found ${quote(value)}`
            : `${quote(key)} is not a type of tracking data`,
        );
      const fields = dataFields(value);
      if (fields.length !== 2)
        throw errorAtLine(line, `${key} must be followed by a time and one number, but has ${fields.length} fields`);
      const series: Open = open.get(key + segmentKey) ?? {
        ...described({ type: key, path, metadata }, block),
        times: [],
        values: [],
        block,
      };
      open.set(key + segmentKey, series);
      if (unit !== undefined && trackingKind(series)) checkUnit(series, unit, line);
      series.times.push(locate(line, () => parseTime(fields[0], scale, sky)));
      series.values.push(parseNumber(fields[1], line, key));
      if (series.type === 'TRANSMIT_FREQ' && !(Number(series.values.at(-1)) > 0))
        throw errorAtLine(line, `${key} must be positive, as no FREQ_OFFSET applies to it`);
    }
    cursor.expect('DATA_STOP');
  }
  if (open.size === 0) throw errorAtLine(messages[0].lastLine, 'the file ends without any measurement');

  const warnings = new Set(leftOut);
  const transmitters = new Set([...open.values()].flatMap(({ type, path }) => (type === 'TRANSMIT_FREQ' ? path : [])));
  const series = [...open.values()].map(({ block, times, values, ...rest }) => {
    checkMetadata(rest, block, transmitters.has(rest.path[0]));
    const kind = trackingKind(rest);
    if ((kind === 'range' || kind === 'doppler') && rest.metadata.TIMETAG_REF === undefined)
      warnings.add('a segment has no TIMETAG_REF, so its time tags are taken as times of reception');
    const type = rest.type.replace(/(?<=(?:FREQ|CT)_)\d$/, (n) => placeIn(participantOrder(block), n));
    return { ...rest, type, times: BigInt64Array.from(times), values: Float64Array.from(values) };
  });
  return { series, warnings: [...warnings] };
}

/** A participant's number, as series count them. One that is not on the path keeps its own. */
const placeIn = (order: readonly number[], n: string): string => String(order.indexOf(Number(n)) + 1 || n);

/** What a participant transmits is the same on whichever path a file mentions it. */
function described(series: Description, block: Block): Description {
  if (trackingKind(series) !== 'ramp') return series;
  const { TRANSMIT_BAND, CORRECTION_TRANSMIT, CORRECTIONS_APPLIED } = series.metadata;
  return {
    type: series.type.slice(0, -2),
    path: [block.text(`PARTICIPANT${series.type.slice(-2)}`)],
    metadata: { TRANSMIT_BAND, ...(CORRECTION_TRANSMIT && { CORRECTION_TRANSMIT, CORRECTIONS_APPLIED }) },
  };
}

function checkMetadata(series: Description, block: Block, hasUplink: boolean): void {
  const kind = trackingKind(series);
  if (kind === undefined) return;
  if (kind === 'ramp') return checkCorrection(series.metadata, block, 'CORRECTION_TRANSMIT');
  if (!block.has('PATH')) refuseKeyword(block, 'PATH', `${series.type} needs a PATH, to say which way the signal went`);
  checkDelays(block);
  ({ range: checkRange, doppler: checkDoppler, frequency: checkFrequency, angles: checkAngles })[kind](
    series,
    block,
    hasUplink,
  );
}

function checkUnit(series: Description, unit: string, line: number): void {
  const { type, metadata } = series;
  const ofKind = {
    range: String(metadata.RANGE_UNITS ?? 'KM'),
    doppler: 'KM/S',
    angles: 'DEG',
    frequency: 'HZ',
    ramp: 'HZ',
  };
  const standard = type.endsWith('_RATE') ? 'HZ/S' : ofKind[trackingKind(series) ?? 'range'];
  if (unit.trim().toUpperCase() !== standard)
    throw errorAtLine(line, `${type} must be in ${standard.toLowerCase()} here, but is in ${quote(unit)}`);
}

function participantOrder(block: Block): number[] {
  block.text('PARTICIPANT_1');
  const listed = [1, 2, 3, 4, 5].filter((n) => block.has(`PARTICIPANT_${n}`));
  if (!block.has('PATH')) return listed;
  const order = block.text('PATH').split(',').map(Number);
  if (order.length >= 2 && order.every((n) => listed.includes(n))) return order;
  throw errorAtLine(
    block.lineOf('PATH'),
    `PATH must list the numbers of given participants, as in 1,2,1, but is ${quote(block.text('PATH'))}`,
  );
}

function readMetadata(block: Block, order: readonly number[]): TrackingSeries['metadata'] {
  const metadata: Partial<Record<string, string | number>> = {};
  for (const key of TEXT_KEYS.filter(block.has)) metadata[key] = block.text(key).toUpperCase();
  for (const key of ['PATH_1', 'PATH_2'].filter(block.has))
    metadata[key] = block.text(key).replace(/\d/g, (n) => placeIn(order, n));
  for (const [key, choices] of Object.entries(CHOICES)) if (block.has(key)) metadata[key] = block.choice(key, choices);
  if (block.has('DATA_QUALITY') && block.text('DATA_QUALITY').toUpperCase() === 'DEGRADED')
    metadata.DATA_QUALITY = 'DEGRADED';
  const rangeUnit = String(metadata.RANGE_UNITS ?? 'km');
  const units: Partial<Record<string, string>> = {
    RANGE_MODULUS: rangeUnit,
    CORRECTION_RANGE: rangeUnit,
    CORRECTION_DOPPLER: 'km/s',
    FREQ_OFFSET: 'Hz',
    CORRECTION_RECEIVE: 'Hz',
    CORRECTION_TRANSMIT: 'Hz',
    CORRECTION_ANGLE_1: 'deg',
    CORRECTION_ANGLE_2: 'deg',
  };
  for (const key of NUMBER_KEYS.filter(block.has))
    metadata[key] = block.number(key, units[key] ?? block.records.get(key)?.unit);
  for (const key of SECONDS_KEYS.filter(block.has)) {
    metadata[key.replace(/\d$/, (n) => String(order.indexOf(Number(n)) + 1))] = block.number(key, 's');
  }
  return metadata;
}
