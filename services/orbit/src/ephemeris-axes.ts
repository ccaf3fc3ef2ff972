// From Earth-centred GCRF to the frame and the centre that a download asks for.
import { isEarthFixed, stateFromGcrf, stateRotation } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { frameName } from '@alidade/formats';
import type { OutputAxes } from '@alidade/formats';
import { mat3, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { localToGcrf, STATE_ROWS } from '@alidade/trajectory';
import type { LocalFrame } from '@alidade/trajectory';

export type CovarianceAxes = LocalFrame | 'inertial';

export function outputAxes({ frame = 'GCRF', centre = 'earth' }: Partial<OutputAxes>): OutputAxes {
  if (isEarthFixed(frame) && centre !== 'earth') throw errorInField('centre', `${frame} is centred on the Earth`);
  return { frame, centre };
}

/** Still in GCRF axes. */
export function aboutCentre(state: Float64Array, { centre }: OutputAxes, time: Instant, sky: Sky): Float64Array {
  if (centre === 'earth') return state;
  const offset = sky.ephemeris.geocentricState(centre, time);
  return state.map((value, i) => value - offset[i]);
}

export function stateInAxes(state: Float64Array, axes: OutputAxes, time: Instant, sky: Sky): Float64Array {
  const moved = aboutCentre(state, axes, time, sky);
  return axes.frame === 'GCRF' ? moved : matrix.apply(stateFromGcrf(axes.frame, time, sky), moved);
}

/** The state's rows of a covariance's square root, turned. */
export const turnedRoot = (transform: Matrix, root: Matrix): Matrix =>
  matrix.multiply(transform, matrix.selectRows(root, STATE_ROWS));

/** By default in the state's frame. Local axes follow the orbit about the centre, and count as inertial at that instant. */
export function covarianceIn(
  { state, root, time }: { state: Float64Array; root: Matrix; time: Instant },
  axes: OutputAxes,
  asked: CovarianceAxes | undefined,
  version: number,
  sky: Sky,
): { frame: string; covariance: Matrix } {
  if (asked === 'RTN' || asked === 'TNW') {
    const toLocal = mat3.transpose(localToGcrf(asked, aboutCentre(state, axes, time, sky)));
    return { frame: asked, covariance: matrix.square(turnedRoot(stateRotation(toLocal), root)) };
  }
  const frame = asked && isEarthFixed(axes.frame) ? 'GCRF' : axes.frame;
  const covariance = matrix.square(turnedRoot(stateFromGcrf(frame, time, sky), root));
  return { frame: frameName({ ...axes, frame }, version), covariance };
}

/** What a file should say of the data that its axes rest on. */
export function axesComments(
  { frame, centre }: OutputAxes,
  span: { start: Instant; stop: Instant },
  sky: Sky,
): string[] {
  return [
    ...(isEarthFixed(frame) ? [`Earth orientation: ${sky.earthOrientation.statusOver(span)}`] : []),
    ...(centre === 'earth' ? [] : [`The centre is placed by ${sky.ephemeris.name}`]),
  ];
}
