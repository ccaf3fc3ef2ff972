// Finds the container that describes a packet.
import { passes, trailingCheck } from '../packets/checksums.ts';
import type { Check } from '../packets/checksums.ts';
import { apidOf, HEADER_BYTES, isSegment } from '../packets/header.ts';
import { holds } from './decoder.ts';
import { trailingChecksum, UNPLACED } from './definition.ts';
import type { Container, Field, PacketDefinition } from './definition.ts';
import { Layout } from './layout.ts';
import type { Probe } from './layout.ts';

/** Why a packet gives no values. */
export type Unreadable = 'unknown' | 'short' | 'segment' | 'corrupt';

/** One walk through the containers. It notes every bit that it looks at. */
class Walk implements Probe {
  readonly seen: [bitOffset: number, bits: number][] = [];
  private readonly layouts = new Map<Container, Layout>();

  constructor(
    readonly bytes: Uint8Array,
    readonly packet: number,
    readonly length: number,
  ) {}

  look(bitOffset: number, bits: number): boolean {
    return bitOffset + bits <= 8 * this.length && this.seen.push([bitOffset, bits]) > 0;
  }

  layoutOf(container: Container): Layout {
    const layout = this.layouts.get(container) ?? new Layout(container.entries ?? [], this);
    this.layouts.set(container, layout);
    return layout;
  }

  descend(candidates: readonly Container[]): Container | undefined {
    for (const container of candidates) {
      const locate = (field: Field): Field | undefined =>
        Layout.inView(field.bitOffset === UNPLACED ? this.layoutOf(container).first(field) : field, this);
      if (!holds(container.condition, this.bytes, this.packet, locate)) continue;
      if (container.isSkipped) return undefined;
      const match = this.descend(container.derived) ?? (container.concrete ? container : undefined);
      if (match) return match;
    }
    return undefined;
  }
}

/** A packet of this length that has the same bits wherever a walk looked would take the same walk. */
interface Pattern {
  readonly length: number;
  /** For each 32-bit word: its byte in the packet, a mask, and the masked value. */
  readonly words: Int32Array;
  /** If the packet passes the checks. */
  readonly verdict: Container | Unreadable;
  readonly checks: readonly Check[];
}

const MOST_LAYOUTS = 512;
const layouts = new WeakMap<Container, Map<string, Container>>();

/** Packets that are laid out alike share one container, and so are decoded together. */
function withFixedPlaces(container: Container, walk: Walk): Container | Unreadable {
  if (!container.entries) return container.bytes <= walk.length ? container : 'short';
  const layout = walk.layoutOf(container);
  if (!layout.isComplete) return 'short';
  const [known, key] = [layouts.get(container) ?? new Map<string, Container>(), layout.choices.join()];
  layouts.set(container, known);
  if (known.size >= MOST_LAYOUTS) known.clear();
  const fixed = known.get(key) ?? { ...container, entries: undefined, fields: layout.fields(), bytes: layout.bytes };
  known.set(key, fixed);
  return fixed;
}

function checksOf({ checksum, fields }: Container, length: number): Check[] {
  const checks = checksum ? [trailingCheck(checksum, length)] : [];
  for (const { parameter, bitOffset } of fields)
    if (parameter.checksum)
      checks.push({ ...parameter.checksum, at: bitOffset >> 3, littleEndian: parameter.encoding.littleEndian });
  return checks;
}

function patternOf(definition: PacketDefinition, view: DataView, packet: number, length: number): Pattern {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  const walk = new Walk(bytes, packet, length);
  const found = walk.descend(definition.roots);
  let verdict = found ? withFixedPlaces(found, walk) : 'unknown';
  // What fills a container of fixed size is whole, whatever its sequence flags say.
  const isWhole = found && !found.entries && found.bytes === length;
  if (definition.segments && !isWhole && walk.look(16, 2) && isSegment(bytes, packet)) verdict = 'segment';
  const checks = typeof verdict === 'object' ? checksOf(verdict, length) : [];
  const trailing = definition.checksum && walk.look(5, 11) && trailingChecksum(definition, apidOf(bytes, packet));
  if (trailing && verdict !== 'unknown') checks.push(trailingCheck(trailing, length));

  const masks = new Map<number, number>();
  for (const [bitOffset, bits] of walk.seen) {
    for (let bit = bitOffset; bit < bitOffset + bits; bit++) {
      const byte = Math.min(4 * (bit >> 5), length - 4);
      masks.set(byte, (masks.get(byte) ?? 0) | (1 << (31 - bit + 8 * byte)));
    }
  }
  const words = [...masks].flatMap(([byte, mask]) => [byte, mask, view.getInt32(packet + byte) & mask]);
  return { length, words: Int32Array.from(words), verdict, checks };
}

