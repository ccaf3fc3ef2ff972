// What one pass does as it goes from sample to sample, and chunks cannot do alone: it keeps the quaternions' signs
// continuous, and links the samples on the two sides of a change of the configuration.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import {
  applyPins,
  GAP_INTERVALS,
  hasSolution,
  LINK,
  sliceSamples,
  sliceSensitivities,
  usualIntervalS,
} from '@alidade/attitude';
import type { AttitudeSamples, Pins, Sensitivities } from '@alidade/attitude';
import type { ChunkTail } from '@alidade/inputs';
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';

/** Of a chunk that has a solution. */
export interface ChunkEdges {
  /** Its first and its last solution. */
  readonly attitudes: readonly [Quaternion, Quaternion];
  /** Its first sample, before the pins. */
  readonly head: AttitudeSamples;
  readonly sensitivities: Sensitivities;
  readonly continuityS: number;
  /** The time of its last sample, if that has a solution. */
  readonly solvedEnd?: Instant;
}

export function edgesOf(samples: AttitudeSamples, sensitivities: Sensitivities): ChunkEdges | undefined {
  const { times, quaternions, flags } = samples;
  const [first, last] = [flags.findIndex(hasSolution), flags.findLastIndex(hasSolution)];
  if (first < 0) return undefined;
  return {
    attitudes: [quat.at(quaternions, 4 * first), quat.at(quaternions, 4 * last)],
    head: sliceSamples(samples, 0, 1),
    sensitivities: sliceSensitivities(sensitivities, { start: times[0], stop: times[0] }),
    continuityS: GAP_INTERVALS * usualIntervalS(times),
    solvedEnd: last === times.length - 1 ? times[last] : undefined,
  };
}

/** For each chunk, the factor that makes its quaternions go on from those before it. */
export function signsOf(chunks: readonly (ChunkEdges | undefined)[]): number[] {
  let [sign, before]: [number, Quaternion?] = [1, undefined];
  return chunks.map((edges) => {
    if (!edges) return sign;
    const [first, last] = edges.attitudes;
    if (before && before.reduce((sum, part, i) => sum + part * first[i], 0) < 0) sign = -sign;
    before = last;
    return sign;
  });
}

/** The next chunk's first sample as it will be read, if the attitude can be interpolated up to it. */
export function tailOf(
  { solvedEnd }: ChunkEdges,
  { head, sensitivities, continuityS }: ChunkEdges,
  { pins, sign }: { pins: Pins; sign: number },
  maxGapS: number,
): ChunkTail | undefined {
  if (solvedEnd === undefined || !hasSolution(head.flags[0])) return undefined;
  const apartS = secondsBetween(solvedEnd, head.times[0]);
  if (apartS <= 0 || apartS > Math.max(continuityS, maxGapS)) return undefined;
  const sample = {
    times: head.times,
    quaternions: head.quaternions.map((part) => sign * part),
    covariances: head.covariances.slice(),
    flags: head.flags.slice(),
    links: Uint8Array.of(LINK.none),
  };
  applyPins(sample, sensitivities, pins);
  return { sample, link: apartS <= continuityS ? LINK.continuous : LINK.bridged };
}
