import { packedFormat } from '@alidade/formats';

/** For each packet of a stored chunk: its hash, and its place in its upload. */
export const CHUNK_DIRECTORY = packedFormat<{ hashes: Uint32Array; arrivals: Uint32Array }>('packet-directory', 1);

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
