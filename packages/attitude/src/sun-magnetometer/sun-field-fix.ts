import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { triad } from '../single-frame/index.ts';
import type { AttitudeFix, VectorObservation } from '../single-frame/index.ts';
import { rollAboutSun } from './sun-frame.ts';

/** The field as measured, less the magnetometer's bias, and as modelled in ICRF. */
export interface FieldObservation {
  readonly bodyT: Vec3;
  readonly referenceT: Vec3;
  /** On each axis, of the measurement and the model together. */
  readonly sigmaT: number;
}

export interface SunFieldFix extends AttitudeFix {
  /** See `rollAboutSun`. */
  readonly roll: number;
  /** Of the turn about the Sun line. It grows without bound as the field nears that line. */
  readonly rollSigma: number;
  /** The measured angle from the Sun to the field, less the modelled one, in sigmas. No attitude can explain it away. */
  readonly separationSigmas: number;
}

/** Simpson's algebraic method (eqs. 20 to 22), with the Sun matched exactly. Throws if the field lies along the Sun line. */
export function sunFieldFix(sun: VectorObservation, field: FieldObservation, solarPole: Vec3): SunFieldFix {
  const sigma = field.sigmaT / vec3.norm(field.referenceT);
  const fix = triad([sun, { body: field.bodyT, reference: field.referenceT, sigma }]);
  const sunLine = vec3.unit(sun.body);
  const separation = vec3.angle(sun.body, field.bodyT) - vec3.angle(sun.reference, field.referenceT);
  return {
    ...fix,
    roll: rollAboutSun(fix.attitude, sun.reference, solarPole),
    rollSigma: Math.sqrt(vec3.dot(sunLine, mat3.apply(fix.covariance, sunLine))),
    separationSigmas: separation / Math.hypot(sun.sigma, sigma),
  };
}
