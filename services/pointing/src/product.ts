import type { PointingSummary } from '@alidade/api';
import { formatSpan, NS_PER_DAY } from '@alidade/astro';
import type { LeapSeconds } from '@alidade/astro';
import { ATTITUDE_FLAGS, LINK, sliceSamples } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { STORED_SAMPLES } from '@alidade/inputs';
import type { products } from '@alidade/store';

const CHUNK_SAMPLES = 10_000;

/** Neighbouring chunks share a sample, so that any time can be interpolated within one chunk. */
export function toChunks(samples: AttitudeSamples): products.ProductChunk[] {
  const chunks = [];
  for (let from = 0; from === 0 || from < samples.times.length - 1; from += CHUNK_SAMPLES) {
    const part = sliceSamples(samples, from, from + CHUNK_SAMPLES + 1);
    chunks.push({ start: part.times[0], stop: part.times[part.times.length - 1], data: STORED_SAMPLES.pack(part) });
  }
  return chunks;
}

export function qualityOf({ flags, links }: AttitudeSamples): Pick<PointingSummary, 'samples' | 'flagged' | 'gaps'> {
  const counts = Object.entries(ATTITUDE_FLAGS).map(
    ([name, bit]) => [name, flags.reduce((sum, each) => sum + (each & bit ? 1 : 0), 0)] as const,
  );
  const isSolved = (each: number): boolean => !(each & ATTITUDE_FLAGS.noSolution);
  const lastSolved = flags.findLastIndex(isSolved);
  const gaps = links.reduce(
    (sum, link, i) => sum + (i < lastSolved && link !== LINK.continuous && isSolved(flags[i]) ? 1 : 0),
    0,
  );
  return { samples: flags.length, flagged: Object.fromEntries(counts.filter(([, count]) => count > 0)), gaps };
}

/** One packet with a damaged time can stretch a product over years. */
export function strayTimeWarnings({ times }: AttitudeSamples, leapSeconds: LeapSeconds): string[] {
  const whole = times[times.length - 1] - times[0];
  const before = times.findIndex(
    (time, i) => i + 1 < times.length && times[i + 1] - time > NS_PER_DAY && 100n * (times[i + 1] - time) > 99n * whole,
  );
  if (before < 0) return [];
  return [
    `nearly all of the span is one gap, from ${formatSpan({ start: times[before], stop: times[before + 1] }, leapSeconds)}: if a packet's time is damaged, give start and stop`,
  ];
}
