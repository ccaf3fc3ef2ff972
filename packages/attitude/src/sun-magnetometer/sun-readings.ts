// From what a Sun sensor sends to the Sun's direction in its axes.
import { matrix, pseudoInverse, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** The angles, in radians, are atan2(x, z) and atan2(y, z). Undefined unless the Sun lies ahead, on the side of +z. */
export function sunFromAngles(alpha: number, beta: number): Vec3 | undefined {
  const isAhead = Math.max(Math.abs(alpha), Math.abs(beta)) < Math.PI / 2;
  return isAhead ? vec3.unit([Math.tan(alpha), Math.tan(beta), 1]) : undefined;
}

/** The Sun's brightness changes by 7% over a year, and coarse cells are no better. Further from 1, it is other light. */
const LENGTH_TOLERANCE = 0.2;

/** Undefined if its length is far from 1, as that of a fill value is. */
export const sunFromVector = (vector: Vec3): Vec3 | undefined =>
  Math.abs(vec3.norm(vector) - 1) <= LENGTH_TOLERANCE ? vec3.unit(vector) : undefined;

/** Beyond this, the lit cells lie so nearly in one plane that they multiply their errors. */
const MOST_GAIN = 5;

/** By least squares on cells that read the cosine of the Sun's angle from their normals. It takes three lit ones. */
export function sunFromCells(lit: readonly { readonly normal: Vec3; readonly cosine: number }[]): Vec3 | undefined {
  const inverse = lit.length < 3 ? undefined : pseudoInverse(matrix.create(lit.length, 3, (i, j) => lit[i].normal[j]));
  if (!inverse?.values.every((value) => Math.abs(value) < MOST_GAIN)) return undefined;
  return sunFromVector(
    vec3.at(
      matrix.apply(
        inverse,
        Float64Array.from(lit, ({ cosine }) => cosine),
      ),
    ),
  );
}
