// From packets to a sensor's samples, in order of time, each judged valid or not.
import type { GnssReceiver, Sensor, ValidityCondition } from '@alidade/api';
import { contains, nanoseconds, secondsBetween, timeOrder, widen } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { compare, NO_TIME } from '@alidade/formats';
import type { PacketTable } from '@alidade/formats';
import { indicesWhere, lastAtOrBefore } from '@alidade/math';

export type SampleSource = Sensor | GnssReceiver;

export interface SensorSamples {
  /** Ascending, each time once. */
  readonly times: BigInt64Array;
  /** For each sample, the values of the sensor's parameters in their order. */
  readonly values: Float64Array;
  readonly valid: Uint8Array;
  readonly untimedPackets: number;
  readonly repeatedTimes: number;
}

const BLOCK_PACKETS = 512;

const forSample = (template: string, k: number): string => template.replaceAll('{k}', String(k));
const sampleNumbers = (sensor: SampleSource): number[] => [...Array(sensor.samplesPerPacket ?? 1).keys()];
const components = ({ x, y, z }: Record<'x' | 'y' | 'z', string>): string[] => [x, y, z];

/** The parameters of one star or spot that has no label. */
export interface SlotSource {
  readonly x: string;
  readonly y: string;
  readonly validWhen?: readonly { readonly parameter: string }[];
  readonly magnitude?: string;
  readonly age?: string;
}

export const slotTemplates = ({ x, y, validWhen = [], magnitude, age }: SlotSource): string[] =>
  [x, y, ...validWhen.map(({ parameter }) => parameter), magnitude, age].filter((name) => name !== undefined);

const inSlots = (source: SlotSource, count: number, mark: string, first: number): string[] =>
  Array.from({ length: count }, (_, i) =>
    slotTemplates(source).map((name) => name.replaceAll(mark, String(first + i))),
  ).flat();

export function templatesOf(sensor: SampleSource): string[] {
  if ('position' in sensor) return components(sensor.position);
  if (sensor.type === 'gyro') return sensor.axes.map(({ angle }) => angle);
  if (sensor.type === 'rate-gyro') return sensor.axes.map(({ rate }) => rate);
  if (sensor.type === 'magnetometer') return components(sensor.field);
  if (sensor.type === 'sun-sensor') {
    const { angles, vector, cells = [] } = sensor;
    return angles ? [angles.alpha, angles.beta] : vector ? components(vector) : cells.map(({ parameter }) => parameter);
  }
  if (sensor.type === 'star-imager') {
    const { star, slots, count, frameAge } = sensor;
    return [...inSlots(star, slots, '{i}', 0), count, frameAge].filter((name) => name !== undefined);
  }
  if (sensor.type === 'laser-tracker') {
    const { spot, beams, referenceSpots: fixed } = sensor;
    return [...inSlots(spot, beams, '{b}', 1), ...(fixed ? inSlots(fixed, fixed.nominalPx.length, '{b}', 1) : [])];
  }
  if (sensor.type === 'star-camera') {
    const { id, y, z, colour } = sensor.star;
    const slots = Array.from({ length: sensor.slots }, (_, i) =>
      [id, y, z, ...(colour ? [colour] : [])].map((template) => template.replaceAll('{i}', String(i))),
    );
    return [...slots.flat(), ...(sensor.count ? [sensor.count] : [])];
  }
  const { x, y, z, w } = sensor.quaternion;
  return [x, y, z, w];
}

/** The parameters that hold the sensor's values, which one packet must carry together. */
export const valueParameters = (sensor: SampleSource): string[] =>
  sampleNumbers(sensor).flatMap((k) => templatesOf(sensor).map((template) => forSample(template, k)));

export function conditionParameters(sensor: SampleSource): string[] {
  return [
    ...new Set(
      sampleNumbers(sensor).flatMap((k) => (sensor.validWhen ?? []).map(({ parameter }) => forSample(parameter, k))),
    ),
  ];
}

/** Makes the test of one condition for sample k of each of the sensor's packets. A value that is not known fails it. */
function conditionTest(
  condition: ValidityCondition,
  k: number,
  own: PacketTable,
  all: PacketTable,
): (packet: number, time: Instant) => boolean {
  const { operator = '==', value: wanted, maxAgeS = Infinity } = condition;
  const name = forSample(condition.parameter, k);
  const column = (table: PacketTable): ArrayLike<unknown> =>
    typeof wanted === 'string' ? table.values(name) : table.numbers(name);
  const holds = (value: unknown): boolean =>
    !Number.isNaN(value) && compare(typeof wanted === 'string' ? String(value) : Number(value), operator, wanted);
  if (own.having([name]).length === own.length) {
    const values = column(own);
    return (packet) => holds(values[packet]);
  }
  const others = all.having([name], (time) => time !== NO_TIME);
  const values = column(others);
  return (_, time) => {
    const latest = lastAtOrBefore(others.times, time);
    return latest >= 0 && secondsBetween(others.times[latest], time) <= maxAgeS && holds(values[latest]);
  };
}

