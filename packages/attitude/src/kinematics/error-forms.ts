import { mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { errorMatrix, errorQuaternionRate, swirl } from './attitude-error.ts';
import type { ErrorMotion } from './attitude-error.ts';
import { EULER_SEQUENCES, eulerRates, fromEuler, toEuler } from './euler.ts';
import type { EulerSequence } from './euler.ts';

type Values = readonly number[];

/** One way of writing an attitude error. Where the form is singular, its values or their rates are not finite. */
export interface ErrorForm {
  /** An angle is in radians; the others are pure numbers. */
  readonly components: readonly { readonly name: string; readonly isAngle: boolean }[];
  fromQuaternion(error: Quaternion): Values;
  toQuaternion(values: Values): Quaternion;
  /** The exact kinematics: the values' derivatives by time. */
  rates(values: Values, motion: ErrorMotion): Values;
}

const numbers = (...names: string[]): ErrorForm['components'] => names.map((name) => ({ name, isAngle: false }));
const angles = (...names: string[]): ErrorForm['components'] => names.map((name) => ({ name, isAngle: true }));
const sum = (...terms: Vec3[]): Vec3 => terms.reduce((a, b) => vec3.add(a, b));

/** A unit quaternion's component that is smaller than this is rounding, and nothing can be divided by it. */
const ROUNDING = 4 * Number.EPSILON;
const reciprocal = (value: number): number => (Math.abs(value) < ROUNDING ? NaN : 1 / value);

/** Eqs. 27 and 36. */
const dcm: ErrorForm = {
  components: numbers('c11', 'c12', 'c13', 'c21', 'c22', 'c23', 'c31', 'c32', 'c33'),
  fromQuaternion: (error) => Array.from(errorMatrix(error)),
  toQuaternion: (values) => quat.fromMatrix(mat3.transpose(values)),
  rates(values, { rateError, coupling }) {
    const left = mat3.product(mat3.crossing(vec3.add(rateError, coupling)), values);
    return Array.from(mat3.product(values, mat3.crossing(coupling)), (right, k) => right - left[k]);
  },
};

const quaternion: ErrorForm = {
  components: numbers('qx', 'qy', 'qz', 'qw'),
  fromQuaternion: (error) => error,
  toQuaternion: (values) => quat.at(values),
  rates: (values, motion) => errorQuaternionRate(quat.at(values), motion),
};

/** Eqs. 14 to 16 and 46. Singular at a half turn. */
const rodrigues: ErrorForm = {
  components: numbers('rho_x', 'rho_y', 'rho_z'),
  fromQuaternion: (error) => vec3.scale(vec3.at(error), reciprocal(error[3])),
  toQuaternion: (values) => quat.normalise([...vec3.at(values), 1]),
  rates(values, motion) {
    const rho = vec3.at(values);
    return vec3.scale(sum(swirl(motion, rho), motion.rateError, vec3.scale(rho, vec3.dot(motion.rateError, rho))), 0.5);
  },
};

/** Eqs. 18 to 20, and eq. 50 with its last term read as an outer product. Singular at a whole turn. */
const modifiedRodrigues: ErrorForm = {
  components: numbers('mrp_x', 'mrp_y', 'mrp_z'),
  fromQuaternion: (error) => vec3.scale(vec3.at(error), reciprocal(1 + error[3])),
  toQuaternion(values) {
    const sigma = vec3.at(values);
    return quat.normalise([...vec3.scale(sigma, 2), 1 - vec3.dot(sigma, sigma)]);
  },
  rates(values, motion) {
    const sigma = vec3.at(values);
    return sum(
      vec3.scale(swirl(motion, sigma), 0.5),
      vec3.scale(motion.rateError, (1 - vec3.dot(sigma, sigma)) / 4),
      vec3.scale(sigma, vec3.dot(motion.rateError, sigma) / 2),
    );
  },
};

/** Eqs. 23 to 25, 56 and 57. With no error there is no axis. */
const axisAngle: ErrorForm = {
  components: [...numbers('axis_x', 'axis_y', 'axis_z'), ...angles('phi')],
  fromQuaternion(error) {
    const sine = vec3.norm(vec3.at(error));
    return [...vec3.scale(vec3.at(error), reciprocal(sine)), 2 * Math.atan2(sine, error[3])];
  },
  toQuaternion: (values) => quat.fromRotationVector(vec3.scale(vec3.unit(vec3.at(values)), values[3])),
  rates(values, motion) {
    const axis = vec3.unit(vec3.at(values));
    const along = vec3.dot(motion.rateError, axis);
    const across = vec3.sub(motion.rateError, vec3.scale(axis, along));
    return [...vec3.scale(sum(swirl(motion, axis), vec3.scale(across, 1 / Math.tan(values[3] / 2))), 0.5), along];
  },
};

/** Ψ₀ of eq. 29, as real and imaginary parts. */
const toCayleyKlein = ([x, y, z, w]: Quaternion): Values => [w, z, -y, x, y, x, w, -z];
const fromCayleyKlein = (k: Values): Quaternion => [
  (k[3] + k[5]) / 2,
  (k[4] - k[2]) / 2,
  (k[1] - k[7]) / 2,
  (k[0] + k[6]) / 2,
];

/** Eqs. 28 to 30 and 59. Eq. 30 is printed without the brackets that eq. 11 has. */
const cayleyKlein: ErrorForm = {
  components: numbers(...['k11', 'k21', 'k12', 'k22'].flatMap((name) => [`${name}_re`, `${name}_im`])),
  fromQuaternion: toCayleyKlein,
  toQuaternion: fromCayleyKlein,
  rates: (values, motion) => toCayleyKlein(errorQuaternionRate(fromCayleyKlein(values), motion)),
};

/** Eqs. 22 and 51, by way of eq. 55, which gives the same rates. */
const euler = (sequence: EulerSequence): ErrorForm => ({
  components: angles('theta1', 'theta2', 'theta3'),
  fromQuaternion: (error) => toEuler(sequence, error),
  toQuaternion: (values) => fromEuler(sequence, vec3.at(values)),
  rates(values, { rateError, coupling }) {
    const carried = mat3.apply(errorMatrix(fromEuler(sequence, vec3.at(values))), coupling);
    return eulerRates(sequence, vec3.at(values), vec3.add(rateError, vec3.sub(coupling, carried)));
  },
});

export const ERROR_FORMS = {
  dcm,
  quaternion,
  rodrigues,
  'modified-rodrigues': modifiedRodrigues,
  'axis-angle': axisAngle,
  'cayley-klein': cayleyKlein,
  ...(Object.fromEntries(EULER_SEQUENCES.map((sequence) => [`euler-${sequence}`, euler(sequence)])) as Record<
    `euler-${EulerSequence}`,
    ErrorForm
  >),
};

export type ErrorFormName = keyof typeof ERROR_FORMS;
