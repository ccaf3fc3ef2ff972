import { packedFormat } from '@alidade/formats';
import type { PackedFormat } from '@alidade/formats';

/** For each packet of a stored chunk: its hash, and its place in its upload. */
interface Directory {
  readonly hashes: Uint32Array;
  readonly arrivals: Uint32Array;
}

const STORED = packedFormat<Directory>('packet-directory', 1);

/** Of packets that came one after another, only the first arrival is stored. */
export const CHUNK_DIRECTORY: Omit<PackedFormat<Directory>, 'outline'> = {
  pack({ hashes, arrivals }) {
    const isRun = arrivals[arrivals.length - 1] - arrivals[0] === arrivals.length - 1;
    return STORED.pack({ hashes, arrivals: isRun ? arrivals.subarray(0, 1) : arrivals });
  },
  unpack(bytes) {
    const { hashes, arrivals } = STORED.unpack(bytes);
    if (arrivals.length === hashes.length) return { hashes, arrivals };
    const run = new Uint32Array(hashes.length);
    for (let i = 0; i < run.length; i++) run[i] = arrivals[0] + i;
    return { hashes, arrivals: run };
  },
};

/** Which of a chunk's packets can be seen through these uploads; undefined if all can. */
export function visiblePackets(
  count: number,
  sources: readonly { readonly mask?: Uint8Array }[],
): Uint8Array | undefined {
  const visible = new Uint8Array(count);
  for (const { mask } of sources) {
    if (!mask) return undefined;
    for (let i = 0; i < count; i++) visible[i] |= mask[i];
  }
  return visible;
}