/** How far a sample lies from the time of its packet, by the sensor's clock, at most. */
export const packetReachS = ({ timeOffsetS = 0, samplesPerPacket = 1, sampleIntervalS = 0 }: SampleSource): number =>
  Math.abs(timeOffsetS) + samplesPerPacket * sampleIntervalS;

export function readSamples(sensor: SampleSource, packets: PacketTable, span: Span, sky: Sky): SensorSamples {
  const near = widen(span, packetReachS(sensor));
  const own = packets.having(
    valueParameters(sensor),
    sensor.time ? undefined : (time) => contains(near, time) || time === NO_TIME,
  );
  const packetTimes = sensor.time ? own.timesBy(sensor.time, sky) : own.times;
  const templates = templatesOf(sensor);
  const [width, perPacket] = [templates.length, sensor.samplesPerPacket ?? 1];
  const times = new BigInt64Array(own.length * perPacket);
  const values = new Float64Array(times.length * width);
  const valid = new Uint8Array(times.length).fill(1);
  // An empty slot may hold anything, so stars and spots are judged one by one, later.
  const mayHaveHoles = 'slots' in sensor || 'beams' in sensor;

  for (const k of sampleNumbers(sensor)) {
    const offset = nanoseconds(sensor.timeOffsetS ?? 0) + nanoseconds(k * (sensor.sampleIntervalS ?? 0));
    const tests = (sensor.validWhen ?? []).map((condition) => conditionTest(condition, k, own, packets));
    for (let packet = 0, at = k; packet < packetTimes.length; packet++, at += perPacket) {
      times[at] = packetTimes[packet] === NO_TIME ? NO_TIME : packetTimes[packet] + offset;
      for (let c = 0; c < tests.length; c++) if (!tests[c](packet, times[at])) valid[at] = 0;
    }
  }
  const columns = own.columns(valueParameters(sensor));
  // A few packets at a time, so that their rows stay in the cache.
  for (let first = 0; first < own.length; first += BLOCK_PACKETS) {
    const block = new Float64Array(Math.min(BLOCK_PACKETS, own.length - first));
    columns.forEach((column, c) => {
      block.set(column.subarray(first, first + block.length));
      for (let i = 0, at = first * columns.length + c; i < block.length; i++, at += columns.length)
        values[at] = block[i];
    });
  }
  for (let at = 0; !mayHaveHoles && at < values.length; at++)
    if (!Number.isFinite(values[at])) valid[Math.floor(at / width)] = 0;

  const all = {
    times,
    values,
    valid,
    repeatedTimes: 0,
    untimedPackets: indicesWhere(packetTimes, (i) => packetTimes[i] === NO_TIME).length,
  };
  let ascends = all.untimedPackets === 0;
  for (let i = 1; ascends && i < times.length; i++) ascends = times[i] > times[i - 1];
  if (ascends) {
    const [from, to] = [span.start - 1n, span.stop].map((time) => lastAtOrBefore(times, time) + 1);
    return {
      ...all,
      times: times.subarray(from, to),
      values: values.subarray(from * width, to * width),
      valid: valid.subarray(from, to),
    };
  }

  // Of samples with one time, the first valid one counts.
  const kept: number[] = [];
  let repeatedTimes = 0;
  for (const at of timeOrder(times)) {
    if (!contains(span, times[at])) continue;
    const last = kept.length - 1;
    if (last < 0 || times[kept[last]] !== times[at]) kept.push(at);
    else {
      repeatedTimes++;
      if (!valid[kept[last]]) kept[last] = at;
    }
  }
  return selectSamples({ ...all, repeatedTimes }, kept);
}

export function selectSamples(samples: SensorSamples, indices: readonly number[]): SensorSamples {
  const width = samples.values.length / Math.max(1, samples.times.length);
  const selected = {
    ...samples,
    times: new BigInt64Array(indices.length),
    values: new Float64Array(indices.length * width),
    valid: new Uint8Array(indices.length),
  };
  indices.forEach((from, to) => {
    selected.times[to] = samples.times[from];
    selected.valid[to] = samples.valid[from];
    for (let i = 0; i < width; i++) selected.values[to * width + i] = samples.values[from * width + i];
  });
  return selected;
}
