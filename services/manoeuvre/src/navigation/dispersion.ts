// The uncertainty of the first state: as a job's input gives it, or else the orbit's own.
import type { FlightInput } from '@alidade/api';
import { stateRotation } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { localToGcrf, STATE_ROWS } from '@alidade/trajectory';
import type { Anchor, LocalFrame } from '@alidade/trajectory';

export interface GivenDispersion {
  readonly frame: 'GCRF' | LocalFrame;
  readonly root: Matrix;
}

export function givenDispersion({
  initialSigmas,
  initialCovariance,
}: Pick<FlightInput, 'initialSigmas' | 'initialCovariance'>): GivenDispersion | undefined {
  if (initialSigmas) {
    const { positionM, velocityMps } = initialSigmas;
    return { frame: 'GCRF', root: matrix.create(6, 6, (i, j) => (i !== j ? 0 : i < 3 ? positionM : velocityMps)) };
  }
  if (!initialCovariance) return undefined;
  const { frame, rows } = initialCovariance;
  const isSymmetric = rows.every((row, i) =>
    row.every((value, j) => Math.abs(value - rows[j][i]) <= 1e-9 * Math.sqrt(Math.abs(rows[i][i] * rows[j][j]))),
  );
  const root =
    isSymmetric &&
    matrix.cholesky(
      matrix.create(6, 6, (i, j) => rows[i][j]),
      1e-6,
    );
  if (!root)
    throw errorInField('initialCovariance.rows', `it is not ${isSymmetric ? 'positive semidefinite' : 'symmetric'}`);
  return { frame, root };
}

/** A square root of the state's covariance in GCRF: the given one, or else the orbit's own. */
export function dispersionAt(
  { state, uncertainty }: Pick<Anchor, 'state' | 'uncertainty'>,
  given: GivenDispersion | undefined,
): Matrix {
  const dispersion = given?.root ?? (uncertainty && matrix.selectRows(uncertainty.root, STATE_ROWS));
  if (!dispersion)
    throw new AlidadeError(
      'missing-configuration',
      'the orbit has no covariance at the start: give initialSigmas or initialCovariance',
    );
  if (!given || given.frame === 'GCRF') return dispersion;
  return matrix.multiply(stateRotation(localToGcrf(given.frame, state)), dispersion);
}
