import { ARCSEC, DEGREE, quat, TURN, vec3 } from '@alidade/math';
import type { Quaternion, Random } from '@alidade/math';

/** Body to ICRF, at seconds from the start. */
export type AttitudeHistory = (t: number) => Quaternion;

/** The amplitude and the period in seconds of each wobble: a slow scan, a drift, and jitter. */
const WOBBLES = [
  [2 * DEGREE, 400],
  [3 * ARCSEC, 60],
  [0.5 * ARCSEC, 2.3],
];

/** A spacecraft that pitches once in each low orbit, as one that looks at the Earth does, and wobbles about all axes. */
export function nadirPointing(random: Random): AttitudeHistory {
  const start = quat.fromRotationVector(random.normal3(1));
  const phases = [0, 1, 2].map(() => WOBBLES.map(() => TURN * random.uniform()));
  return (t) => {
    const wobble = phases.map((axis) =>
      WOBBLES.reduce((sum, [amplitude, periodS], i) => sum + amplitude * Math.sin((TURN * t) / periodS + axis[i]), 0),
    );
    return quat.turn(quat.turn(start, [0, (-TURN * t) / 5700, 0]), vec3.at(wobble));
  };
}
