import type { Instant } from '@alidade/astro';
import { compactRoot, indicesWhere, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';

export type BiasKind = 'range-bias' | 'doppler-bias' | 'angle-bias' | 'frequency-bias';

/** Something besides the state that can be estimated. Values are in SI units. */
export type Parameter =
  /** With plates, Cr has no meaning, and the whole solar pressure is scaled in its place. */
  | { readonly kind: 'cr' | 'solar-scale' | 'cd' }
  /** A component of an empirical acceleration (order 0) or of its rate (order 1). */
  | {
      readonly kind: 'acceleration';
      readonly order: number;
      readonly axis: number;
      readonly frame: string;
      readonly since?: string;
    }
  /** A random process, in units of its own standard deviation, which is `size`. */
  | { readonly kind: 'noise'; readonly name: string; readonly size: number }
  /** In the burn's own frame. */
  | {
      readonly kind: 'burn' | 'off-loading';
      readonly epoch: Instant;
      readonly axis: number;
      readonly frame: string;
      readonly durationS?: number;
    }
  /** How much later than its nominal epoch a burn came. */
  | { readonly kind: 'burn-delay'; readonly epoch: Instant }
  /** Of the spacecraft's oscillator, from its nominal frequency. */
  | { readonly kind: 'frequency-offset' }
  /** Of one type of measurement: for all time, or for the pass that begins at `pass`. */
  | { readonly kind: BiasKind; readonly station: string; readonly type: string; readonly pass?: Instant }
  /** From the configured place, along an axis of ITRF. */
  | { readonly kind: 'station-position'; readonly station: string; readonly axis: number };

export const STATE_NAMES = ['x', 'y', 'z', 'vx', 'vy', 'vz'];
export const STATE_ROWS = [0, 1, 2, 3, 4, 5];

const keys = new WeakMap<Parameter, string>();

/** The same for two parameters if they are the same. */
export function parameterKey(parameter: Parameter): string {
  let key = keys.get(parameter);
  if (key === undefined) {
    const fields = Object.entries<string | number | bigint | undefined>(parameter);
    key = fields
      .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))
      .sort()
      .join();
    keys.set(parameter, key);
  }
  return key;
}

/** −1 if it is not in the list. */
export function indexOfParameter(list: readonly Parameter[], wanted: Parameter): number {
  const key = parameterKey(wanted);
  return list.findIndex((parameter) => parameterKey(parameter) === key);
}

/** Whether it moves the spacecraft, as opposed to changing what is measured. */
export const isDynamic = (parameter: Parameter): boolean =>
  !('station' in parameter) && parameter.kind !== 'frequency-offset';

/** Whether it is one of the many that matter for one pass or one instant only. */
export const isBrief = (parameter: Parameter): boolean =>
  parameter.kind === 'off-loading' || ('pass' in parameter && parameter.pass !== undefined);

/** Where a parameter's a priori was centred, before any fit moved it to `estimate`. */
export interface PriorValue {
  readonly key: string;
  readonly estimate: number;
  readonly centre: number;
}

/** The joint uncertainty of a state and the parameters that were estimated with it. */
export interface Uncertainty {
  readonly parameters: readonly Parameter[];
  readonly values: readonly number[];
  /** A square root of the covariance: six rows for the GCRF state, then one for each parameter. */
  readonly root: Matrix;
  /** It has been carried across a burn whose execution errors are not known, and so is too small. */
  readonly omitsBurnErrors?: boolean;
}

/** The uncertainty of the state and of some of the parameters. */
export function keepParameters(uncertainty: Uncertainty, keeps: (parameter: Parameter) => boolean): Uncertainty {
  const { parameters, values, root } = uncertainty;
  const kept = indicesWhere(parameters, (k) => keeps(parameters[k]));
  return {
    ...uncertainty,
    parameters: kept.map((k) => parameters[k]),
    values: kept.map((k) => values[k]),
    root: compactRoot(matrix.selectRows(root, [...STATE_ROWS, ...kept.map((k) => 6 + k)])),
  };
}
