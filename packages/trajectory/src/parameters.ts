import type { Instant } from '@alidade/astro';
import type { Matrix } from '@alidade/math';

/** Something besides the state that can be estimated. Values are in SI units. */
export type Parameter =
  | { readonly kind: 'cr' }
  | { readonly kind: 'burn'; readonly epoch: Instant; readonly axis: number }
  /** How much later than its nominal epoch a burn came. */
  | { readonly kind: 'burn-delay'; readonly epoch: Instant }
  | { readonly kind: 'range-bias'; readonly station: string };

export const STATE_NAMES = ['x', 'y', 'z', 'vx', 'vy', 'vz'];

function identity(parameter: Parameter): string {
  switch (parameter.kind) {
    case 'cr':
      return 'cr';
    case 'burn':
      return `burn ${parameter.epoch} ${parameter.axis}`;
    case 'burn-delay':
      return `burn-delay ${parameter.epoch}`;
    case 'range-bias':
      return `range-bias ${parameter.station}`;
  }
}

/** −1 if it is not in the list. */
export function indexOfParameter(list: readonly Parameter[], wanted: Parameter): number {
  const key = identity(wanted);
  return list.findIndex((parameter) => identity(parameter) === key);
}

/** Whether it moves the spacecraft, as opposed to changing what is measured. */
export const isDynamic = (parameter: Parameter): boolean => parameter.kind !== 'range-bias';

/** The joint uncertainty of a state and the parameters that were estimated with it. */
export interface Uncertainty {
  readonly parameters: readonly Parameter[];
  readonly values: readonly number[];
  /** A square root of the covariance: six rows for the GCRF state, then one for each parameter. */
  readonly root: Matrix;
  /** It has been carried across a burn whose execution errors are not known, and so is too small. */
  readonly omitsBurnErrors?: boolean;
}
