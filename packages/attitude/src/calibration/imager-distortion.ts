// A star imager's distortion: the two cubics of Smith, Bae and Schutz's eqs. 146 and 147.
import { matrix, vec3 } from '@alidade/math';
import type { StarDirections } from '../star-frames.ts';
import { fitImageModel } from './image-fit.ts';
import type { ImageFit, ImageModel } from './image-fit.ts';

/** By how much a measured h and v exceed the true ones. Ten coefficients each, for the terms of `cubicTerms`. */
export interface CubicDistortion {
  readonly h: readonly number[];
  readonly v: readonly number[];
}

const cubicTerms = (h: number, v: number): number[] => [
  1,
  h,
  v,
  h * h,
  h * v,
  v * v,
  h * h * h,
  h * h * v,
  h * v * v,
  v * v * v,
];

export const cubic = (p: readonly number[], h: number, v: number): number =>
  p[0] + h * (p[1] + h * (p[3] + h * p[6] + v * p[7]) + v * (p[4] + v * p[8])) + v * (p[2] + v * (p[5] + v * p[9]));

/** Corrects the h and v at one place, in place. */
export function removeDistortion(distortion: CubicDistortion, tangents: Float64Array, at: number): void {
  const h = tangents[at];
  const v = tangents[at + 1];
  tangents[at] = h - cubic(distortion.h, h, v);
  tangents[at + 1] = v - cubic(distortion.v, h, v);
}

const TERMS = [...Array(10).keys()];
/** A shift and a turn of the image are the same as an alignment, so 17 unknowns change the 20 coefficients. */
const UNKNOWNS: readonly { readonly h?: number; readonly v?: number }[] = [
  { h: 2, v: 1 },
  { h: 1 },
  { v: 2 },
  ...TERMS.slice(3).flatMap((term) => [{ h: term }, { v: term }]),
];

const byTerm = (valueOf: (unknown: number) => number): CubicDistortion => {
  const [h, v] = (['h', 'v'] as const).map((axis) =>
    TERMS.map((term) => UNKNOWNS.reduce((sum, unknown, i) => sum + (unknown[axis] === term ? valueOf(i) : 0), 0)),
  );
  return { h, v };
};

function partialsAt(h: number, v: number): number[][] {
  const terms = cubicTerms(h, v);
  return (['h', 'v'] as const).map((axis) => UNKNOWNS.map(({ [axis]: k }) => (k === undefined ? 0 : terms[k])));
}

export interface ImagerStarImages extends Omit<StarDirections, 'measured'> {
  /** The h and v of each star, with `start` taken off already. */
  readonly tangents: Float64Array;
}

export type ImagerDistortionFit = Omit<ImageFit, 'parameters' | 'root'> &
  Record<'distortion' | 'sigmas', CubicDistortion>;

/** The fit works in a frame whose x, y and z are the imager's z, x and y. */
export function fitImagerDistortion(
  { tangents, ...stars }: ImagerStarImages,
  start?: CubicDistortion,
): ImagerDistortionFit {
  const seen = (star: number, change: CubicDistortion): vec3.Vec3 => {
    const [h, v] = [tangents[2 * star], tangents[2 * star + 1]];
    return [1, h - cubic(change.h, h, v), v - cubic(change.v, h, v)];
  };
  const model: ImageModel = {
    names: UNKNOWNS.map(({ h, v = 0 }) => (h === undefined ? `distortion.v[${v}]` : `distortion.h[${h}]`)),
    constraints: () => matrix.create(0, UNKNOWNS.length),
    placeOf: (star) => [tangents[2 * star], tangents[2 * star + 1]],
    fieldPartials: ([h, v]) => partialsAt(h, v),
    at(x) {
      const change = byTerm((i) => x[i]);
      return {
        direction: (star) => vec3.unit(seen(star, change)),
        partials: (star) =>
          partialsAt(tangents[2 * star], tangents[2 * star + 1]).map((row) => row.map((term) => -term)),
      };
    },
  };
  const { parameters, root, ...fit } = fitImageModel(stars, model);
  const change = byTerm((i) => parameters[i]);
  const [h, v] = (['h', 'v'] as const).map((axis) => change[axis].map((each, k) => each + (start?.[axis][k] ?? 0)));
  return { ...fit, distortion: { h, v }, sigmas: byTerm((i) => matrix.rowNorm(root, i)) };
}
