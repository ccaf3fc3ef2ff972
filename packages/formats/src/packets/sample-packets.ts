// Rows of decoded samples, dressed as packets, so that one archive stores, merges and withdraws both.
//
// After the primary header come the time (TAI nanoseconds, 8 bytes), the layout's id (6 bytes) and a double for each
// parameter, all big-endian. The header's version is 7, which framing refuses, so no real packet is taken for one.
// Version 6 has a reading of the on-board clock in place of the time, and in the header's third and fourth bytes its
// partition plus one, or zero. These bytes are stored: another form needs another version.
import type { Container, Encoding, Field } from '../xtce/definition.ts';
import { HEADER_BYTES } from './header.ts';

export interface SampleParameter {
  readonly name: string;
  readonly unit?: string;
}

const [ONBOARD_VERSION, VERSION] = [6, 7];
const PARTITION_AT = 2;
const [TIME_AT, ID_AT, VALUES_AT] = [HEADER_BYTES, HEADER_BYTES + 8, HEADER_BYTES + 14];

export const isSamplePacket = (bytes: Uint8Array, packet: number): boolean => bytes[packet] >> 5 >= ONBOARD_VERSION;
export const isOnboardSample = (bytes: Uint8Array, packet: number): boolean => bytes[packet] >> 5 === ONBOARD_VERSION;

/** Instants, or readings of the on-board clock. */
export function sampleTags(view: DataView, starts: Uint32Array): BigInt64Array {
  const tags = new BigInt64Array(starts.length);
  for (let i = 0; i < tags.length; i++) tags[i] = view.getBigInt64(starts[i] + TIME_AT);
  return tags;
}

/** −1 where none was given. */
export const samplePartitions = (view: DataView, starts: Uint32Array): Float64Array =>
  new Float64Array(starts.length).map((_, i) => view.getUint16(starts[i] + PARTITION_AT) - 1);

/** The parameters in the order in which a packet has them, which does not depend on that of the mapping. */
const inLayoutOrder = <P extends SampleParameter>(parameters: readonly P[]): P[] =>
  parameters.toSorted((a, b) => (a.name < b.name ? -1 : 1));

/** The 64-bit FNV-1a hash of the names and units, folded to 48 bits. */
function layoutId(parameters: readonly SampleParameter[]): number {
  const text = JSON.stringify(inLayoutOrder(parameters).map(({ name, unit }) => [name, unit ?? null]));
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return Number(BigInt.asUintN(48, hash ^ (hash >> 48n)));
}

const fieldAt = (byte: number, { name, unit }: SampleParameter, kind: Encoding['kind'], bits: number): Field => ({
  parameter: { name, path: `/samples/${name}`, unit, encoding: { kind, bits, littleEndian: false } },
  bitOffset: 8 * byte,
});

/** Describes the packets of these parameters as an XTCE container would. */
export function sampleContainer(parameters: readonly SampleParameter[]): Container {
  const id = layoutId(parameters);
  const field = fieldAt(ID_AT, { name: 'layout' }, 'unsigned', 48);
  return {
    name: `/samples/${id.toString(16)}`,
    concrete: true,
    fields: inLayoutOrder(parameters).map((parameter, i) => fieldAt(VALUES_AT + 8 * i, parameter, 'float', 64)),
    bytes: VALUES_AT + 8 * parameters.length,
    condition: { kind: 'compare', field, calibrated: false, operator: '==', value: id },
    derived: [],
  };
}

/** One packet for each time, end to end. Equal rows give equal bytes. With `partitions`, the times are on-board readings. */
export function samplePackets(
  times: BigInt64Array,
  columns: readonly (SampleParameter & { readonly values: Float64Array })[],
  partitions?: Float64Array,
): Uint8Array {
  const [id, ordered, length] = [layoutId(columns), inLayoutOrder(columns), VALUES_AT + 8 * columns.length];
  const view = new DataView(new ArrayBuffer(times.length * length));
  times.forEach((time, row) => {
    const start = row * length;
    view.setUint8(start, (partitions ? ONBOARD_VERSION : VERSION) << 5);
    if (partitions) view.setUint16(start + PARTITION_AT, partitions[row] + 1);
    view.setUint16(start + 4, length - HEADER_BYTES - 1);
    view.setBigInt64(start + TIME_AT, time);
    view.setUint16(start + ID_AT, Math.floor(id / 2 ** 32));
    view.setUint32(start + ID_AT + 2, id % 2 ** 32);
    ordered.forEach(({ values }, i) => {
      // Zero and NaN each have several patterns of bits.
      if (Number.isNaN(values[row])) view.setUint16(start + VALUES_AT + 8 * i, 0x7ff8);
      else if (values[row] !== 0) view.setFloat64(start + VALUES_AT + 8 * i, values[row]);
    });
  });
  return new Uint8Array(view.buffer);
}
