// The attitude ephemeris message (CCSDS 504.0-B-1 and 504.0-B-2, section 4).
import { contains, intersection, parseTime, rotationToGcrf, spanOf } from '@alidade/astro';
import type { Frame, Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { DEGREE, lastAtOrBefore, quat, vec3 } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { decodeText, parseNumber } from '../text.ts';
import { checkVersion, Cursor } from './block.ts';
import type { Block } from './block.ts';
import { frameOf, isLocal, objectNames, SPAN_KEYS, useableSpan } from './orbit-metadata.ts';
import { dataFields, readMessage, XML_ATTITUDE } from './records.ts';
import type { MessageRecord } from './records.ts';

/** Samples between which the attitude can be interpolated, in order of time. */
export interface AttitudeSegment {
  readonly times: readonly Instant[];
  readonly bodyToIcrf: readonly Quaternion[];
}

export interface AttitudeFile {
  /** In order of time. Neighbours may share an end. */
  readonly segments: readonly AttitudeSegment[];
  readonly objects: readonly (readonly string[])[];
  readonly warnings: readonly string[];
}

const METADATA_KEYS = [
  ...SPAN_KEYS,
  ...'OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME_A REF_FRAME_B ATTITUDE_DIR TIME_SYSTEM ATTITUDE_TYPE'.split(' '),
  ...'QUATERNION_TYPE EULER_ROT_SEQ RATE_FRAME ANGVEL_FRAME INTERPOLATION_METHOD INTERPOLATION_DEGREE'.split(' '),
];
/** How many numbers follow the time. Rates are checked to be numbers, and are not used. */
const WIDTHS = {
  ...{ QUATERNION: 4, 'QUATERNION/DERIVATIVE': 8, 'QUATERNION/RATE': 7, 'QUATERNION/ANGVEL': 7 },
  ...{ EULER_ANGLE: 3, 'EULER_ANGLE/DERIVATIVE': 6, 'EULER_ANGLE/RATE': 6, 'EULER_ANGLE/ANGVEL': 6 },
};
const NORM_TOLERANCE = 1e-3;
/** Beyond this turn from one sample to the next, the way between them is in doubt. */
const COARSE = 45 * DEGREE;

/** Makes the function from a line's numbers to the rotation that turns the axes of frame A onto those of frame B. */
function rotationReader(
  metadata: Block,
  isEuler: boolean,
  version: number,
): (numbers: number[], record: MessageRecord) => Quaternion {
  if (isEuler) {
    const sequence = metadata.text('EULER_ROT_SEQ').toUpperCase();
    const axes = sequence.split('').map((axis) => Math.max('XYZ'.indexOf(axis), '123'.indexOf(axis)));
    if (axes.length !== 3 || axes.some((axis, i) => axis < 0 || axis === axes[i - 1]))
      throw errorAtLine(metadata.lineOf('EULER_ROT_SEQ'), `${quote(sequence)} is not a sequence of three rotations`);
    return (angles) =>
      axes.reduce<Quaternion>(
        (q, axis, i) => quat.turn(q, vec3.at([0, 0, 0].with(axis, angles[i] * DEGREE))),
        quat.IDENTITY,
      );
  }
  return (numbers, { key, line }) => {
    const mayLead = key !== XML_ATTITUDE && (version === 1 || metadata.has('QUATERNION_TYPE'));
    const leads = mayLead && metadata.choice('QUATERNION_TYPE', ['FIRST', 'LAST']) === 'FIRST';
    const q = quat.at(leads ? [...numbers.slice(1, 4), numbers[0]] : numbers);
    if (Math.abs(quat.norm(q) - 1) > NORM_TOLERANCE)
      throw errorAtLine(line, `the quaternion's length must be 1, but is ${quat.norm(q).toPrecision(6)}`);
    return quat.normalise(q);
  };
}

/** The frame that is not the body's, and whether the file's rotations lead from it to the body. */
function framesOf(metadata: Block, version: number): { frame: Frame; toBody: boolean } {
  const keys = ['REF_FRAME_A', 'REF_FRAME_B'];
  const body = keys.findIndex((key) => /^SC_BODY(?:_\w+)?$/i.test(metadata.text(key)));
  if (body < 0) throw errorAtLine(metadata.lineOf(keys[1]), 'one of the two frames must be SC_BODY', 'unsupported');
  const frame = frameOf(metadata, keys[1 - body]);
  if (isLocal(frame))
    throw errorAtLine(metadata.lineOf(keys[1 - body]), `an attitude in ${frame} is not supported`, 'unsupported');
  const isReversed =
    (version === 1 || metadata.has('ATTITUDE_DIR')) && metadata.choice('ATTITUDE_DIR', ['A2B', 'B2A']) === 'B2A';
  return { frame, toBody: (body === 1) !== isReversed };
}

function readRow(
  record: MessageRecord,
  width: number,
  scale: TimeScale,
  sky: Sky,
): { time: Instant; numbers: number[] } {
  const { key, value, line } = record;
  if (key !== '' && key !== XML_ATTITUDE)
    throw errorAtLine(line, `the keyword ${quote(key)} cannot stand among the attitudes`);
  const [time, ...fields] = dataFields(value);
  if (fields.length !== width)
    throw errorAtLine(line, `expected a time and ${width} numbers, but found ${fields.length}`);
  return {
    time: locate(line, () => parseTime(time, scale, sky)),
    numbers: fields.map((field) => parseNumber(field, line, 'each part of an attitude')),
  };
}

function readSegment(metadata: Block, cursor: Cursor, version: number, sky: Sky): AttitudeSegment {
  const type = metadata.choice('ATTITUDE_TYPE', Object.keys(WIDTHS) as (keyof typeof WIDTHS)[], 'unsupported');
  const [scale, isEuler] = [metadata.timeScale(), type.startsWith('EULER')];
  const rotationOf = rotationReader(metadata, isEuler, version);
  cursor.expect('DATA_START');
  const records = [...cursor.untilMarker()];
  cursor.expect('DATA_STOP');
  if (records.length === 0) throw errorAtLine(metadata.line, 'this segment has no attitudes');
  const rows = records.map((record) =>
    readRow(record, record.key === XML_ATTITUDE ? (isEuler ? 3 : 4) : WIDTHS[type], scale, sky),
  );
  const { frame, toBody } = framesOf(metadata, version);
  const times = rows.map(({ time }) => time);
  const quaternions = rows.map(({ time, numbers }, i) => {
    if (i > 0 && time <= times[i - 1])
      throw errorAtLine(records[i].line, `this time is not later than that on line ${records[i - 1].line}`);
    const q = rotationOf(numbers, records[i]);
    return quat.multiply(quat.fromMatrix(rotationToGcrf(frame, time, sky)), toBody ? q : quat.conjugate(q));
  });

  const span = intersection(useableSpan(metadata, scale, sky), spanOf(times));
  if (span.start > span.stop)
    throw errorAtLine(metadata.line, "no attitude lies within this segment's useable span", 'no-data');
  const kept = [...new Set([span.start, ...times.filter((time) => contains(span, time)), span.stop])];
  const bodyToIcrf = kept.map((time) => {
    const i = lastAtOrBefore(times, time);
    if (times[i] === time) return quaternions[i];
    return quat.slerp(quaternions[i], quaternions[i + 1], Number(time - times[i]) / Number(times[i + 1] - times[i]));
  });
  return { times: kept, bodyToIcrf };
}

export function readAem(bytes: Uint8Array, sky: Sky): AttitudeFile {
  const message = readMessage(decodeText(bytes), 'an AEM');
  if (message.type !== 'AEM') throw errorAtLine(message.line, `expected an AEM, but this is a CCSDS ${message.type}`);
  const version = checkVersion(message, 2);
  const cursor = new Cursor(message);
  cursor.skipHeader();
  const [segments, objects, warnings]: [AttitudeSegment[], string[][], Set<string>] = [[], [], new Set()];
  do {
    const metadata = cursor.metadata(METADATA_KEYS);
    const segment = readSegment(metadata, cursor, version, sky);
    const { times, bodyToIcrf } = segment;
    if (times[0] < (segments.at(-1)?.times.at(-1) ?? times[0]))
      throw errorAtLine(metadata.line, 'this segment begins before the one above it ends');
    if (metadata.has('INTERPOLATION_METHOD') && metadata.text('INTERPOLATION_METHOD').toUpperCase() !== 'LINEAR')
      warnings.add('the attitude turns at a constant rate between samples, whatever INTERPOLATION_METHOD asks for');
    if (bodyToIcrf.some((q, i) => i > 0 && vec3.norm(quat.difference(bodyToIcrf[i - 1], q)) > COARSE))
      warnings.add('some samples are more than 45° apart; the attitude takes the shortest way between them');
    segments.push(segment);
    objects.push(objectNames(metadata));
  } while (cursor.peek());
  return { segments, objects, warnings: [...warnings] };
}
