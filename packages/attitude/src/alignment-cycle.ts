import { nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { TURN } from '@alidade/math';
import type { AttitudeSensor, SensorState } from './sensor.ts';

/** A motion of an alignment that repeats, as heating in each orbit causes. */
export interface AlignmentCycle {
  readonly periodS: number;
  /** Of the cosine's and the sine's coefficient about each axis, in radians: one for each harmonic, from the first. */
  readonly sigmas: readonly number[];
  /** How fast those coefficients wander, per root second. */
  readonly walk: number;
}

export const CYCLE_STATE = 'alignment cycle';

/** The last time at which the phase was 0. It counts from one instant in all runs, so that they can share states. */
export const cycleStart = (time: Instant, periodS: number): Instant => time - (time % nanoseconds(periodS));

/**
 * Lets a sensor's alignment move periodically about its mean. Each harmonic adds six states after the sensor's own: three
 * for the cosine and three for the sine of the phase.
 */
export function withAlignmentCycle(sensor: AttitudeSensor, { periodS, sigmas, walk }: AlignmentCycle): AttitudeSensor {
  const { times, fix, direction } = sensor;
  const first = sensor.states.findIndex(({ name }) => name === 'alignment');
  if (first < 0)
    throw new AlidadeError('invalid-input', `the alignment of ${sensor.name} is exact, so it has no cycle`);
  const own = sensor.states.length;
  const added = sigmas.flatMap((sigma) => Array<SensorState>(6).fill({ name: CYCLE_STATE, sigma, walk }));
  const swing = Math.hypot(...sigmas);
  const [waves, current] = [new Float64Array(2 * sigmas.length), new Float64Array(own)];
  const [narrow, wide] = [3 + own, 3 + own + added.length];
  const origin = cycleStart(times.at(0) ?? 0n, periodS);
  let partials = new Float64Array(0);

  /** The sensor's own states as they are at a sample. */
  const statesAt = (sample: number, values: Float64Array): Float64Array => {
    const phase = (TURN * secondsBetween(origin, times[sample])) / periodS;
    for (let k = 0; k < sigmas.length; k++) {
      waves[2 * k] = Math.cos((k + 1) * phase);
      waves[2 * k + 1] = Math.sin((k + 1) * phase);
    }
    for (let k = 0; k < own; k++) current[k] = values[k];
    for (let w = 0; w < waves.length; w++)
      for (let axis = 0; axis < 3; axis++) current[first + axis] += waves[w] * values[own + 3 * w + axis];
    return current;
  };

  return {
    ...sensor,
    states: [...sensor.states, ...added],
    fix:
      fix &&
      ((sample, values) => {
        const { attitude, sigma } = fix(sample, statesAt(sample, values));
        return { attitude, sigma: Math.hypot(sigma, swing) };
      }),
    direction:
      direction &&
      ((sample, values) => {
        const seen = direction(sample, statesAt(sample, values));
        return { ...seen, sigma: Math.hypot(seen.sigma, swing), sharedSigma: Math.hypot(seen.sharedSigma ?? 0, swing) };
      }),
    observe(sample, attitude, values, rate) {
      const {
        residuals,
        variances,
        partials: inner,
      } = sensor.observe(sample, attitude, statesAt(sample, values), rate);
      if (partials.length !== wide * residuals.length) partials = new Float64Array(wide * residuals.length);
      for (let row = 0; row < residuals.length; row++) {
        for (let k = 0; k < narrow; k++) partials[row * wide + k] = inner[row * narrow + k];
        for (let w = 0; w < waves.length; w++)
          for (let axis = 0; axis < 3; axis++)
            partials[row * wide + narrow + 3 * w + axis] = waves[w] * inner[row * narrow + 3 + first + axis];
      }
      return { residuals, variances, partials };
    },
  };
}
