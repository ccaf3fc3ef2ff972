// Sorts a stored chunk's packets into groups that are decoded alike, and gives them their times.
import { ALL_TIME, contains, intersection } from '@alidade/astro';
import type { Sky, Span, Timeline } from '@alidade/astro';
import { blocksOf, planOf } from '../xtce/columns.ts';
import { findField } from '../xtce/definition.ts';
import type { Container, PacketDefinition } from '../xtce/definition.ts';
import { ContainerMatcher } from '../xtce/matcher.ts';
import { readClock } from './clock.ts';
import type { Clock } from './clock.ts';
import { correlate, UNSTATED } from './correlation.ts';
import type { ClockCorrelation } from './correlation.ts';
import { packetLength, packetStarts } from './header.ts';
import { columnSpan, isAscending, NO_TIME } from './instants.ts';
import { placeReadings } from './placement.ts';
import type { Uncorrelated } from './placement.ts';
import { isOnboardSample, isSamplePacket, samplePartitions, sampleTags } from './sample-packets.ts';

/** Stored packets of one APID from one upload, in their order of arrival. They are all of one version. */
export interface PacketChunk {
  readonly bytes: Uint8Array;
  /** Each packet's place in its upload. */
  readonly arrivals: Uint32Array;
  /** 1 for each packet that may be seen. Without it, all may. */
  readonly visible?: Uint8Array;
  /** Reads the packets that hold decoded samples. They carry their own time, and belong to no era. */
  readonly layouts?: PacketDefinition;
  readonly correlation?: ClockCorrelation;
  /** When their senders say that the packets were taken: all of them, or those with a 1 in the mask. */
  readonly taken?: readonly (Span & { readonly mask?: Uint8Array })[];
}

/** What it takes to read the packets of one era. */
export interface Decoding {
  readonly definition: PacketDefinition;
  readonly clock?: Clock;
}

export interface OpenChunk extends PacketChunk {
  readonly view: DataView;
  /** Of all its packets. */
  readonly starts: Uint32Array;
}

/** Packets of one chunk and one container, in their order of arrival. */
export interface Packets {
  readonly chunk: OpenChunk;
  readonly container: Container;
  readonly starts: Uint32Array;
}

export interface PacketGroup extends Packets {
  /** Either every packet has one, or none has. */
  readonly times?: BigInt64Array;
  /** Whether the times never step back. */
  readonly isInOrder?: boolean;
}

/** Is told of the work with an on-board clock. */
export interface ClockLog {
  readonly onReadings?: (readings: BigInt64Array, partition: number) => void;
  readonly failures?: Uncorrelated[];
}

/** Each packet's number in its chunk. */
export function numbersInChunk({ chunk, starts }: Packets): Uint32Array {
  const numbers = new Uint32Array(starts.length);
  for (let i = 0, number = 0; i < starts.length; numbers[i++] = number)
    while (chunk.starts[number] !== starts[i]) number++;
  return numbers;
}

function correlated(packets: Packets, readings: BigInt64Array, partitions: Float64Array, log: ClockLog): BigInt64Array {
  const { correlation = correlate([]), taken = [] } = packets.chunk;
  const masks = taken.flatMap(({ mask }) => (mask ? [mask] : []));
  const numbers = numbersInChunk(packets);
  const areAlike = (a: number, b: number): boolean =>
    partitions[a] === partitions[b] &&
    (masks.length === 0 || masks.every((mask) => mask[numbers[a]] === mask[numbers[b]]));
  for (let from = 0, to = 1; from < readings.length; from = to++) {
    while (to < readings.length && areAlike(from, to)) to++;
    const span = taken.filter(({ mask }) => !mask || mask[numbers[from]]).reduce<Span>(intersection, ALL_TIME);
    const run = readings.subarray(from, to);
    log.onReadings?.(run, partitions[from]);
    placeReadings(run, partitions[from], span, correlation, log.failures);
  }
  return readings;
}

/** NO_TIME where a packet has none. Undefined if the container lacks one of the clock's fields. */
export function packetTimes(packets: Packets, clock: Clock, sky: Sky, log: ClockLog = {}): BigInt64Array | undefined {
  const { chunk, container, starts } = packets;
  const shown = readClock(clock, container, chunk.bytes, starts, sky);
  if (!shown || clock.scale !== 'onboard') return shown;
  const partitions = new Float64Array(starts.length).fill(UNSTATED);
  const counter = clock.partition === undefined ? undefined : findField(container, clock.partition);
  if (counter) {
    for (const block of blocksOf(chunk.bytes, starts)) block.decode(planOf(counter), partitions, block.from);
    for (let i = 0; i < starts.length; i++)
      if (!(Number.isSafeInteger(partitions[i]) && partitions[i] >= 0)) [shown[i], partitions[i]] = [NO_TIME, UNSTATED];
  }
  return correlated(packets, shown, partitions, log);
}

