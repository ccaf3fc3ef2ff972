// A star camera's distortion polynomial and its sub-pixel pattern, as a model to fit.
import { matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { cameraModel, distortionJacobian, distortionTerms } from '../camera-optics.ts';
import { NO_DISTORTION, phaseOf, residualRemover, subPixelOf } from '../camera-optics.ts';
import type { Optics, Point, SubPixelGrid } from '../camera-optics.ts';
import type { StarDirections } from '../star-frames.ts';
import { fitImageModel } from './image-fit.ts';
import type { ImageFit, ImageModel } from './image-fit.ts';

export interface StarImages extends Omit<StarDirections, 'measured'> {
  /** Raw, in mm: two numbers for each star. */
  readonly centroids: Float64Array;
  /** The factor on the focal length for each star's colour and the temperature. */
  readonly stretches: Float64Array;
}

export interface DistortionFit extends Omit<ImageFit, 'parameters' | 'root'> {
  readonly optics: Optics;
  readonly sigmas: { readonly y: number[]; readonly z: number[] };
}

/**
 * Which coefficients of y and of z each unknown changes. A shift and a turn of the image are the same as an alignment, so
 * the constants stay as they are, and the two cross terms change together.
 */
const UNKNOWNS: readonly { readonly y?: number; readonly z?: number }[] = [
  { y: 2, z: 2 },
  ...[1, 3, 4, 5, 6, 7].flatMap((term) => [{ y: term }, { z: term }]),
];

function polynomialPartials([y, z]: Point): [number[], number[]] {
  const terms = { y: distortionTerms(y, z), z: distortionTerms(z, y) };
  const row = (axis: 'y' | 'z'): number[] => UNKNOWNS.map(({ [axis]: k }) => (k === undefined ? 0 : terms[axis][k]));
  return [row('y'), row('z')];
}

/** After the polynomial's unknowns come the sub-pixels' errors: those in y by their place in y, then those in z likewise. */
function opticsWith(
  start: Optics,
  x: ArrayLike<number>,
  grid: SubPixelGrid | undefined,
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

/** Of the corrected centroid, in mm. */
function centroidPartials(
  centroid: Point,
  point: Point,
  optics: ReturnType<typeof opticsWith>,
  grid?: SubPixelGrid,
): number[][] {
  const slopes = distortionJacobian(point, optics.distortion);
  return polynomialPartials(point).map((partials, axis) => {
    const pattern = Array<number>(2 * (grid?.subPixels ?? 0)).fill(0);
    for (let by = 0; grid && by < 2; by++)
      pattern[by * grid.subPixels + phaseOf(subPixelOf(centroid[by], grid), grid)] = -slopes[2 * axis + by];
    return [...partials, ...pattern];
  });
}

/** Each axis's sub-pixel errors add up to nothing, as their mean is a shift of the image. */
function zeroMeans(grid: SubPixelGrid | undefined, sigmaMm: number): Matrix {
  const n = grid?.subPixels ?? 0;
  return matrix.create(grid ? 2 : 0, UNKNOWNS.length + 2 * n, (axis, k) =>
    Math.floor((k - UNKNOWNS.length) / n) === axis ? 1000 / sigmaMm : 0,
  );
}

/** With a `grid`, a sub-pixel pattern is fitted too, in place of any map that the optics have. */
export function fitDistortion(images: StarImages, start: Optics, grid?: SubPixelGrid): DistortionFit {
  const { centroids, stretches } = images;
  const centroidOf = (star: number): Point => [centroids[2 * star], centroids[2 * star + 1]];
  const asTangents = (rows: number[][], stretch: number): number[][] =>
    rows.map((row) => row.map((mm) => -mm / (start.focalLengthMm * stretch)));
  const phases = [...Array(grid?.subPixels ?? 0).keys()];
  const model: ImageModel = {
    names: [
      ...UNKNOWNS.map(({ y, z = 0 }) => (y === undefined ? `distortion.z[${z}]` : `distortion.y[${y}]`)),
      ...['y', 'z'].flatMap((axis) => phases.map((phase) => `the error of sub-pixel ${phase} in ${axis}`)),
    ],
    constraints: (noise) => zeroMeans(grid, noise * start.focalLengthMm),
    placeOf: centroidOf,
    fieldPartials: (place) => asTangents(polynomialPartials(place), 1),
    at(x) {
      const optics = opticsWith(start, x, grid);
      const [directionOf, remove] = [cameraModel(optics), residualRemover(optics.residualMap)];
      return {
        direction: (star) => directionOf(centroidOf(star), stretches[star]),
        partials: (star) =>
          asTangents(centroidPartials(centroidOf(star), remove(centroidOf(star)), optics, grid), stretches[star]),
      };
    },
  };
  const old = cameraModel(start);
  const { parameters, root, ...fit } = fitImageModel(images, model, (star) => old(centroidOf(star), stretches[star]));
  const sigmasOf = (axis: 'y' | 'z'): number[] =>
    NO_DISTORTION[axis].map((_, term) => {
      const unknown = UNKNOWNS.findIndex((each) => each[axis] === term);
      return unknown < 0 ? 0 : matrix.rowNorm(root, unknown);
    });
  return { ...fit, optics: opticsWith(start, parameters, grid), sigmas: { y: sigmasOf('y'), z: sigmasOf('z') } };
}
