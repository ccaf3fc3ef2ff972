import type { Instant } from '@alidade/astro';
import type { Matrix } from '@alidade/math';

/** Something besides the state that can be estimated. Values are in SI units. */
export type Parameter =
  | { readonly kind: 'cr' }
  | { readonly kind: 'cd' }
  /** A component of an empirical acceleration (order 0) or of its rate (order 1). */
  | {
      readonly kind: 'acceleration';
      readonly order: number;
      readonly axis: number;
      readonly frame: string;
      readonly since?: string;
    }
  | { readonly kind: 'burn'; readonly epoch: Instant; readonly axis: number }
  /** How much later than its nominal epoch a burn came. */
  | { readonly kind: 'burn-delay'; readonly epoch: Instant }
  /** Of the spacecraft's oscillator, from its nominal frequency. */
  | { readonly kind: 'frequency-offset' }
  | { readonly kind: 'range-bias'; readonly station: string }
  | { readonly kind: 'angle-bias'; readonly station: string; readonly angle: 'azimuth' | 'elevation' };

export const STATE_NAMES = ['x', 'y', 'z', 'vx', 'vy', 'vz'];

function identity(parameter: Parameter): string {
  switch (parameter.kind) {
    case 'cr':
    case 'cd':
    case 'frequency-offset':
      return parameter.kind;
    case 'acceleration':
      return `acceleration ${parameter.order} ${parameter.axis} ${parameter.frame} ${parameter.since ?? ''}`;
    case 'angle-bias':
      return `${parameter.angle}-bias ${parameter.station}`;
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
export const isDynamic = (parameter: Parameter): boolean =>
  !('station' in parameter) && parameter.kind !== 'frequency-offset';

/** The joint uncertainty of a state and the parameters that were estimated with it. */
export interface Uncertainty {
  readonly parameters: readonly Parameter[];
  readonly values: readonly number[];
  /** A square root of the covariance: six rows for the GCRF state, then one for each parameter. */
  readonly root: Matrix;
  /** It has been carried across a burn whose execution errors are not known, and so is too small. */
  readonly omitsBurnErrors?: boolean;
}
