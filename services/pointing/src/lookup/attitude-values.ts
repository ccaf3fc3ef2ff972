import { ATTITUDE_FLAGS, LINK } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { ARCSEC, quat } from '@alidade/math';
import { nanosBetween, TimeIndex } from './time-index.ts';

const FLAGS_AT = 7;
const PER_ARCSEC2 = 1 / (ARCSEC * ARCSEC);

/** For each history, the rotation vector from each sample to the next. NaN until it is needed. */
const knownTurns = new WeakMap<AttitudeSamples, Float64Array>();

export function setNoAttitude(values: Float64Array, at: number): void {
  for (let k = 0; k < 11; k++) values[at + k] = NaN;
  values[at + FLAGS_AT] = ATTITUDE_FLAGS.noSolution;
}

/**
 * What `attitudeAt` gives, for millions of times: the quaternion, the sigmas, the flags and the covariances of these
 * rows, each at `width` times its number.
 */
export function setAttitudes(
  samples: AttitudeSamples,
  sign: number,
  times: Int32Array,
  rows: Uint32Array,
  values: Float64Array,
  width: number,
): void {
  const { quaternions, covariances, flags, links } = samples;
  const index = new TimeIndex(samples.times);
  const turns = knownTurns.get(samples) ?? new Float64Array(3 * flags.length).fill(NaN);
  knownTurns.set(samples, turns);
  for (let n = 0; n < rows.length; n++) {
    const at = rows[n] * width;
    const i = index.find(times, rows[n]);
    const elapsed = i < 0 ? -1 : nanosBetween(index.halves, i, times, rows[n]);
    if (i < 0 || (elapsed > 0 && links[i] === LINK.none)) {
      setNoAttitude(values, at);
      continue;
    }
    for (let k = 0; k < 4; k++) values[at + k] = sign * quaternions[4 * i + k];
    const next = elapsed > 0 ? i + 1 : i;
    const fraction = elapsed > 0 ? elapsed / nanosBetween(index.halves, i, index.halves, next) : 0;
    if (elapsed > 0) {
      if (Number.isNaN(turns[3 * i]))
        turns.set(quat.difference(quat.at(quaternions, 4 * i), quat.at(quaternions, 4 * next)), 3 * i);
      quat.turnInPlace(values, at, turns[3 * i] * fraction, turns[3 * i + 1] * fraction, turns[3 * i + 2] * fraction);
    }
    const isGap = elapsed > 0 && links[i] === LINK.bridged;
    const scale = isGap ? NaN : PER_ARCSEC2;
    for (let k = 0; k < 6; k++) {
      const from = covariances[6 * i + k];
      const blend = scale * (from + fraction * (covariances[6 * next + k] - from));
      if (k < 3) values[at + 4 + k] = Math.sqrt(blend);
      else values[at + 5 + k] = blend;
    }
    values[at + FLAGS_AT] = flags[i] | flags[next] | (isGap ? ATTITUDE_FLAGS.gap : 0);
  }
}
