import type { Instant, Sky } from '@alidade/astro';
import { matrix, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { burnsOnTheWay } from '../burn-history.ts';
import { burnParameters, keyOf } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { indexOfParameter, isDynamic } from '../parameters.ts';
import type { Parameter, Uncertainty } from '../parameters.ts';
import { withImpulsesInGcrf } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import type { Dispersion } from './orbit.ts';

/** How well a burn is executed, at 1 sigma. */
export interface BurnErrors {
  readonly magnitudeFraction: number;
  /** In radians, about each of the two axes across the burn. */
  readonly direction: number;
}

/** A square root of the covariance of a burn's execution errors, in the axes of its delta-v. */
export function burnErrorRoot(deltaVMps: Vec3, { direction, magnitudeFraction }: BurnErrors): Matrix {
  const size = vec3.norm(deltaVMps);
  return matrix.create(
    3,
    3,
    (i, j) =>
      (i === j ? direction * size : 0) + ((magnitudeFraction - direction) * deltaVMps[i] * deltaVMps[j]) / (size || 1),
  );
}

export const BURN_ERRORS_OMITTED =
  "the covariance leaves out the execution errors of a burn, as the spacecraft's burnErrors are not configured";

/**
 * What a propagation to `stop` needs in order to carry an uncertainty along. Each burn on the way that has not been
 * estimated joins the parameters, with its execution errors.
 */
export function dispersionTo(
  from: InitialConditions & { uncertainty?: Uncertainty; burnErrors?: BurnErrors },
  stop: Instant,
  sky: Sky,
): Dispersion | undefined {
  const { uncertainty, burnErrors } = from;
  if (!uncertainty) return undefined;
  const onTheWay = burnsOnTheWay(withImpulsesInGcrf(from, stop, sky), stop);
  let atEpoch = uncertainty;
  for (const burn of onTheWay) {
    const [size, own] = [vec3.norm(burn.deltaVMps), burn.offLoadingSigmaMps];
    if ((own ?? size) === 0 || indexOfParameter(uncertainty.parameters, burnParameters(burn)[0]) >= 0) continue;
    if (own) atEpoch = withErrorsOf(burn, matrix.scale(matrix.identity(3), own), atEpoch);
    else if (!burnErrors) atEpoch = { ...atEpoch, omitsBurnErrors: true };
    else atEpoch = withErrorsOf(burn, burnErrorRoot(burn.deltaVMps, burnErrors), atEpoch);
  }
  const acts = (parameter: Parameter): boolean =>
    'epoch' in parameter ? onTheWay.some((burn) => keyOf(burn) === parameter.epoch) : isDynamic(parameter);
  return { atEpoch, sensitivities: atEpoch.parameters.filter(acts) };
}

/** Burns at one epoch share their three parameters, and each adds its own errors to them. */
function withErrorsOf(burn: Burn, errorRoot: Matrix, uncertainty: Uncertainty): Uncertainty {
  const { root } = uncertainty;
  const own = burnParameters(burn);
  const isNew = indexOfParameter(uncertainty.parameters, own[0]) < 0;
  const parameters = isNew ? [...uncertainty.parameters, ...own] : uncertainty.parameters;
  const firstRow = 6 + indexOfParameter(parameters, own[0]);
  const entry = (row: number, column: number): number => {
    if (column < root.columns) return row < root.rows ? matrix.get(root, row, column) : 0;
    const [i, j] = [row - firstRow, column - root.columns];
    return i < 0 || i > 2 ? 0 : matrix.get(errorRoot, i, j);
  };
  const values = isNew ? [...uncertainty.values, ...burn.deltaVMps] : uncertainty.values;
  return { ...uncertainty, parameters, values, root: matrix.create(6 + parameters.length, root.columns + 3, entry) };
}
