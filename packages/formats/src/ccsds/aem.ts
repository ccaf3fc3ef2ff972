// The attitude ephemeris message (CCSDS 504.0-B-1 and 504.0-B-2, section 4).
import { intersection, parseTime, spanOf } from '@alidade/astro';
import type { Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine, LIMITS, locate, quote } from '@alidade/errors';
import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import type { Interpolation } from '@alidade/trajectory';
import { parseNumber } from '../text.ts';
import { FOLLOWED_TO, followRows } from './aem-curve.ts';
import type { AttitudeRow } from './aem-curve.ts';
import {
  aboutAxis,
  ANGLE_KEYS,
  ANGVEL_KEYS,
  attitudeUnit,
  eulerAxes,
  eulerRotation,
  FRAME_KEYS,
  framePair,
  intoIcrf,
  MOMENTUM_KEYS,
  NUTATION_KEYS,
  QUATERNION_KEYS,
  ratesOf,
  SPIN_KEYS,
  spinRotation,
  unitQuaternion,
} from './attitude-terms.ts';
import type { AttitudeSegment } from './attitude-terms.ts';
import { Block } from './block.ts';
import type { Cursor } from './block.ts';
import { interpolationOf, objectNames, SPAN_KEYS, useableSpan } from './orbit-metadata.ts';
import { dataFields } from './records.ts';
import type { MessageRecord } from './records.ts';

const METADATA_KEYS = [
  ...SPAN_KEYS,
  ...'OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME_A REF_FRAME_B ATTITUDE_DIR TIME_SYSTEM ATTITUDE_TYPE'.split(' '),
  ...'QUATERNION_TYPE EULER_ROT_SEQ RATE_FRAME ANGVEL_FRAME INTERPOLATION_METHOD INTERPOLATION_DEGREE'.split(' '),
];
/** Producers read version 1's rates both as an angular velocity and as the rates of Euler angles, so they are not used. */
const RATE_KEYS = ['RATE_1', 'RATE_2', 'RATE_3'];
/** The numbers that follow the time. */
const FIELDS = {
  QUATERNION: QUATERNION_KEYS,
  'QUATERNION/DERIVATIVE': [...QUATERNION_KEYS, ...ratesOf(QUATERNION_KEYS)],
  'QUATERNION/RATE': [...QUATERNION_KEYS, ...RATE_KEYS],
  'QUATERNION/ANGVEL': [...QUATERNION_KEYS, ...ANGVEL_KEYS],
  EULER_ANGLE: ANGLE_KEYS,
  'EULER_ANGLE/DERIVATIVE': [...ANGLE_KEYS, ...ratesOf(ANGLE_KEYS)],
  'EULER_ANGLE/RATE': [...ANGLE_KEYS, ...RATE_KEYS],
  'EULER_ANGLE/ANGVEL': [...ANGLE_KEYS, ...ANGVEL_KEYS],
  SPIN: SPIN_KEYS,
  'SPIN/NUTATION': [...SPIN_KEYS, ...NUTATION_KEYS],
  'SPIN/NUTATION_MOM': [...SPIN_KEYS, ...MOMENTUM_KEYS],
};
type AttitudeType = keyof typeof FIELDS;
const LINEAR: Interpolation = { method: 'lagrange', points: 2 };

const rotated = (q: Quaternion, v: Vec3): Vec3 => mat3.apply(quat.toMatrix(q), v);

/** A quaternion's scalar comes last. */
function readRow(
  record: MessageRecord,
  keys: readonly string[],
  scalarLeads: () => boolean,
  scale: TimeScale,
  sky: Sky,
): { line: number; time: Instant; numbers: number[] } {
  const { key, value, line, parts } = record;
  if (key !== '') throw errorAtLine(line, `the keyword ${quote(key)} cannot stand among the attitudes`);
  if (parts) {
    const block = new Block('this attitude', line, ['EPOCH', ...keys]).addAll(parts);
    return {
      line,
      time: block.time('EPOCH', scale, sky),
      numbers: keys.map((each) => block.number(each, attitudeUnit(each))),
    };
  }
  const [time, ...fields] = dataFields(value);
  if (fields.length !== keys.length)
    throw errorAtLine(line, `expected a time and ${keys.length} numbers, but found ${fields.length}`);
  const numbers = fields.map((field) => parseNumber(field, line, 'each part of an attitude'));
  if (keys[0] === 'Q1' && scalarLeads())
    for (let at = 0; at + 4 <= numbers.length; at += 4) numbers.splice(at + 3, 0, ...numbers.splice(at, 1));
  return { line, time: locate(line, () => parseTime(time, scale, sky)), numbers };
}

