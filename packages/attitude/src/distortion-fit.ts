// Fits a camera's distortion to the stars that it saw. Each frame's attitude is an unknown too, and is projected out, so the
// result does not rest on attitudes that were found with the old distortion.
import { AlidadeError } from '@alidade/errors';
import { leastSquares, mat3, matrix, quat, rms, TURN, vec3 } from '@alidade/math';
import type { Linearisation, Matrix, Vec3 } from '@alidade/math';
import { cameraModel, corrected, distortionJacobian, distortionTerms, imageOf } from './camera-optics.ts';
import { NO_DISTORTION, phaseOf, residualRemover, subPixelOf } from './camera-optics.ts';
import type { Optics, Point, ResidualMap } from './camera-optics.ts';
import { screenDirections } from './screening.ts';
import { framesOf, measureStarNoise, observationsOf } from './star-frames.ts';
import type { StarDirections } from './star-frames.ts';

export interface StarImages extends Omit<StarDirections, 'measured'> {
  /** Raw, in mm: two numbers for each star. */
  readonly centroids: Float64Array;
  /** The factor on the focal length for each star's colour and the temperature. */
  readonly stretches: Float64Array;
}

export interface DistortionFit {
  readonly optics: Optics;
  readonly sigmas: { readonly y: number[]; readonly z: number[] };
  readonly stars: number;
  readonly rejected: number;
  /** One star's noise with the old optics and with the new, in radians. */
  readonly noiseBefore: number;
  readonly noiseAfter: number;
  /** Of the fitted polynomial, in radians, as far from the centre as the stars reach. */
  readonly fieldSigma: { readonly rms: number; readonly worst: number };
}

type Grid = Pick<ResidualMap, 'pixelMm' | 'subPixels'>;

const MOST_FRAMES = 8000;
/** The stars are screened again with each fit's optics, as a poor model hides small misidentifications. */
const PASSES = 2;
/**
 * Which coefficients of y and of z each unknown changes. A shift and a turn of the image are the same as an alignment, so
 * the constants stay as they are, and the two cross terms change together.
 */
const UNKNOWNS: readonly { readonly y?: number; readonly z?: number }[] = [
  { y: 2, z: 2 },
  ...[1, 3, 4, 5, 6, 7].flatMap((term) => [{ y: term }, { z: term }]),
];

interface Seen {
  readonly centroid: Point;
  readonly focalMm: number;
  /** In the camera's frame, by the frame's attitude. */
  readonly expected: Vec3;
}

function polynomialPartials([y, z]: Point): [number[], number[]] {
  const terms = { y: distortionTerms(y, z), z: distortionTerms(z, y) };
  const row = (axis: 'y' | 'z'): number[] => UNKNOWNS.map(({ [axis]: k }) => (k === undefined ? 0 : terms[axis][k]));
  return [row('y'), row('z')];
}

/** After the polynomial's unknowns come the sub-pixels' errors: those in y by their place in y, then those in z likewise. */
function opticsWith(
  start: Optics,
  x: ArrayLike<number>,
  grid: Grid | undefined,
): Required<Pick<Optics, 'distortion'>> & Optics {
  const changed = (axis: 'y' | 'z'): number[] =>
    (start.distortion ?? NO_DISTORTION)[axis].map(
      (value, term) => value + UNKNOWNS.reduce((sum, unknown, i) => sum + (unknown[axis] === term ? x[i] : 0), 0),
    );
  const optics = { ...start, distortion: { y: changed('y'), z: changed('z') } };
  if (!grid) return optics;
  const n = grid.subPixels;
  const cells = Array.from({ length: n * n }, (_, k) => {
    const [y, z] = [Math.floor(k / n), k % n];
    return [y, z, x[UNKNOWNS.length + y], x[UNKNOWNS.length + n + z]];
  });
  return { ...optics, residualMap: { ...grid, cells } };
}

