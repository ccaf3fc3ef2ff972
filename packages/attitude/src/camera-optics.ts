// A star camera that looks along its +x axis (Stephenson 2014, section 2.1). Coordinates on the detector are in mm, with
// the signs of the on-board equations 1 to 3. The paper's ground equations 8 to 13 are the same with both signs turned.
import { median, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

export type Point = readonly [y: number, z: number];

/** The eight coefficients of each axis. */
export interface Distortion {
  readonly y: readonly number[];
  readonly z: readonly number[];
}

export const NO_DISTORTION: Distortion = { y: [0, 1, 0, 0, 0, 0, 0, 0], z: [0, 1, 0, 0, 0, 0, 0, 0] };

/** What is left after the polynomial, by sub-pixel. */
export interface ResidualMap {
  readonly pixelMm: number;
  /** Along each side of a pixel. */
  readonly subPixels: number;
  /** Without it, the map is one pattern that repeats in every pixel. */
  readonly neighbourhoodPixels?: number;
  /** Each is a sub-pixel's place in y and z, counted from the detector's origin, and its errors in y and z in mm. */
  readonly cells: readonly (readonly number[])[];
}

export interface Optics {
  readonly focalLengthMm: number;
  readonly distortion?: Distortion;
  readonly residualMap?: ResidualMap;
}

/** What the coefficients multiply in eq. 2. */
export function distortionTerms(u: number, v: number): number[] {
  const r2 = u * u + v * v;
  return [1, u, v, u * r2, u * r2 * r2, u * u, u * v, v * v];
}

const polynomial = (u: number, v: number, a: readonly number[]): number =>
  distortionTerms(u, v).reduce((sum, term, i) => sum + term * a[i], 0);

/** Eq. 1. */
export const corrected = ([y, z]: Point, { y: k, z: h }: Distortion): Point => [
  polynomial(y, z, k),
  polynomial(z, y, h),
];

function slopes(u: number, v: number, a: readonly number[]): Point {
  const r2 = u * u + v * v;
  const [radial, growth] = [a[3] * r2 + a[4] * r2 * r2, 2 * a[3] + 4 * a[4] * r2];
  return [a[1] + radial + growth * u * u + 2 * a[5] * u + a[6] * v, a[2] + growth * u * v + a[6] * u + 2 * a[7] * v];
}

/** Of `corrected`, by rows (eq. 48). */
export function distortionJacobian([y, z]: Point, distortion: Distortion): [number, number, number, number] {
  const [[yy, yz], [zz, zy]] = [slopes(y, z, distortion.y), slopes(z, y, distortion.z)];
  return [yy, yz, zy, zz];
}

const [CONVERGED_MM, MOST_ITERATIONS] = [1e-12, 20];

/** Undoes `corrected` by Newton's method (eq. 47). Undefined if that does not converge. */
export function uncorrected(target: Point, distortion: Distortion): Point | undefined {
  let point = target;
  for (let i = 0; i < MOST_ITERATIONS; i++) {
    const reached = corrected(point, distortion);
    const [dy, dz] = [target[0] - reached[0], target[1] - reached[1]];
    if (Math.hypot(dy, dz) < CONVERGED_MM) return point;
    const [a, b, c, d] = distortionJacobian(point, distortion);
    point = [point[0] + (d * dy - b * dz) / (a * d - b * c), point[1] + (a * dz - c * dy) / (a * d - b * c)];
  }
  return undefined;
}

/** Eq. 3, and its inverse. */
export const directionOf = ([y, z]: Point, focalLengthMm: number): Vec3 => vec3.unit([focalLengthMm, -y, -z]);
export const imageOf = ([x, y, z]: Vec3, focalLengthMm: number): Point => [
  (-focalLengthMm * y) / x,
  (-focalLengthMm * z) / x,
];

/** Undoes the tracker's correction for aberration (eq. 7). The velocity is in its frame, as a fraction of that of light. */
export const withAberration = (direction: Vec3, velocity: Vec3): Vec3 =>
  vec3.unit(vec3.sub(direction, vec3.cross(direction, vec3.cross(direction, velocity))));

export type SubPixelGrid = Pick<ResidualMap, 'pixelMm' | 'subPixels'>;
export const subPixelOf = (mm: number, { pixelMm, subPixels }: SubPixelGrid): number =>
  Math.floor((mm / pixelMm) * subPixels);
/** A sub-pixel's place within its pixel. */
export const phaseOf = (subPixel: number, { subPixels }: SubPixelGrid): number =>
  subPixel - subPixels * Math.floor(subPixel / subPixels);

/**
 * Takes the map's error off a centroid (eq. 12): the median over the same sub-pixel of the pixels around it. Where the map
 * has none of those, the centroid stays as it is.
 */
export function residualRemover(map: ResidualMap | undefined): (point: Point) => Point {
  if (!map) return (point) => point;
  const { subPixels, neighbourhoodPixels = Infinity } = map;
  const keyOf = (y: number, z: number): number => phaseOf(y, map) * subPixels + phaseOf(z, map);
  const byPhase = Array.from({ length: subPixels * subPixels }, (): (readonly number[])[] => []);
  for (const cell of map.cells) byPhase[keyOf(cell[0], cell[1])].push(cell);
  const reach = neighbourhoodPixels * subPixels;
  return (point) => {
    const [y, z] = point.map((mm) => subPixelOf(mm, map));
    const near = byPhase[keyOf(y, z)].filter(
      (cell) => Math.abs(cell[0] - y) <= reach && Math.abs(cell[1] - z) <= reach,
    );
    if (near.length === 0) return point;
    // Of an even number, `median` gives the upper middle value, and so the lower one of their negatives.
    const middle = (k: number): number =>
      (median(Float64Array.from(near, (cell) => cell[k])) - median(Float64Array.from(near, (cell) => -cell[k]))) / 2;
    return [point[0] - middle(2), point[1] - middle(3)];
  };
}

/** From a raw centroid to the apparent direction in the camera's frame. `stretch` is the bracket of eq. 4. */
export function cameraModel(optics: Optics): (centroid: Point, stretch: number) => Vec3 {
  const remove = residualRemover(optics.residualMap);
  return (centroid, stretch) =>
    directionOf(corrected(remove(centroid), optics.distortion ?? NO_DISTORTION), optics.focalLengthMm * stretch);
}
