// The layouts of the types of SPK segment that spacecraft come in. Times are SPICE's, and states are in km and km/s.
import { chebyshevSegment, segmentPosition, segmentVelocity } from '@alidade/astro';
import type { SpkSummary } from '@alidade/astro';
import { errorAtByte } from '@alidade/errors';
import { polynomial } from '@alidade/math';
import type { Interpolation } from '@alidade/trajectory';
import { checkSampleCount } from './sampling.ts';

interface Interval {
  readonly startS: number;
  readonly stopS: number;
}

export interface DiscreteStates extends Interval {
  readonly epochs: Float64Array;
  /** Each begins with the state. */
  readonly packets: Float64Array;
  readonly packetSize: number;
  readonly interpolation: Interpolation;
}

/** A polynomial, and where it holds. */
export interface Curve extends Interval {
  stateAt(seconds: number): Float64Array;
}

export type SegmentContent = { readonly tables: DiscreteStates[] } | { readonly curves: Curve[] };

/** Each polynomial is first sampled in so many steps, so that none can look smooth by symmetry. */
export const STEPS_PER_CURVE = 3;

const MOST_POINTS = 32;
/** Of types 18 and 19. */
const SUBTYPES = [
  { method: 'hermite', packetSize: 12 },
  { method: 'lagrange', packetSize: 6 },
  { method: 'hermite', packetSize: 6 },
] as const;

function check(holds: boolean, { byte }: SpkSummary): asserts holds {
  if (!holds) throw errorAtByte(byte, "a segment's directory does not match its contents");
}

const isCount = (value: number, most: number): boolean => Number.isInteger(value) && value >= 1 && value <= most;
const ascends = (values: Float64Array): boolean => values.every((value, i) => i === 0 || value > values[i - 1]);

/** Packets, their epochs, a directory of every hundredth epoch, and `trailer` numbers that end with the count. */
function table(
  values: Float64Array,
  layout: { method: Interpolation['method']; packetSize: number; points: number; trailer: number },
  summary: SpkSummary,
): DiscreteStates {
  const { method, packetSize, points, trailer } = layout;
  const count = values[values.length - 1];
  const length = count * (packetSize + 1) + Math.floor((count - 1) / 100) + trailer;
  check(isCount(count, values.length) && length === values.length && isCount(points, MOST_POINTS), summary);
  const epochs = values.subarray(count * packetSize, count * (packetSize + 1));
  check(ascends(epochs), summary);
  const { startS, stopS } = summary;
  return { startS, stopS, epochs, packets: values, packetSize, interpolation: { method, points } };
}

function evenTable(values: Float64Array, method: Interpolation['method'], summary: SpkSummary): DiscreteStates {
  const [firstS, stepS, degree, count] = values.subarray(-4);
  check(
    6 * count + 4 === values.length && Number.isInteger(count) && stepS > 0 && isCount(degree + 1, MOST_POINTS),
    summary,
  );
  const [epochs, { startS, stopS }] = [new Float64Array(count).map((_, i) => firstS + i * stepS), summary];
  check(ascends(epochs), summary);
  return { startS, stopS, epochs, packets: values, packetSize: 6, interpolation: { method, points: degree + 1 } };
}

function esocTable(values: Float64Array, summary: SpkSummary): DiscreteStates {
  const [subtype, points] = values.subarray(-3);
  check(isCount(subtype + 1, SUBTYPES.length), summary);
  return table(values, { ...SUBTYPES[subtype], points, trailer: 3 }, summary);
}

/** Tables like those of type 18, then the bounds of their intervals, a directory, their addresses, a flag and their count. */
function esocTables(values: Float64Array, summary: SpkSummary): DiscreteStates[] {
  const count = values[values.length - 1];
  check(isCount(count, values.length / 4), summary);
  const addresses = values.subarray(-count - 3, -2);
  const bounds = values.subarray(addresses[count] - 1, addresses[count] + count);
  check(ascends(addresses) && addresses[0] >= 1 && bounds.length === count + 1 && ascends(bounds), summary);
  checkSampleCount(count);
  return Array.from({ length: count }, (_, i) => ({
    ...esocTable(values.subarray(addresses[i] - 1, addresses[i + 1] - 1), summary),
    startS: Math.max(bounds[i], summary.startS),
    stopS: Math.min(bounds[i + 1], summary.stopS),
  }));
}