/** Takes out of a frame's rows, in place, all that a turn of the camera could explain. */
function removeRotation(frame: readonly Seen[], residuals: Float64Array, jacobian: Float64Array): void {
  const turns = [0, 1, 2].map((axis) =>
    frame.flatMap(({ expected: u, focalMm }) => {
      const du = vec3.cross(u, vec3.at(mat3.IDENTITY, 3 * axis));
      return [1, 2].map((k) => (focalMm * (du[k] * u[0] - u[k] * du[0])) / (u[0] * u[0]));
    }),
  );
  const size = jacobian.length / residuals.length;
  const remove = (values: Float64Array | number[], at: number, stride: number, unit: readonly number[]): void => {
    let along = 0;
    for (let i = 0; i < unit.length; i++) along += unit[i] * values[at + i * stride];
    for (let i = 0; i < unit.length; i++) values[at + i * stride] -= along * unit[i];
  };
  turns.forEach((turn, axis) => {
    const length = rms(turn) * Math.sqrt(turn.length);
    const unit = turn.map((value) => value / length);
    for (const later of turns.slice(axis + 1)) remove(later, 0, 1, unit);
    remove(residuals, 0, 1, unit);
    for (let column = 0; column < size; column++) remove(jacobian, column, size, unit);
  });
}

function linearise(
  frames: readonly (readonly Seen[])[],
  optics: ReturnType<typeof opticsWith>,
  grid: Grid | undefined,
  sigmaMm: number,
): Linearisation {
  const size = UNKNOWNS.length + 2 * (grid?.subPixels ?? 0);
  const residuals = new Float64Array(2 * frames.reduce((sum, frame) => sum + frame.length, 0));
  const jacobian = new Float64Array(residuals.length * size);
  const remove = residualRemover(optics.residualMap);
  let row = 0;
  for (const frame of frames) {
    const first = row;
    for (const { centroid, focalMm, expected } of frame) {
      const point = remove(centroid);
      const [wanted, reached] = [imageOf(expected, focalMm), corrected(point, optics.distortion)];
      const slopes = distortionJacobian(point, optics.distortion);
      polynomialPartials(point).forEach((partials, axis) => {
        residuals[row] = (wanted[axis] - reached[axis]) / sigmaMm;
        partials.forEach((partial, k) => (jacobian[row * size + k] = partial / sigmaMm));
        for (let by = 0; grid && by < 2; by++) {
          const column = UNKNOWNS.length + by * grid.subPixels + phaseOf(subPixelOf(centroid[by], grid), grid);
          jacobian[row * size + column] = -slopes[2 * axis + by] / sigmaMm;
        }
        row++;
      });
    }
    removeRotation(frame, residuals.subarray(first, row), jacobian.subarray(first * size, row * size));
  }
  return { residuals, jacobian };
}

/** Each axis's sub-pixel errors add up to nothing, as their mean is a shift of the image. */
function zeroMeans(grid: Grid | undefined, sigmaMm: number): Matrix {
  const n = grid?.subPixels ?? 0;
  return matrix.create(grid ? 2 : 0, UNKNOWNS.length + 2 * n, (axis, k) =>
    Math.floor((k - UNKNOWNS.length) / n) === axis ? 1000 / sigmaMm : 0,
  );
}

function fieldSigmas(root: Matrix, radiusMm: number, focalMm: number): number[] {
  const polynomialRoot = matrix.selectRows(root, [...UNKNOWNS.keys()]);
  const [rings, spokes] = [8, 16];
  return Array.from({ length: rings * spokes }, (_, k) => {
    const [r, angle] = [radiusMm * Math.sqrt((Math.floor(k / spokes) + 1) / rings), (TURN * k) / spokes];
    const partials = polynomialPartials([r * Math.cos(angle), r * Math.sin(angle)]);
    const mapped = matrix.multiply(
      matrix.create(2, UNKNOWNS.length, (i, j) => partials[i][j]),
      polynomialRoot,
    );
    return Math.max(matrix.rowNorm(mapped, 0), matrix.rowNorm(mapped, 1)) / focalMm;
  });
}

