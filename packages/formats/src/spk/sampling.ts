// Samples of a smooth curve, as many as it takes to interpolate it.
import { fromSpiceTime, toSpiceTime } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError, LIMITS } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import { segmentState } from '@alidade/trajectory';
import type { Interpolation, SampledSegment } from '@alidade/trajectory';

const [TOLERANCE_M, RELATIVE_TOLERANCE] = [0.01, 1e-12];
const MOST_HALVINGS = 12;
/** Halving stops here, as it would only chase a corner or a jump. */
const SHORTEST_STEP = 500_000_000n;

/** The nearest instant that SPICE's time, a double, can hold. */
export const onSpiceTime = (time: Instant): Instant => fromSpiceTime(toSpiceTime(time));

export function checkSampleCount(count: number): void {
  if (count > LIMITS.orbitSamples)
    throw new AlidadeError(
      'too-large',
      `the orbit needs more than ${LIMITS.orbitSamples} samples: take a shorter span`,
    );
}

/**
 * Starts from the given times, and halves each step in whose middle the interpolation misses the curve by over a
 * centimetre. The segment's centre says nothing. `errorM` is the largest miss that is left.
 */
export function sampleCurve(
  first: readonly Instant[],
  stateAt: (time: Instant) => Float64Array,
  interpolation: Interpolation,
  sky: Sky,
): { segment: SampledSegment; errorM: number } {
  let samples = first.map((time) => ({ time, state: stateAt(time), isNew: true, errorM: 0 }));
  for (let halvings = 0; ; halvings++) {
    checkSampleCount(samples.length);
    const times = BigInt64Array.from(samples, ({ time }) => time);
    const states = new Float64Array(6 * times.length);
    samples.forEach(({ state }, i) => states.set(state, 6 * i));
    const span = { start: times[0], stop: times[times.length - 1] };
    const segment = {
      kind: 'sampled',
      ...span,
      centre: 'earth',
      times,
      states,
      interpolation,
      covariances: [],
    } as const;

    const reach = interpolation.points;
    const finer = samples.flatMap((sample, i, all) => {
      const kept = { ...sample, isNew: false };
      if (i + 1 === all.length || !all.slice(Math.max(0, i - reach), i + reach).some(({ isNew }) => isNew))
        return [kept];
      const time = onSpiceTime((times[i] + times[i + 1]) / 2n);
      const state = stateAt(time);
      const errorM = vec3.distance(vec3.at(state), vec3.at(segmentState(segment, time, sky)));
      const isHalved =
        errorM > TOLERANCE_M + RELATIVE_TOLERANCE * vec3.norm(vec3.at(state)) &&
        time - times[i] > SHORTEST_STEP &&
        halvings < MOST_HALVINGS;
      return isHalved ? [kept, { time, state, isNew: true, errorM: 0 }] : [{ ...kept, errorM }];
    });
    if (finer.length === samples.length)
      return { segment, errorM: finer.reduce((worst, { errorM }) => Math.max(worst, errorM), 0) };
    samples = finer;
  }
}
