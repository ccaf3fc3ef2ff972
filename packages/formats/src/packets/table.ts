import type { Instant, Sky, Timeline } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';
import { blocksOf, planOf } from '../xtce/columns.ts';
import type { FieldPlan, NumberColumn } from '../xtce/columns.ts';
import { readValue } from '../xtce/decoder.ts';
import { findField, uncalibrated } from '../xtce/definition.ts';
import type { Container } from '../xtce/definition.ts';
import { filterGroup, groupPackets, numbersInChunk, packetTimes } from './chunk.ts';
import type { Decoding, PacketChunk, PacketGroup } from './chunk.ts';
import type { Clock } from './clock.ts';
import { halvesOf, mergedOrder, NO_TIME } from './instants.ts';
import { isSamplePacket } from './sample-packets.ts';

/** Remembers a function of the container; many groups share one. */
function perContainer<T>(compute: (container: Container) => T): (container: Container) => T {
  const known = new Map<Container, T>();
  return (container) => {
    if (!known.has(container)) known.set(container, compute(container));
    return known.get(container) as T;
  };
}

/** A packet without a time sorts by NO_TIME plus its arrival. */
const sortKey = ({ times, chunk, starts }: PacketGroup, i: number): bigint =>
  times ? times[i] : NO_TIME + BigInt(chunk.arrivals[lastAtOrBefore(chunk.starts, starts[i])]);

/** Within one chunk, equal times go by arrival, which the groups do not show. */
function follows(group: PacketGroup, before: PacketGroup): boolean {
  const [first, last] = [sortKey(group, 0), sortKey(before, before.starts.length - 1)];
  return first > last || (first === last && group.chunk !== before.chunk);
}

/**
 * Packets in order of time, with those that have none last, in order of arrival. Values are decoded on demand, group
 * after group, and then put in order. That order is worked out only once it is needed, and is often the groups' own.
 */
export class PacketTable {
  readonly length: number = 0;
  /** Where each group begins, before ordering. */
  private readonly offsets: number[] = [];
  /** Whether the groups follow each other, and each is in order itself. */
  private readonly isInOrder: boolean;
  private ordering?: { readonly times: BigInt64Array; readonly order?: Uint32Array };

  /** The groups are in the order of their chunks. */
  private constructor(private readonly groups: readonly PacketGroup[]) {
    for (const { starts } of groups) {
      this.offsets.push(this.length);
      this.length += starts.length;
    }
    this.isInOrder = groups.every(
      (group, k) => (group.isInOrder ?? true) && (k === 0 || follows(group, groups[k - 1])),
    );
  }

  /** `groupPackets` says which definition reads a packet, and which packets are left out. */
  static of(chunks: readonly PacketChunk[], decodings: Timeline<Decoding>, sky: Sky): PacketTable {
    return new PacketTable(chunks.flatMap((chunk) => groupPackets(chunk, decodings, sky)));
  }

  get times(): BigInt64Array {
    return this.ordered().times;
  }

  /** Whether a row came as a decoded sample, and not as a packet. */
  isSample(row: number): boolean {
    return isSamplePacket(this.groups[lastAtOrBefore(this.offsets, this.order()?.[row] ?? row)].chunk.bytes, 0);
  }

  /** The packets that carry all of these parameters, and whose time passes the test. */
  having(parameters: readonly string[], keep?: (time: Instant) => boolean): PacketTable {
    const carries = perContainer((container) => parameters.every((name) => findField(container, name)));
    const carrying = this.groups.filter(({ container }) => carries(container));
    const kept = keep
      ? carrying.flatMap((group) => filterGroup(group, (i) => keep(group.times ? group.times[i] : NO_TIME)))
      : carrying;
    const isWhole = kept.length === this.groups.length && kept.every((group, k) => group === this.groups[k]);
    return isWhole ? this : new PacketTable(kept);
  }

  /** Calibrated; NaN where a packet lacks the parameter. */
  numbers(parameter: string): Float64Array {
    return this.decode([parameter], () => new Float64Array(this.length))[0];
  }

  /** Like `numbers` for each, but in one pass over the packets, and in the smallest arrays that hold the values exactly. */
  columns(parameters: readonly string[]): NumberColumn[] {
    return this.decode(parameters, (plans) => {
      const type = plans.at(0)?.type;
      return new (type && plans.every((plan) => plan?.type === type) ? type : Float64Array)(this.length);
    });
  }