function chebyshevCurves(summary: SpkSummary): Curve[] {
  const whole = chebyshevSegment(summary);
  const { firstRecordS, recordSpanS, recordLength, records } = whole;
  checkSampleCount(STEPS_PER_CURVE * whole.recordCount);
  return Array.from({ length: whole.recordCount }, (_, i) => {
    const startS = firstRecordS + i * recordSpanS;
    const record = records.subarray(i * recordLength, (i + 1) * recordLength);
    check(record[1] > 0, summary);
    // With a span without end, every time falls in this one record.
    const own = { ...whole, firstRecordS: -1e13, recordSpanS: Infinity, recordCount: 1, records: record };
    // Type 3 has the velocity's own coefficients after the position's.
    const rates = summary.type === 3 && {
      ...own,
      records: Float64Array.of(record[0], record[1], ...record.subarray(2 + 3 * whole.terms)),
    };
    const stateAt = (seconds: number): Float64Array => {
      const state = new Float64Array(6);
      segmentPosition(own, seconds, 0, state, 0);
      (rates ? segmentPosition : segmentVelocity)(rates || own, seconds, 0, state, 3);
      return state;
    };
    return { startS, stopS: startS + recordSpanS, stateAt };
  });
}

/**
 * A step of JPL's integrator: an epoch, the distances back to earlier steps, the state, and for each axis the modified
 * divided differences of the acceleration. These are the coefficients of a polynomial in Newton's form, which is
 * multiplied out and integrated twice.
 */
function differenceLine(record: Float64Array, size: number, summary: SpkSummary): Curve['stateAt'] {
  const [epochS, steps] = [record[0], record.subarray(1, size + 1)];
  const axes = [0, 1, 2].map((axis) => {
    const order = record[4 * size + 8 + axis];
    check(
      isCount(order + 1, size + 1) && steps.subarray(0, Math.max(0, order - 1)).every((step) => step !== 0),
      summary,
    );
    const position = [...record.subarray(size + 1 + 2 * axis, size + 3 + 2 * axis), ...new Float64Array(order)];
    for (let j = 0, basis = [1]; j < order; j++) {
      const difference = record[size + 7 + axis * size + j];
      basis.forEach((value, k) => (position[k + 2] += (difference * value) / ((k + 1) * (k + 2))));
      const back = j === 0 ? 0 : steps[j - 1];
      basis = [...basis, 0].map((value, k, all) => (back * value + (k === 0 ? 0 : all[k - 1])) / steps[j]);
    }
    return { position, velocity: position.slice(1).map((value, k) => (k + 1) * value) };
  });
  return (seconds) =>
    Float64Array.from([...axes.map(({ position }) => position), ...axes.map(({ velocity }) => velocity)], (terms) =>
      polynomial(terms, seconds - epochS),
    );
}

function differenceCurves(values: Float64Array, summary: SpkSummary): Curve[] {
  const count = values[values.length - 1];
  const [size, trailer] = summary.type === 1 ? [15, 1] : [values[values.length - 2], 2];
  const length = 4 * size + 11;
  check(
    isCount(size, 50) &&
      Number.isInteger(count) &&
      count * (length + 1) + Math.floor(count / 100) + trailer === values.length,
    summary,
  );
  const ends = values.subarray(count * length, count * (length + 1));
  check(ascends(ends) && ends[count - 1] >= summary.stopS, summary);
  checkSampleCount(STEPS_PER_CURVE * count);
  return Array.from(ends, (stopS, i) => ({
    startS: i === 0 ? summary.startS : ends[i - 1],
    stopS,
    stateAt: differenceLine(values.subarray(i * length, (i + 1) * length), size, summary),
  }));
}

export function segmentContent(summary: SpkSummary): SegmentContent {
  const { type } = summary;
  if (type === 2 || type === 3) return { curves: chebyshevCurves(summary) };
  const values = summary.values();
  const method = type < 12 ? 'lagrange' : 'hermite';
  if (type === 1 || type === 21) return { curves: differenceCurves(values, summary) };
  if (type === 8 || type === 12) return { tables: [evenTable(values, method, summary)] };
  if (type === 9 || type === 13)
    return {
      tables: [table(values, { method, packetSize: 6, points: values[values.length - 2] + 1, trailer: 2 }, summary)],
    };
  if (type === 18) return { tables: [esocTable(values, summary)] };
  if (type === 19) return { tables: esocTables(values, summary) };
  const message = `SPK segments of type ${type} are not supported; the types are 1, 2, 3, 8, 9, 12, 13, 18, 19 and 21`;
  throw errorAtByte(summary.byte, message, 'unsupported');
}
