// Pointing products as they are stored: a list of chunks, of which neighbours share a sample.
import type { Span } from '@alidade/astro';
import { applyPins, withSample } from '@alidade/attitude';
import type { AttitudeSamples, KnownStates, Pins, Sensitivities } from '@alidade/attitude';
import { packedFormat } from '@alidade/formats';
import type { Blob, TaskContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import type { Queryable } from '@alidade/store';

/** For a later run's warm start. `layout` says what the states stand for. */
export type Handover = KnownStates & { readonly layout: string };

/** One with sensitivities is not final before its product's pins are applied. */
export type StoredSamples = AttitudeSamples & { readonly sensitivities?: Sensitivities; readonly handover?: Handover };

/** The next chunk's first sample, where the two were made apart, and the link up to it. */
export interface ChunkTail {
  readonly sample: AttitudeSamples;
  readonly link: number;
}

/** All that a product changes in a chunk. `sign` multiplies its quaternions. */
export type StoredPins = Pins & { readonly sign: number; readonly tail?: ChunkTail; readonly handover?: Handover };

export const STORED_SAMPLES = packedFormat<StoredSamples>('attitude-samples', 1);
export const STORED_PINS = packedFormat<StoredPins>('attitude-pins', 1);

/** Reads the blob of one of `attitudeChunks`. */
export function unpackSamples(blob: Uint8Array): StoredSamples {
  const pinsAt = 4 + new DataView(blob.buffer, blob.byteOffset).getUint32(0);
  const { sensitivities, ...samples } = STORED_SAMPLES.unpack(blob.subarray(4, pinsAt));
  if (!sensitivities) return samples;
  const { handover, sign, tail, ...pins } = STORED_PINS.unpack(blob.subarray(pinsAt));
  applyPins(samples, sensitivities, pins);
  if (sign < 0) samples.quaternions.forEach((part, i, all) => (all[i] = -part));
  return { ...samples, ...(tail && withSample(samples, tail.link, tail.sample)), handover };
}

export const parsedSamples = (blobId: string, context: TaskContext): StoredSamples =>
  context.parsed(blobId, unpackSamples);

/** The length of the chunk, the chunk, and its pins if it has any. */
async function loadChunk(db: Queryable, { chunkId, pinsId }: products.StoredChunk): Promise<Uint8Array> {
  const [length, data] = [Buffer.alloc(4), await products.chunkData(db, chunkId)];
  length.writeUInt32BE(data.length);
  return Buffer.concat([length, data, ...(pinsId === undefined ? [] : [await products.chunkData(db, pinsId)])]);
}

/** The chunks that reach into a span, each with the times that it answers for. A shared sample goes to the later one. */
export async function attitudeChunks(db: Queryable, productId: string, span: Span): Promise<(Span & { blob: Blob })[]> {
  return (await products.chunksIn(db, productId, span)).map((chunk, i, all) => ({
    blob: { id: `chunk ${chunk.chunkId} ${chunk.pinsId ?? ''}`, load: () => loadChunk(db, chunk) },
    start: chunk.start,
    stop: i + 1 < all.length ? chunk.stop - 1n : chunk.stop,
  }));
}