export function sampleTimes(packets: Packets, log: ClockLog): BigInt64Array {
  const { chunk, starts } = packets;
  const tags = sampleTags(chunk.view, starts);
  return isOnboardSample(chunk.bytes, 0) ? correlated(packets, tags, samplePartitions(chunk.view, starts), log) : tags;
}

/** Leaves out the packets that the definition cannot read. */
function byContainer(chunk: OpenChunk, starts: Uint32Array, definition: PacketDefinition): Packets[] {
  const { bytes, view } = chunk;
  const matcher = ContainerMatcher.of(definition);
  const containerAt = (start: number): Container | undefined => {
    const verdict = matcher.verify(bytes, view, start, packetLength(bytes, start));
    return typeof verdict === 'object' ? verdict : undefined;
  };
  if (starts.length === 0) return [];
  const first = containerAt(starts[0]);
  if (matcher.allMatchAsLast(view, starts)) return first ? [{ chunk, container: first, starts }] : [];
  const lists = new Map<Container, number[]>();
  for (const start of starts) {
    const container = containerAt(start);
    if (container && !lists.get(container)?.push(start)) lists.set(container, [start]);
  }
  return Array.from(lists, ([container, list]) => ({ chunk, container, starts: Uint32Array.from(list) }));
}

/** The group with only the packets that pass a test of their place in it, or nothing if none does. */
export function filterGroup(group: PacketGroup, keep: (i: number) => boolean): PacketGroup[] {
  const { length } = group.starts;
  const kept = new Uint32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (keep(i)) kept[count++] = i;
  if (count === 0 || count === length) return count === 0 ? [] : [group];
  const [starts, times] = [new Uint32Array(count), group.times && new BigInt64Array(count)];
  for (let i = 0; i < count; i++) starts[i] = group.starts[kept[i]];
  if (times && group.times) for (let i = 0; i < count; i++) times[i] = group.times[kept[i]];
  return [{ ...group, starts, times }];
}

const spanOfGroup = ({ times, isInOrder }: PacketGroup & { times: BigInt64Array }): Span =>
  isInOrder ? { start: times[0], stop: times[times.length - 1] } : columnSpan(times);

function timedWithin(packets: Packets, times: BigInt64Array | undefined, span: Span): PacketGroup[] {
  if (!times) return [];
  const group = { ...packets, times, isInOrder: isAscending(times) };
  const { start, stop } = spanOfGroup(group);
  return contains(span, start) && contains(span, stop) ? [group] : filterGroup(group, (i) => contains(span, times[i]));
}

/** The starts that none of the groups has. */
function without(starts: Uint32Array, groups: readonly Packets[]): Uint32Array {
  const count = groups.reduce((sum, group) => sum + group.starts.length, 0);
  if (count === 0 || count === starts.length) return starts.subarray(count);
  const isTaken = new Uint8Array(groups[0].chunk.bytes.length);
  for (const group of groups) for (const start of group.starts) isTaken[start] = 1;
  return starts.filter((start) => !isTaken[start]);
}

/**
 * A packet is read by the era in which that era's own clock puts it. If there is none, it is read without a time, by
 * the newest definition that knows it. Packets that no definition can read are left out.
 */
export function groupPackets(
  stored: PacketChunk,
  decodings: Timeline<Decoding>,
  sky: Sky,
  log: ClockLog = {},
): PacketGroup[] {
  const { bytes, arrivals, visible, layouts } = stored;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const chunk = { ...stored, view, starts: packetStarts(bytes, arrivals.length) };
  let left = visible ? chunk.starts.filter((_, i) => visible[i]) : chunk.starts;
  const groups: PacketGroup[] = [];
  const take = (definition: PacketDefinition, choose: (packets: Packets) => PacketGroup[]): void => {
    const chosen = byContainer(chunk, left, definition).flatMap(choose);
    groups.push(...chosen);
    left = without(left, chosen);
  };
  if (isSamplePacket(bytes, 0)) {
    if (!layouts) return [];
    take(layouts, (packets) => timedWithin(packets, sampleTimes(packets, log), ALL_TIME));
    take(layouts, (packets) => [packets]);
    return groups;
  }
  const eras = decodings.toReversed();
  for (const era of eras) {
    const { definition, clock } = era.value;
    if (clock) take(definition, (packets) => timedWithin(packets, packetTimes(packets, clock, sky, log), era));
  }
  for (const { value } of eras) take(value.definition, (packets) => [packets]);
  return groups;
}
