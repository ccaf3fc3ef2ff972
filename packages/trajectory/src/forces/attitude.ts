// The attitude that turns a spacecraft's plates.
import { addSeconds, formatUtc, rotationToGcrf, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { lastAtOrBefore, mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';

export type Target = 'sun' | 'earth' | 'velocity' | 'orbit-normal' | 'ecliptic-north';

interface Aim {
  /** In the body frame. */
  readonly axis: Vec3;
  readonly target: Target;
}

export type AttitudeLaw =
  | { readonly type: 'inertial'; readonly bodyToIcrf: Quaternion }
  /** The first axis points at its target, and the second as near to its own as that allows. */
  | { readonly type: 'aligned'; readonly primary: Aim; readonly secondary: Aim };

/** The product holds where it has an attitude, and the law elsewhere. */
export interface Attitude {
  readonly product?: string;
  readonly law?: AttitudeLaw;
}

/** Body to GCRF, at seconds from the epoch, for a state and the direction from it to the Sun. */
export type Orientation = (t: number, state: Float64Array, toSun: Vec3) => Mat3;

/** Light times and counts reach a little past an arc, so without a law a product's ends are held for this long. */
const HOLD_S = 600;

function byLaw(law: AttitudeLaw, epoch: Instant, sky: Sky): Orientation {
  if (law.type === 'inertial') {
    const fixed = quat.toMatrix(quat.normalise(law.bodyToIcrf));
    return () => fixed;
  }
  const { primary, secondary } = law;
  const inBody = mat3.axesAlong(primary.axis, secondary.axis);
  const north = mat3.apply(rotationToGcrf('ECLIPJ2000', epoch, sky), [0, 0, 1]);
  const towards: Record<Target, (state: Float64Array, toSun: Vec3) => Vec3> = {
    sun: (_, toSun) => toSun,
    earth: (state) => vec3.scale(vec3.at(state), -1),
    velocity: (state) => vec3.at(state, 3),
    'orbit-normal': (state) => vec3.cross(vec3.at(state), vec3.at(state, 3)),
    'ecliptic-north': () => north,
  };
  return (_, state, toSun) =>
    mat3.product(
      mat3.transpose(mat3.axesAlong(towards[primary.target](state, toSun), towards[secondary.target](state, toSun))),
      inBody,
    );
}

/** Also gives the times, in seconds from the epoch, at which the way of turning changes. */
export function orientationOf(
  { product, law }: Attitude,
  epoch: Instant,
  sky: Sky,
): { at: Orientation; knots: Float64Array } {
  const otherwise = law && byLaw(law, epoch, sky);
  if (product === undefined) {
    if (otherwise) return { at: otherwise, knots: new Float64Array() };
    throw errorInField('forceModel.attitude', 'plates need a law or a product to turn them', 'missing-configuration');
  }
  const { times, quaternions, continues } = sky.attitude(product);
  const knots = Float64Array.from(times, (time) => secondsBetween(epoch, time));
  const sample = (i: number): Quaternion => quat.at(quaternions, 4 * i);
  const at: Orientation = (t, state, toSun) => {
    const i = lastAtOrBefore(knots, t);
    if (continues[i])
      return quat.toMatrix(quat.slerp(sample(i), sample(i + 1), (t - knots[i]) / (knots[i + 1] - knots[i])));
    if (otherwise) return otherwise(t, state, toSun);
    const end = [0, knots.length - 1].find(
      (k) => (i < 0 || i === knots.length - 1) && Math.abs(t - knots[k]) <= HOLD_S,
    );
    if (end !== undefined) return quat.toMatrix(sample(i < 0 ? 0 : i));
    throw errorInField(
      'forceModel.attitude',
      `the product ${product} has no attitude at ${formatUtc(addSeconds(epoch, t), sky.leapSeconds)}: add a law for such times`,
      'outside-span',
    );
  };
  return { at, knots };
}
