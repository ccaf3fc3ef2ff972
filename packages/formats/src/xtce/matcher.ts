// Finds the container that describes a packet.
import { HEADER_BYTES } from '../packets/framing.ts';
import { readNumber, readRaw, readValue } from './decoder.ts';
import { compare } from './definition.ts';
import type { Condition, Container, Field, PacketDefinition } from './definition.ts';

/** One walk through the containers. It notes every field that it looks at. */
interface Walk {
  readonly bytes: Uint8Array;
  readonly packet: number;
  readonly length: number;
  readonly seen: Set<Field>;
}

function holds(condition: Condition, walk: Walk): boolean {
  if (condition.kind !== 'compare') {
    const decisive = condition.kind === 'any';
    for (const part of condition.of) if (holds(part, walk) === decisive) return decisive;
    return !decisive;
  }
  const { field, calibrated, operator, value } = condition;
  const { bytes, packet, length, seen } = walk;
  if (field.bitOffset + field.parameter.encoding.bits > 8 * length) return false;
  seen.add(field);
  if (typeof value === 'string') return compare(String(readValue(field, bytes, packet)), operator, value);
  return compare(calibrated ? readNumber(field, bytes, packet) : readRaw(field, bytes, packet), operator, value);
}

function descend(candidates: readonly Container[], walk: Walk): Container | undefined {
  for (const container of candidates) {
    if (!holds(container.condition, walk)) continue;
    const match = descend(container.derived, walk) ?? (container.concrete ? container : undefined);
    if (match) return match;
  }
  return undefined;
}

/** A packet of this length that has the same bits wherever a walk looked would take the same walk. */
interface Pattern {
  readonly length: number;
  /** For each 32-bit word: its byte in the packet, a mask, and the masked value. */
  readonly words: Int32Array;
  readonly container: Container | undefined;
}

function patternOf(definition: PacketDefinition, view: DataView, packet: number, length: number): Pattern {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  const seen = new Set<Field>();
  const container = descend(definition.roots, { bytes, packet, length, seen });
  const masks = new Map<number, number>();
  for (const { bitOffset, parameter } of seen) {
    for (let bit = bitOffset; bit < bitOffset + parameter.encoding.bits; bit++) {
      const byte = Math.min(4 * (bit >> 5), length - 4);
      masks.set(byte, (masks.get(byte) ?? 0) | (1 << (31 - bit + 8 * byte)));
    }
  }
  const words = [...masks].flatMap(([byte, mask]) => [byte, mask, view.getInt32(packet + byte) & mask]);
  return { length, words: Int32Array.from(words), container };
}

function fits({ length: own, words }: Pattern, view: DataView, packet: number, length: number): boolean {
  if (length !== own) return false;
  for (let k = 0; k < words.length; k += 3)
    if ((view.getInt32(packet + words[k]) & words[k + 1]) !== words[k + 2]) return false;
  return true;
}

const MOST_PATTERNS = 64;

/** Remembers its latest walks as patterns of bits, so that most packets take one or two comparisons. */
export class ContainerMatcher {
  private static readonly prepared = new WeakMap<PacketDefinition, ContainerMatcher>();
  /** In order of last use, the latest first. */
  private readonly patterns: Pattern[] = [];

  private constructor(private readonly definition: PacketDefinition) {}

  static of(definition: PacketDefinition): ContainerMatcher {
    const matcher = this.prepared.get(definition) ?? new ContainerMatcher(definition);
    this.prepared.set(definition, matcher);
    return matcher;
  }

  /** The most derived container that describes the packet. The caller checks that the packet is long enough for it. */
  match(view: DataView, packet: number, length: number): Container | undefined {
    const { patterns } = this;
    if (patterns.length > 0 && fits(patterns[0], view, packet, length)) return patterns[0].container;
    return this.search(view, packet, length);
  }

  /** Whether all these packets are like the one that was matched last, in their length and in the bits that decided. */
  allMatchAsLast(view: DataView, starts: Uint32Array): boolean {
    const [{ length, words }] = this.patterns;
    const lengthField = length - HEADER_BYTES - 1;
    const [byte, mask, value] = words.length > 0 ? words : [0, 0, 0];
    for (let i = 0; i < starts.length; i++) {
      const packet = starts[i];
      if (view.getUint16(packet + 4) !== lengthField || (view.getInt32(packet + byte) & mask) !== value) return false;
    }
    return words.length <= 3 || starts.every((packet) => fits(this.patterns[0], view, packet, length));
  }

  private search(view: DataView, packet: number, length: number): Container | undefined {
    const { patterns } = this;
    let at = 0;
    while (at < patterns.length && !fits(patterns[at], view, packet, length)) at++;
    const pattern = patterns.at(at) ?? patternOf(this.definition, view, packet, length);
    for (at = Math.min(at, MOST_PATTERNS - 1); at > 0; at--) patterns[at] = patterns[at - 1];
    patterns[0] = pattern;
    return pattern.container;
  }
}
