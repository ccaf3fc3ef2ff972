// Decodes fields of many packets, a block at a time. A field is prepared as a few numbers, which steer a fixed loop.
import { lastAtOrBefore } from '@alidade/math';
import { MAX_PACKET_BYTES, packetLength } from '../packets/header.ts';
import { calibrate, readRaw } from './decoder.ts';
import type { Field } from './definition.ts';
import { wordKernel } from './word-kernel.ts';

export type NumberColumn = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array;
interface ColumnType {
  new (length: number): NumberColumn;
  readonly BYTES_PER_ELEMENT: number;
}

/** A block stays in the processor's cache while its fields are read one after another. */
export const BLOCK_PACKETS = 1024;
const BLOCK_BYTES = 128 << 10;

// The kernel's memory holds its tables of bytes, a block's offsets, the values of one field, and the block's packets.
const TABLES = {
  big: [3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12],
  same: [...Array(16).keys()],
  halves: [0, 1, 4, 5, 8, 9, 12, 13],
  quarters: [0, 4, 8, 12],
};
const tableAt = (name: keyof typeof TABLES): number => 16 * Object.keys(TABLES).indexOf(name);
const STARTS_AT = 64;
const VALUES_AT = STARTS_AT + 4 * BLOCK_PACKETS;
const PACKETS_AT = VALUES_AT + 8 * BLOCK_PACKETS;

const { memory, cut } = wordKernel(PACKETS_AT + BLOCK_BYTES + MAX_PACKET_BYTES);
const [staged, stagedView] = [new Uint8Array(memory), new DataView(memory)];
const stagedStarts = new Uint32Array(memory, STARTS_AT, BLOCK_PACKETS);
const doubles = new Float64Array(memory, VALUES_AT, BLOCK_PACKETS);
Object.values(TABLES).forEach((table, k) => staged.set(table, 16 * k));

export interface FieldPlan {
  readonly field: Field;
  /** How the kernel cuts it out, if it lies within four bytes. */
  readonly word?: Readonly<Record<'byte' | 'order' | 'left' | 'right' | 'mask' | 'narrow', number>>;
  /** Where a block's raw values are left. */
  readonly raw: NumberColumn;
  /** It holds every calibrated value exactly. */
  readonly type: ColumnType;
}

function prepare(field: Field): FieldPlan {
  const { bitOffset, parameter } = field;
  const { kind, bits, littleEndian } = parameter.encoding;
  const [byte, before] = [bitOffset >> 3, bitOffset & 7];
  const isPlain = kind === 'unsigned' || kind === 'twos-complement' || kind === 'float';
  if (!isPlain || before + bits > 32 || (littleEndian && before > 0))
    return { field, raw: doubles, type: Float64Array };
  const unsigned = bits <= 8 ? Uint8Array : bits <= 16 ? Uint16Array : Uint32Array;
  const type = kind === 'unsigned' ? unsigned : kind === 'float' ? Float32Array : Int32Array;
  const word = {
    byte,
    order: tableAt(littleEndian ? 'same' : 'big'),
    left: littleEndian ? 32 - bits : before,
    right: 32 - bits,
    mask: kind === 'unsigned' ? (-1 >>> (32 - bits)) | 0 : -1,
    narrow: tableAt(type === Uint8Array ? 'quarters' : type === Uint16Array ? 'halves' : 'same'),
  };
  const raw = new type(memory, VALUES_AT, BLOCK_PACKETS);
  return { field, word, raw, type: parameter.calibrator ? Float64Array : type };
}

const plans = new WeakMap<Field, FieldPlan>();

export function planOf(field: Field): FieldPlan {
  const plan = plans.get(field) ?? prepare(field);
  plans.set(field, plan);
  return plan;
}

/** Some packets, copied into the kernel's memory. It serves until the next one is made. */
export class Block {
  readonly length: number;
  /** Turns a packet's start into its address. */
  private readonly base: number;

  /** It takes as many of the packets as fit, from the one at `from` on. Their starts ascend. */
  constructor(
    bytes: Uint8Array,
    starts: Uint32Array,
    readonly from: number,
  ) {
    const most = starts.subarray(from, from + BLOCK_PACKETS);
    this.length = lastAtOrBefore(most, most[0] + BLOCK_BYTES - 4) + 1;
    this.base = PACKETS_AT - most[0];
    const last = most[this.length - 1];
    staged.set(bytes.subarray(most[0], last + packetLength(bytes, last)), PACKETS_AT);
    stagedStarts.set(most);
    // The kernel works in fours.
    stagedStarts.fill(last, this.length, this.length + 3);
  }

  /** Writes the calibrated values from `out[at]` on. `out` is of the plan's type, or holds doubles. */
  decode({ field, word, raw }: FieldPlan, out: NumberColumn, at: number): void {
    const { length, base } = this;
    const { encoding, calibrator } = field.parameter;
    if (word) {
      const { byte, order, left, right, mask, narrow } = word;
      const step = 4 * raw.BYTES_PER_ELEMENT;
      cut(STARTS_AT, STARTS_AT + 4 * length, base + byte, order, left, right, mask, narrow, VALUES_AT, step);
    } else if (encoding.kind === 'float' && encoding.bits === 64 && field.bitOffset % 8 === 0) {
      const place = base + field.bitOffset / 8;
      for (let i = 0; i < length; i++)
        doubles[i] = stagedView.getFloat64(place + stagedStarts[i], encoding.littleEndian);
    } else for (let i = 0; i < length; i++) doubles[i] = readRaw(field, staged, base + stagedStarts[i]);
    out.set(length < BLOCK_PACKETS ? raw.subarray(0, length) : raw, at);
    if (calibrator)
      for (let i = 0; i < length; i++) out[at + i] = calibrate(calibrator, out[at + i], staged, base + stagedStarts[i]);
  }
}

export function* blocksOf(bytes: Uint8Array, starts: Uint32Array): Generator<Block> {
  for (let from = 0; from < starts.length;) {
    const block = new Block(bytes, starts, from);
    yield block;
    from += block.length;
  }
}
