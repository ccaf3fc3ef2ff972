import { ALL_TIME, contains, timeOrder } from '@alidade/astro';
import type { Instant, Sky, Timeline } from '@alidade/astro';
import { matchContainer, readNumber, readValue } from '../xtce/decoder.ts';
import { findField } from '../xtce/definition.ts';
import type { Container, Field, PacketDefinition } from '../xtce/definition.ts';
import { timeReader } from './clock.ts';
import type { Clock, TimeReader } from './clock.ts';
import { packetLength, packetStarts } from './framing.ts';
import { isSamplePacket, sampleTime } from './sample-packets.ts';

/** Stored packets of one APID from one upload, in their order of arrival. */
export interface PacketChunk {
  readonly bytes: Uint8Array;
  /** Each packet's place in its upload. */
  readonly arrivals: Uint32Array;
  /** 1 for each packet that may be seen. Without it, all may. */
  readonly visible?: Uint8Array;
  /** Reads the packets that hold decoded samples. They carry their own time, and belong to no era. */
  readonly layouts?: PacketDefinition;
}

/** What it takes to read the packets of one era. */
export interface Decoding {
  readonly definition: PacketDefinition;
  readonly clock?: Clock;
}

/** Stands for the time of a packet that has none. It sorts after every real time. */
export const NO_TIME: Instant = ALL_TIME.stop + 1n;

interface Row {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly container: Container;
}

/** Remembers a function of the container; the packets of a chunk nearly always share one. */
function perContainer<T>(compute: (container: Container) => T): (container: Container) => T {
  const known = new Map<Container, { value: T }>();
  let last: { container: Container; value: T } | undefined;
  return (container) => {
    if (last?.container === container) return last.value;
    const entry = known.get(container) ?? { value: compute(container) };
    known.set(container, entry);
    last = { container, value: entry.value };
    return entry.value;
  };
}

/** Packets in order of time, with those that have none last, in order of arrival. Values are decoded on demand. */
export class PacketTable {
  private constructor(
    private readonly rows: readonly Row[],
    readonly times: BigInt64Array,
  ) {}

  /**
   * A packet is read by the era in which that era's own clock puts it. If there is none, it is read without a time, by
   * the newest definition that knows it. Packets that no definition knows, or that are too short, are left out.
   */
  static of(chunks: readonly PacketChunk[], decodings: Timeline<Decoding>, sky: Sky): PacketTable {
    const eras = decodings.toReversed().map((era) => {
      const { clock } = era.value;
      return {
        ...era,
        readerOf: perContainer((container): TimeReader | undefined => clock && timeReader(clock, container, sky)),
      };
    });
    const rows: Row[] = [];
    const capacity = chunks.reduce((sum, chunk) => sum + chunk.arrivals.length, 0);
    const keys = new BigInt64Array(capacity);
    for (const { bytes, arrivals, visible, layouts } of chunks) {
      packetStarts(bytes).forEach((start, i) => {
        if (visible && !visible[i]) return;
        const length = packetLength(bytes, start);
        if (isSamplePacket(bytes, start)) {
          const container = layouts && matchContainer(layouts, bytes, start, length);
          if (container) keys[rows.push({ bytes, start, container }) - 1] = sampleTime(bytes, start);
          return;
        }
        let untimed: Container | undefined;
        for (const era of eras) {
          const container = matchContainer(era.value.definition, bytes, start, length);
          if (!container || container.bytes > length) continue;
          const time = era.readerOf(container)?.(bytes, start);
          if (time !== undefined && contains(era, time)) {
            keys[rows.length] = time;
            rows.push({ bytes, start, container });
            return;
          }
          untimed ??= container;
        }
        if (!untimed) return;
        keys[rows.length] = NO_TIME + BigInt(arrivals[i]);
        rows.push({ bytes, start, container: untimed });
      });
    }
    const order = timeOrder(keys.subarray(0, rows.length));
    const times = new BigInt64Array(rows.length).map((_, i) => (keys[order[i]] < NO_TIME ? keys[order[i]] : NO_TIME));
    return new PacketTable(
      Array.from(order, (i) => rows[i]),
      times,
    );
  }

  get length(): number {
    return this.rows.length;
  }

  /** Whether a row came as a decoded sample, and not as a packet. */
  isSample(row: number): boolean {
    return isSamplePacket(this.rows[row].bytes, this.rows[row].start);
  }

  containerNames(): string[] {
    return [...new Set(this.rows.map((row) => row.container.name))];
  }

  /** The packets that carry all of these parameters, and whose time passes the test. */
  having(parameters: readonly string[], keep: (time: Instant) => boolean = () => true): PacketTable {
    const carries = perContainer((container) => parameters.every((name) => findField(container, name)));
    const kept = [...this.rows.keys()].filter((i) => carries(this.rows[i].container) && keep(this.times[i]));
    return new PacketTable(
      kept.map((i) => this.rows[i]),
      BigInt64Array.from(kept, (i) => this.times[i]),
    );
  }

  /** Calibrated; NaN where a packet lacks the parameter. */
  numbers(parameter: string): Float64Array {
    const fieldOf = this.fields(parameter);
    const values = new Float64Array(this.length);
    for (let i = 0; i < values.length; i++) {
      const { bytes, start, container } = this.rows[i];
      const field = fieldOf(container);
      values[i] = field ? readNumber(field, bytes, start) : NaN;
    }
    return values;
  }

  /** As people see them; NaN where a packet lacks the parameter. */
  values(parameter: string): (number | bigint | string)[] {
    const fieldOf = this.fields(parameter);
    return this.rows.map(({ bytes, start, container }) => {
      const field = fieldOf(container);
      return field ? readValue(field, bytes, start) : NaN;
    });
  }

  /** Each packet's time by another clock than the packets' own; NO_TIME where it gives none. */
  timesBy(clock: Clock, sky: Sky): BigInt64Array {
    const readerOf = perContainer((container) => timeReader(clock, container, sky));
    return BigInt64Array.from(
      this.rows,
      ({ bytes, start, container }) => readerOf(container)?.(bytes, start) ?? NO_TIME,
    );
  }

  private fields(parameter: string): (container: Container) => Field | undefined {
    return perContainer((container) => findField(container, parameter));
  }
}
