import type { EarthRotation, Geodetic } from '@alidade/astro';
import { mat3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { ModelContext, ModelParameter } from './measurement-model.ts';

export interface Antenna extends Geodetic {
  readonly name: string;
  /** Along the axes of ITRF. With it, the error of the antenna's place is an unknown. */
  readonly positionSigmaM?: Vec3;
}

export function positionParameters(antenna: Antenna | undefined): ModelParameter[] {
  if (!antenna?.positionSigmaM) return [];
  return antenna.positionSigmaM
    .map((sigma, axis): ModelParameter => ({
      parameter: { kind: 'station-position', station: antenna.name, axis },
      sigma,
    }))
    .filter(({ sigma }) => sigma > 0);
}

/** Takes a value's gradient by the antenna's GCRF position, adds `weight` times its partials to `row`, and returns the value's change. */
export type Displacement = (t: number, gradient: Vec3, row: Float64Array, weight: number) => number;

/** The error of the place is metres, so its effect is linear. Undefined if the place is taken as exact. */
export function displacementOf(
  antenna: Antenna | undefined,
  earth: EarthRotation,
  { own }: ModelContext,
): Displacement | undefined {
  const axes = positionParameters(antenna).flatMap(({ parameter }) => {
    const unknown = own(parameter);
    return unknown && 'axis' in parameter ? [{ ...unknown, axis: parameter.axis }] : [];
  });
  if (axes.length === 0) return undefined;
  return (t, gradient, row, weight) => {
    const inItrf = mat3.apply(mat3.transpose(earth.itrfToGcrf(t)), gradient);
    let change = 0;
    for (const { axis, column, value } of axes) {
      row[column] += weight * inItrf[axis];
      change += value * inItrf[axis];
    }
    return change;
  };
}
