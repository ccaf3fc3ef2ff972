// Pointing products as they are stored: a list of chunks, of which neighbours share a sample.
import type { Span } from '@alidade/astro';
import type { AttitudeSamples } from '@alidade/attitude';
import { packedFormat } from '@alidade/formats';
import type { Blob, TaskContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import type { Queryable } from '@alidade/store';

export const STORED_SAMPLES = packedFormat<AttitudeSamples>('attitude-samples', 1);

export const parsedSamples = (blobId: string, context: TaskContext): AttitudeSamples =>
  context.parsed(blobId, (bytes) => STORED_SAMPLES.unpack(bytes));

/** The chunks that reach into a span, each with the times that it answers for. A shared sample goes to the later one. */
export async function attitudeChunks(db: Queryable, productId: string, span: Span): Promise<(Span & { blob: Blob })[]> {
  return (await products.chunksIn(db, productId, span)).map(({ chunkId, start, stop }, i, all) => ({
    blob: { id: `chunk ${chunkId}`, load: () => products.chunkData(db, chunkId) },
    start,
    stop: i + 1 < all.length ? stop - 1n : stop,
  }));
}