  /** As people see them; NaN where a packet lacks the parameter. */
  values(parameter: string, raw = false): (number | bigint | string)[] {
    const fieldOf = perContainer((container) => {
      const field = findField(container, parameter);
      return field && raw ? uncalibrated(field) : field;
    });
    const values: (number | bigint | string)[] = [];
    for (const { chunk, container, starts } of this.groups) {
      const field = fieldOf(container);
      for (const start of starts) values.push(field ? readValue(field, chunk.bytes, start) : NaN);
    }
    const order = this.order();
    return order ? values.map((_, row) => values[order[row]]) : values;
  }

  /** Each packet's time by another clock than the packets' own; NO_TIME where it gives none. */
  timesBy(clock: Clock, sky: Sky): BigInt64Array {
    return this.timesFrom(() => clock, sky);
  }

  /** What a parameter of a time type stands for; NO_TIME where it has no known origin. */
  instants(parameter: string, sky: Sky): BigInt64Array {
    return this.timesFrom((container) => {
      const origin = findField(container, parameter)?.parameter.time?.origin;
      return (
        origin && { ...origin, fields: [parameter, ...origin.plus].map((each) => ({ parameter: each, unit: 's' })) }
      );
    }, sky);
  }

  private timesFrom(clockOf: (container: Container) => Clock | undefined, sky: Sky): BigInt64Array {
    const times = new BigInt64Array(this.length).fill(NO_TIME);
    this.groups.forEach((group, k) => {
      const clock = clockOf(group.container);
      times.set((clock && packetTimes(group, clock, sky)) ?? [], this.offsets[k]);
    });
    const order = this.order();
    return order ? reorderTimes(times, order) : times;
  }

  private decode<Column extends NumberColumn>(
    parameters: readonly string[],
    allocate: (plans: readonly (FieldPlan | undefined)[]) => Column,
  ): Column[] {
    const plansOf = perContainer((container) =>
      parameters.map((name) => findField(container, name)).map((field) => field && planOf(field)),
    );
    const columns = parameters.map((_, k) => allocate(this.groups.map(({ container }) => plansOf(container)[k])));
    this.groups.forEach(({ chunk, container, starts }, g) => {
      const plans = plansOf(container);
      for (const block of blocksOf(chunk.bytes, starts)) {
        const at = this.offsets[g] + block.from;
        for (let k = 0; k < plans.length; k++) {
          const plan = plans[k];
          if (plan) block.decode(plan, columns[k], at);
          else columns[k].fill(NaN, at, at + block.length);
        }
      }
    });
    const order = this.order();
    if (!order) return columns;
    const unordered = new Float64Array(this.length);
    for (const column of columns) {
      unordered.set(column);
      for (let row = 0; row < order.length; row++) column[row] = unordered[order[row]];
    }
    return columns;
  }

  private order(): Uint32Array | undefined {
    return this.isInOrder ? undefined : this.ordered().order;
  }

  private ordered(): NonNullable<PacketTable['ordering']> {
    if (this.ordering) return this.ordering;
    const { groups, offsets } = this;
    const keys = new BigInt64Array(this.length);
    const halves = halvesOf(keys);
    let untimed = 0;
    groups.forEach((group, k) => {
      if (group.times) return keys.set(group.times, offsets[k]);
      untimed += group.starts.length;
      keys.fill(NO_TIME, offsets[k], offsets[k] + group.starts.length);
      numbersInChunk(group).forEach((number, i) => (halves[2 * (offsets[k] + i)] = group.chunk.arrivals[number]));
    });
    const order = this.isInOrder ? undefined : mergedOrder(keys, this.ranks());
    const times = (order ? reorderTimes(keys, order) : keys).fill(NO_TIME, this.length - untimed);
    return (this.ordering = { times, order });
  }

  /** Packets of one time go by their chunk, and then by their place in it. */
  private ranks(): Float64Array {
    const ranks = new Float64Array(this.length);
    let base = 0;
    this.groups.forEach(({ chunk, starts }, k) => {
      if (k > 0 && chunk !== this.groups[k - 1].chunk) base += this.groups[k - 1].chunk.bytes.length;
      for (let i = 0; i < starts.length; i++) ranks[this.offsets[k] + i] = base + starts[i];
    });
    return ranks;
  }
}

function reorderTimes(times: BigInt64Array, order: Uint32Array): BigInt64Array {
  const sorted = new BigInt64Array(order.length);
  for (let row = 0; row < order.length; row++) sorted[row] = times[order[row]];
  return sorted;
}