/** With a `grid`, a sub-pixel pattern is fitted too, in place of any map that the optics have. */
export function fitDistortion(images: StarImages, start: Optics, grid?: Grid): DistortionFit {
  const centroidOf = (star: number): Point => [images.centroids[2 * star], images.centroids[2 * star + 1]];
  const seenWith = (optics: Optics): { stars: StarDirections; noise: number } => {
    const model = cameraModel(optics);
    const measured = new Float64Array(images.reference.length);
    images.stretches.forEach((stretch, star) => measured.set(model(centroidOf(star), stretch), 3 * star));
    const stars = { ...images, measured };
    const noise = measureStarNoise(stars)?.sigma;
    if (noise !== undefined) return { stars, noise };
    throw new AlidadeError('no-data', `${images.times.length} stars are too few to fit a distortion`);
  };
  const all = framesOf(images.times).filter(({ first, end }) => end - first > 2);
  const chosen = all.filter((_, i) => i % Math.ceil(all.length / MOST_FRAMES) === 0);
  const phases = [...Array(grid?.subPixels ?? 0).keys()];
  const names = [
    ...UNKNOWNS.map(({ y, z = 0 }) => (y === undefined ? `distortion.z[${z}]` : `distortion.y[${y}]`)),
    ...['y', 'z'].flatMap((axis) => phases.map((phase) => `the error of sub-pixel ${phase} in ${axis}`)),
  ];

  let current = seenWith(start);
  const noiseBefore = current.noise;
  let guess: Float64Array = new Float64Array(names.length);
  for (let pass = 1; ; pass++) {
    const { stars, noise } = current;
    const frames = chosen.flatMap((frame): Seen[][] => {
      const fix = screenDirections(observationsOf(stars, frame, noise));
      if (!fix?.passes) return [];
      const toCamera = quat.toMatrix(quat.conjugate(fix.attitude));
      const seen = (star: number): Seen => ({
        centroid: centroidOf(star),
        focalMm: start.focalLengthMm * images.stretches[star],
        expected: mat3.apply(toCamera, vec3.at(images.reference, 3 * star)),
      });
      return [fix.kept.map((k) => seen(frame.first + k))];
    });
    const used = frames.flat();
    const sigmaMm = noise * start.focalLengthMm;
    const { parameters, outcome } = leastSquares(
      {
        names,
        guess,
        prior: { mean: new Float64Array(names.length), weights: zeroMeans(grid, sigmaMm) },
        groups: new Uint8Array(2 * used.length),
        linearise: (x) => linearise(frames, opticsWith(start, x, grid), grid, sigmaMm),
      },
      { maxIterations: 10 },
    );
    if ('failure' in outcome) throw outcome.failure;

    const root = outcome.covarianceRoot;
    const radiusMm = used.reduce((most, { centroid }) => Math.max(most, Math.hypot(...centroid)), 0);
    const field = fieldSigmas(root, radiusMm, start.focalLengthMm);
    const worst = Math.max(...field);
    if (worst > noise)
      throw new AlidadeError(
        'unobservable',
        `the stars cover too little of the field: in places the fit is ${(worst / noise).toPrecision(2)} times as uncertain as one star. Add scans or other fields`,
      );
    const optics = opticsWith(start, (guess = parameters), grid);
    current = seenWith(optics);
    if (pass < PASSES) continue;

    const sigmasOf = (axis: 'y' | 'z'): number[] =>
      NO_DISTORTION[axis].map((_, term) => {
        const unknown = UNKNOWNS.findIndex((each) => each[axis] === term);
        return unknown < 0 ? 0 : matrix.rowNorm(root, unknown);
      });
    return {
      optics,
      sigmas: { y: sigmasOf('y'), z: sigmasOf('z') },
      stars: used.length,
      rejected: chosen.reduce((sum, { first, end }) => sum + end - first, -used.length),
      noiseBefore,
      noiseAfter: current.noise,
      fieldSigma: { rms: rms(field), worst },
    };
  }
}
