// Decodes one field of many packets. A field is prepared as a few numbers, which choose and steer a fixed loop.
import { calibrate, readRaw } from './decoder.ts';
import type { Field } from './definition.ts';

export type NumberColumn = Int32Array | Uint32Array | Float32Array | Float64Array;

/** So many packets stay in the processor's cache while their fields are read one after another. */
export const BLOCK_PACKETS = 1024;

/** One block's bits of a field, and the same bits as each kind of number. */
const words = new Int32Array(BLOCK_PACKETS);
const [unsigned, singles] = [new Uint32Array(words.buffer), new Float32Array(words.buffer)];
const doubles = new Float64Array(BLOCK_PACKETS);

export interface FieldPlan {
  readonly field: Field;
  readonly loop: 'big-word' | 'little-word' | 'double' | 'general';
  /** Where the loop reads in the packet. */
  readonly byte: number;
  /** Two shifts cut the field out of its word and extend its sign, and the mask undoes that where it has none. */
  readonly left: number;
  readonly right: number;
  readonly mask: number;
  /** Where the loop leaves the raw values. */
  readonly raw: NumberColumn;
  /** It holds every calibrated value exactly. */
  readonly type: new (length: number) => NumberColumn;
}

function prepare(field: Field): FieldPlan {
  const { bitOffset, parameter } = field;
  const { kind, bits, littleEndian } = parameter.encoding;
  // The word ends with the field, so it never reaches past the packet.
  const byte = Math.max(0, Math.ceil((bitOffset + bits) / 8) - 4);
  const [before, isAligned] = [bitOffset - 8 * byte, bitOffset % 8 === 0];
  const isPlain = kind === 'unsigned' || kind === 'twos-complement' || kind === 'float';
  if (!isPlain || before < 0 || (littleEndian && !isAligned)) {
    const loop = kind === 'float' && bits === 64 && isAligned ? 'double' : 'general';
    return { field, loop, byte: bitOffset >> 3, left: 0, right: 0, mask: 0, raw: doubles, type: Float64Array };
  }
  const [raw, type] =
    kind === 'float' ? [singles, Float32Array] : kind === 'unsigned' ? [unsigned, Uint32Array] : [words, Int32Array];
  return {
    field,
    loop: littleEndian ? 'little-word' : 'big-word',
    byte,
    left: littleEndian ? 32 - bits - before : before,
    right: 32 - bits,
    mask: kind === 'unsigned' ? (-1 >>> (32 - bits)) | 0 : -1,
    raw,
    type: parameter.calibrator ? Float64Array : type,
  };
}

const plans = new WeakMap<Field, FieldPlan>();

export function planOf(field: Field): FieldPlan {
  const plan = plans.get(field) ?? prepare(field);
  plans.set(field, plan);
  return plan;
}

const LOOPS: Record<FieldPlan['loop'], (plan: FieldPlan, view: DataView, starts: Uint32Array) => void> = {
  // Most of all decoding happens here. Four packets a turn share the engine's checks of the arrays.
  'big-word'(plan, view, starts) {
    const { byte, left, right, mask } = plan;
    const out = words;
    let i = 0;
    for (const last = starts.length - 4; i <= last; i += 4) {
      out[i] = ((view.getInt32((starts[i] + byte) | 0) << left) >> right) & mask;
      out[i + 1] = ((view.getInt32((starts[i + 1] + byte) | 0) << left) >> right) & mask;
      out[i + 2] = ((view.getInt32((starts[i + 2] + byte) | 0) << left) >> right) & mask;
      out[i + 3] = ((view.getInt32((starts[i + 3] + byte) | 0) << left) >> right) & mask;
    }
    for (; i < starts.length; i++) out[i] = ((view.getInt32(starts[i] + byte) << left) >> right) & mask;
  },
  'little-word'({ byte, left, right, mask }, view, starts) {
    for (let i = 0; i < starts.length; i++)
      words[i] = ((view.getInt32(starts[i] + byte, true) << left) >> right) & mask;
  },
  double({ byte, field }, view, starts) {
    const { littleEndian } = field.parameter.encoding;
    for (let i = 0; i < starts.length; i++) doubles[i] = view.getFloat64(starts[i] + byte, littleEndian);
  },
  general({ field }, view, starts) {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let i = 0; i < starts.length; i++) doubles[i] = readRaw(field, bytes, starts[i]);
  },
};

/** Writes the calibrated values from `out[at]` on. `out` is of the plan's type, or holds doubles. */
export function decodeColumn(
  plan: FieldPlan,
  view: DataView,
  starts: Uint32Array,
  out: NumberColumn,
  at: number,
): void {
  for (let from = 0; from < starts.length; from += BLOCK_PACKETS) {
    const block = starts.length > BLOCK_PACKETS ? starts.subarray(from, from + BLOCK_PACKETS) : starts;
    LOOPS[plan.loop](plan, view, block);
    out.set(block.length < BLOCK_PACKETS ? plan.raw.subarray(0, block.length) : plan.raw, at + from);
  }
  const { calibrator } = plan.field.parameter;
  if (calibrator) for (let i = at; i < at + starts.length; i++) out[i] = calibrate(calibrator, out[i]);
}
