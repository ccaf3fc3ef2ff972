import { ALL_TIME, overlaps, spanOf } from '@alidade/astro';
import { sliceBeams, sliceSamples, sliceSensitivities } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { STORED_SAMPLES } from '@alidade/inputs';
import type { products } from '@alidade/store';
import { sliceTable } from './tables.ts';
import type { TabledSamples } from './tables.ts';

const CHUNK_SAMPLES = 10_000;

/** Neighbouring chunks share a sample, so that any time can be interpolated within one chunk. They share no table's row. */
export function toChunks(
  samples: AttitudeSamples,
  { tables = [], beams = [], handover, sensitivities }: Omit<TabledSamples, keyof AttitudeSamples> = {},
): products.ProductChunk[] {
  const chunks = [];
  for (let from = 0; from === 0 || from < samples.times.length - 1; from += CHUNK_SAMPLES) {
    const part = sliceSamples(samples, from, from + CHUNK_SAMPLES + 1);
    const [start, stop] = [part.times[0], part.times[part.times.length - 1]];
    const own = { start, stop: from + CHUNK_SAMPLES + 1 < samples.times.length ? stop - 1n : ALL_TIME.stop };
    const stored: TabledSamples = {
      ...part,
      handover,
      sensitivities: sensitivities && sliceSensitivities(sensitivities, { start, stop }),
      tables: tables.map((table) => sliceTable(table, own)),
      beams: beams
        .filter(({ times }) => overlaps(spanOf([times[0], times[times.length - 1]]), { start, stop }))
        .map((track) => sliceBeams(track, { start, stop })),
    };
    chunks.push({ start, stop, data: STORED_SAMPLES.pack(stored) });
  }
  return chunks;
}