function fits({ length: own, words }: Pattern, view: DataView, packet: number, length: number): boolean {
  if (length !== own) return false;
  for (let k = 0; k < words.length; k += 3)
    if ((view.getInt32(packet + words[k]) & words[k + 1]) !== words[k + 2]) return false;
  return true;
}

const MOST_PATTERNS = 64;
/** For every restriction to have found its field. */
const LONG_ENOUGH = 1024;

/** Remembers its latest walks as patterns of bits, so that most packets take one or two comparisons. */
export class ContainerMatcher {
  private static readonly prepared = new WeakMap<PacketDefinition, ContainerMatcher>();
  /** In order of last use, the latest first. */
  private readonly patterns: Pattern[] = [];
  /** The first two bytes of packets that no container takes, whatever follows. */
  private readonly unknownIds = new Set<number>();

  private constructor(private readonly definition: PacketDefinition) {}

  static of(definition: PacketDefinition): ContainerMatcher {
    const matcher = this.prepared.get(definition) ?? new ContainerMatcher(definition);
    this.prepared.set(definition, matcher);
    return matcher;
  }

  /** The most derived container that describes the packet, with a fixed place for each field. Checksums are not verified. */
  match(view: DataView, packet: number, length: number): Container | Unreadable {
    return this.patternFor(view, packet, length).verdict;
  }

  /** Like `match`, for a packet whose checksums hold. */
  verify(bytes: Uint8Array, view: DataView, packet: number, length: number): Container | Unreadable {
    const { verdict, checks } = this.patternFor(view, packet, length);
    for (let k = 0; k < checks.length; k++) if (!passes(checks[k], bytes, packet)) return 'corrupt';
    return verdict;
  }

  checksFor(view: DataView, packet: number, length: number): readonly Check[] {
    return this.patternFor(view, packet, length).checks;
  }

  /** Whether the packet is exactly as long as its container. Quick to deny, as it is asked about garbage. */
  fills(view: DataView, packet: number, length: number): boolean {
    const id = view.getUint16(packet);
    if (this.unknownIds.has(id)) return false;
    const { verdict, words } = this.patternFor(view, packet, length);
    if (typeof verdict === 'object') return verdict.bytes === length;
    // Beyond the first two bytes, the walk looked at the sequence flags at most.
    if (verdict === 'unknown' && length > LONG_ENOUGH && words.length <= 3 && !words[0] && !(words[1] & 0x3fff))
      this.unknownIds.add(id);
    return false;
  }

  /** Whether all these packets are like the last one, in their length and in the bits that decided, and have no checksum. */
  allMatchAsLast(view: DataView, starts: Uint32Array): boolean {
    const [{ length, words, checks }] = this.patterns;
    if (checks.length > 0) return false;
    const lengthField = length - HEADER_BYTES - 1;
    const [byte, mask, value] = words.length > 0 ? words : [0, 0, 0];
    for (let i = 0; i < starts.length; i++) {
      const packet = starts[i];
      if (view.getUint16(packet + 4) !== lengthField || (view.getInt32(packet + byte) & mask) !== value) return false;
    }
    return words.length <= 3 || starts.every((packet) => fits(this.patterns[0], view, packet, length));
  }

  private patternFor(view: DataView, packet: number, length: number): Pattern {
    const { patterns } = this;
    return patterns.length > 0 && fits(patterns[0], view, packet, length)
      ? patterns[0]
      : this.search(view, packet, length);
  }

  private search(view: DataView, packet: number, length: number): Pattern {
    const { patterns } = this;
    let at = 0;
    while (at < patterns.length && !fits(patterns[at], view, packet, length)) at++;
    const pattern = patterns.at(at) ?? patternOf(this.definition, view, packet, length);
    for (at = Math.min(at, MOST_PATTERNS - 1); at > 0; at--) patterns[at] = patterns[at - 1];
    patterns[0] = pattern;
    return pattern;
  }
}