/** The whole rate about the spin axis, in deg/s, which has a share of the axis's own circling. */
function spinRate(type: AttitudeType, [alpha, delta, , spin, ...rest]: readonly number[]): number {
  if (type === 'SPIN/NUTATION') return spin + (rest[1] && (360 / rest[1]) * Math.cos(rest[0] * DEGREE));
  if (type === 'SPIN') return spin;
  const [axis, momentum] = [[alpha, delta], rest].map(([ra, dec]) => rotated(spinRotation([ra, dec, 0]), [0, 0, 1]));
  return spin + rest[2] * vec3.dot(axis, momentum);
}

/** Whether an angular velocity is about the axes of frame A. */
function isAboutA(metadata: Block): boolean {
  const name = metadata.text('ANGVEL_FRAME').toUpperCase();
  const place = FRAME_KEYS.findIndex((key) => name === key || name === metadata.text(key).toUpperCase());
  if (place >= 0) return place === 0;
  throw errorAtLine(metadata.lineOf('ANGVEL_FRAME'), 'ANGVEL_FRAME must be one of the two frames');
}

/** The file's rotation from one frame to the other, and its rate about the axes of the second. */
function motionOf(
  type: AttitudeType,
  numbers: readonly number[],
  metadata: Block,
  line: number,
): Omit<AttitudeRow, 'time'> {
  if (type.startsWith('SPIN')) return { q: spinRotation(numbers), rate: aboutAxis(2, spinRate(type, numbers)) };
  const axes = type.startsWith('EULER') ? eulerAxes(metadata) : undefined;
  const q = axes ? eulerRotation(axes, numbers) : unitQuaternion(numbers, line);
  if (type.endsWith('ANGVEL')) {
    const rate = vec3.scale(vec3.at(numbers, numbers.length - 3), DEGREE);
    return { q, rate: isAboutA(metadata) ? rotated(quat.conjugate(q), rate) : rate };
  }
  if (!type.endsWith('DERIVATIVE')) return { q };
  if (!axes) return { q, rate: vec3.scale(vec3.at(quat.multiply(quat.conjugate(q), quat.at(numbers, 4))), 2) };
  const rate = axes.reduce(
    (sum, axis, i) =>
      vec3.add(rotated(quat.fromRotationVector(aboutAxis(axis, -numbers[i])), sum), aboutAxis(axis, numbers[3 + i])),
    vec3.ZERO,
  );
  return { q, rate };
}

export function readAemSegment(cursor: Cursor, sky: Sky, warnings: Set<string>): AttitudeSegment {
  const metadata = cursor.metadata(METADATA_KEYS);
  const { line } = metadata;
  const needs = (key: string): boolean => Number(cursor.message.version) === 1 || metadata.has(key);
  const type = metadata.choice('ATTITUDE_TYPE', Object.keys(FIELDS) as AttitudeType[]);
  const scale = metadata.timeScale();
  const scalarLeads = (): boolean =>
    needs('QUATERNION_TYPE') && metadata.choice('QUATERNION_TYPE', ['FIRST', 'LAST']) === 'FIRST';
  cursor.expect('DATA_START');
  const written = Array.from(cursor.untilMarker(), (record) => readRow(record, FIELDS[type], scalarLeads, scale, sky));
  cursor.expect('DATA_STOP');
  if (written.length === 0) throw errorAtLine(line, 'this segment has no attitudes');
  const { frame, toBody } = framePair(metadata, FRAME_KEYS, needs('ATTITUDE_DIR') ? 'ATTITUDE_DIR' : undefined);
  const rows = written.map(({ line, time, numbers }, i): AttitudeRow => {
    if (i > 0 && time <= written[i - 1].time)
      throw errorAtLine(line, `this time is not later than that on line ${written[i - 1].line}`);
    const { q, rate } = motionOf(type, numbers, metadata, line);
    return toBody ? { time, q, rate } : { time, q: quat.conjugate(q), rate: rate && vec3.scale(rotated(q, rate), -1) };
  });

  const span = intersection(useableSpan(metadata, scale, sky), spanOf(rows.map(({ time }) => time)));
  if (span.start > span.stop) throw errorAtLine(line, "no attitude lies within this segment's useable span", 'no-data');
  // A spin type's rate leaves out how its axis moves.
  const hasSlopes = /DERIVATIVE|ANGVEL/.test(type);
  const interpolation = interpolationOf(metadata, 'INTERPOLATION_METHOD', LINEAR, hasSlopes);
  const toIcrf = (q: Quaternion, time: Instant): Quaternion => intoIcrf(q, frame, time, sky);
  for (const tolerance of [FOLLOWED_TO, 100 * FOLLOWED_TO]) {
    const samples = followRows(
      rows,
      interpolation,
      { span, tolerance, mostAdded: LIMITS.addedAttitudeSamples },
      toIcrf,
      warnings,
    );
    if (samples && tolerance > FOLLOWED_TO)
      warnings.add(
        `line ${line}: this segment's interpolation is followed only to ${Math.round(tolerance / ARCSEC)} arcsec`,
      );
    if (samples) return { line, names: objectNames(metadata), ...samples };
  }
  throw errorAtLine(line, 'following this segment takes too many samples: send it in parts', 'too-large');
}
