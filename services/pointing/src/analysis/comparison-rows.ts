import type { Instant } from '@alidade/astro';
import { attitudeError, ERROR_FORMS, errorMatrix, errorMotion } from '@alidade/attitude';
import type { AttitudeHistory, ErrorFormName, RateErrorDefinition } from '@alidade/attitude';
import { csvFixed, csvRow, thinRows } from '@alidade/formats';
import type { ThinnedRow, Thinning } from '@alidade/formats';
import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import { definePage } from '@alidade/platform/compute';
import { openHistory, timesOfRows } from './histories.ts';
import type { RowTimes } from './histories.ts';

export interface ErrorView {
  readonly form: ErrorFormName;
  readonly rateError: RateErrorDefinition;
}

const byAxis = (name: string, unit: string): string[] => ['x', 'y', 'z'].map((axis) => `${name}_${axis}_${unit}`);

/** Where the errors about the body axes and their sigmas begin among the columns. */
export const [ERRORS, SIGMAS] = [1, 4];
const COMMON = [
  'angle_arcsec',
  ...byAxis('error', 'arcsec'),
  ...byAxis('sigma', 'arcsec'),
  ...byAxis('rate_error', 'arcsec_s'),
];

export function errorColumns(form: ErrorFormName): string[] {
  const { components } = ERROR_FORMS[form];
  return [
    ...COMMON,
    ...components.map(({ name, isAngle }) => (isAngle ? `${name}_deg` : name)),
    ...components.map(({ name, isAngle }) => `${name}_rate_${isAngle ? 'deg_s' : 'per_s'}`),
  ];
}

/** The values of `errorColumns`, NaN where one is unknown or singular. There are none unless both have an attitude. */
export function errorsAt(
  product: AttitudeHistory,
  reference: AttitudeHistory,
  time: Instant,
  view: ErrorView,
): { values?: number[]; flags: number; referenceFlags: number } {
  const [own, other] = [product.at(time), reference.at(time)];
  const flags = { flags: own.flags, referenceFlags: other.flags };
  if (!own.attitude || !other.attitude) return flags;

  const error = quat.withSignOf(attitudeError(own.attitude, other.attitude), quat.IDENTITY);
  const turn = quat.toRotationVector(error);
  const motion = errorMotion(view.rateError, error, own.rate, other.rate);
  // A reference that states no covariance, such as a commanded attitude, counts as exact.
  const carried = mat3.transformCovariance(errorMatrix(error), other.covariance);
  const sigmas = [0, 4, 8].map((k) => Math.sqrt(own.covariance[k] + (Number.isNaN(carried[k]) ? 0 : carried[k])));
  const form = ERROR_FORMS[view.form];
  const components = form.fromQuaternion(error);
  const inUnits = (value: number, k: number): number => (form.components[k].isAngle ? value / DEGREE : value);
  const values = [
    ...[vec3.norm(turn), ...turn, ...sigmas, ...motion.rateError].map((value) => value / ARCSEC),
    ...components.map(inUnits),
    ...form.rates(components, motion).map(inUnits),
  ];
  return { values, ...flags };
}

export const comparisonHeader = (form: ErrorFormName, isThinned: boolean): string =>
  `utc,${errorColumns(form).join()},flags,reference_flags,tai_ns${isThinned ? ',skipped' : ''}\n`;

/** By the errors about the body axes, their size, and both products' flags. It needs no rates, which take most of a row's time. */
function thinnedErrors(
  product: AttitudeHistory,
  reference: AttitudeHistory,
  times: BigInt64Array,
  thinning: Thinning,
): ThinnedRow[] {
  const [errors, flags] = [new Float64Array(4 * times.length).fill(NaN), new Uint32Array(times.length)];
  times.forEach((time, row) => {
    const [own, other] = [product.pointAt(time), reference.pointAt(time)];
    flags[row] = own.flags * 2 ** 16 + other.flags;
    if (!own.quaternion || !other.quaternion) return;
    const turn = quat.toRotationVector(quat.withSignOf(attitudeError(own.quaternion, other.quaternion), quat.IDENTITY));
    errors.set(turn, 4 * row);
    errors[4 * row + 3] = vec3.norm(turn);
  });
  const columns = [0, 1, 2, 3].map((k) => (row: number) => errors[4 * row + k]);
  return thinRows(times, thinning, columns, (row) => flags[row]);
}

export const comparisonRows = definePage(
  'pointing.comparison-rows',
  (
    input: ErrorView & { product: string[]; reference: string[]; at: RowTimes; thinning?: Thinning },
    context,
  ): string => {
    const [product, reference] = [openHistory(input.product, context), openHistory(input.reference, context)];
    const unknown = errorColumns(input.form).map(() => NaN);
    let text = '';
    const times = timesOfRows(input.at, product);
    const rows: { row: number; skipped?: number }[] = input.thinning
      ? thinnedErrors(product, reference, times, input.thinning)
      : Array.from(times, (_, row) => ({ row }));
    for (const { row, skipped } of rows) {
      const time = times[row];
      const { values = unknown, flags, referenceFlags } = errorsAt(product, reference, time, input);
      const cells = values.map((value, k) => csvFixed(value, k < COMMON.length ? 8 : 15));
      text += csvRow(time, context.sky.leapSeconds, `${cells.join()},${flags},${referenceFlags}`, skipped?.toString());
    }
    return text;
  },
);
