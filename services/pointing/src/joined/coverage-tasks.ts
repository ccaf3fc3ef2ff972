// What the join needs to know of a chunk: where it has an attitude, and its values at a seam.
import { secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { attitudeAt, hasSolution, LINK, spansWhere } from '@alidade/attitude';
import type { AttitudePoint } from '@alidade/attitude';
import { parsedSamples } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';

/** Each list is in order of time. */
export interface Coverage {
  readonly continuous: readonly Span[];
  /** Those, with the short gaps across which the product interpolates. */
  readonly bridged: readonly Span[];
}

export const chunkCoverage = defineTask('pointing.coverage', (blobId: string, context): Coverage => {
  const { times, flags, links } = parsedSamples(blobId, context);
  const isSolved = (i: number): boolean => hasSolution(flags[i]);
  return {
    continuous: spansWhere(times, isSolved, (i) => links[i] === LINK.continuous),
    bridged: spansWhere(times, isSolved, (i) => links[i] !== LINK.none),
  };
});

/** Several sensors make uneven intervals, which repeat within so many samples. */
const NEARBY = 16;

export interface Edge extends AttitudePoint {
  /** The longest time between two samples near it that have no gap between them; 0 if there are none. */
  readonly intervalS: number;
}

export const chunkEdge = defineTask(
  'pointing.edge',
  ({ blobId, time }: { blobId: string; time: Instant }, context): Edge => {
    const samples = parsedSamples(blobId, context);
    const { times, links } = samples;
    const at = lastAtOrBefore(times, time);
    let intervalS = 0;
    for (let i = Math.max(0, at - NEARBY); i < Math.min(times.length - 1, at + NEARBY); i++)
      if (links[i] === LINK.continuous) intervalS = Math.max(intervalS, secondsBetween(times[i], times[i + 1]));
    return { ...attitudeAt(samples, time), intervalS };
  },
);
