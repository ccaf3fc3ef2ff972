// Fits a model of a camera's image to the stars that it saw. Each frame's attitude is an unknown too, and is projected out,
// so the result does not rest on attitudes that were found with the old model.
import { AlidadeError } from '@alidade/errors';
import { leastSquares, mat3, matrix, quat, rms, TURN, vec3 } from '@alidade/math';
import type { Linearisation, Matrix, Vec3 } from '@alidade/math';
import { screenDirections } from '../screening.ts';
import { framesOf, measureStarNoise, observationsOf } from '../star-frames.ts';
import type { StarDirections } from '../star-frames.ts';

/** Of a camera that looks along +x, and sees a direction at the tangents y/x and z/x. All unknowns start from zero. */
export interface ImageModel {
  readonly names: readonly string[];
  /** Equations of unit weight that the unknowns must bring to zero, given one star's noise. */
  constraints(noise: number): Matrix;
  /** With these values of the unknowns: a star's unit vector, and the partials of its two tangents. */
  at(x: Float64Array): {
    direction: (star: number) => Vec3;
    partials: (star: number) => readonly (readonly number[])[];
  };
  /** Where a star lies on the detector, counted from the centre. */
  placeOf(star: number): readonly [number, number];
  /** The partials of the tangents at a place, by the leading unknowns, which are those of the smooth distortion. */
  fieldPartials(place: readonly [number, number]): readonly (readonly number[])[];
}

export interface ImageFit {
  readonly parameters: Float64Array;
  /** A square root of their covariance. */
  readonly root: Matrix;
  readonly stars: number;
  readonly rejected: number;
  /** One star's noise with the old model and with the new, in radians. */
  readonly noiseBefore: number;
  readonly noiseAfter: number;
  /** Of the smooth distortion, in radians, as far from the centre as the stars reach. */
  readonly fieldSigma: { readonly rms: number; readonly worst: number };
}

const MOST_FRAMES = 8000;
/** The stars are screened again with each fit's model, as a poor one hides small misidentifications. */
const PASSES = 2;

interface Seen {
  readonly star: number;
  /** In the camera's frame, by the frame's attitude. */
  readonly expected: Vec3;
}

/** Takes out of a frame's rows, in place, all that a turn of the camera could explain. */
function removeRotation(frame: readonly Seen[], residuals: Float64Array, jacobian: Float64Array): void {
  const turns = [0, 1, 2].map((axis) =>
    frame.flatMap(({ expected: u }) => {
      const du = vec3.cross(u, vec3.at(mat3.IDENTITY, 3 * axis));
      return [1, 2].map((k) => (du[k] * u[0] - u[k] * du[0]) / (u[0] * u[0]));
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
  model: ImageModel,
  x: Float64Array,
  noise: number,
): Linearisation {
  const [size, image] = [x.length, model.at(x)];
  const residuals = new Float64Array(2 * frames.reduce((sum, frame) => sum + frame.length, 0));
  const jacobian = new Float64Array(residuals.length * size);
  let row = 0;
  for (const frame of frames) {
    const first = row;
    for (const { star, expected } of frame) {
      const seen = image.direction(star);
      image.partials(star).forEach((partials, axis) => {
        residuals[row] = (expected[1 + axis] / expected[0] - seen[1 + axis] / seen[0]) / noise;
        partials.forEach((partial, k) => (jacobian[row * size + k] = partial / noise));
        row++;
      });
    }
    removeRotation(frame, residuals.subarray(first, row), jacobian.subarray(first * size, row * size));
  }
  return { residuals, jacobian };
}

function fieldSigmas(model: ImageModel, root: Matrix, radius: number): number[] {
  const [rings, spokes] = [8, 16];
  return Array.from({ length: rings * spokes }, (_, k) => {
    const [r, angle] = [radius * Math.sqrt((Math.floor(k / spokes) + 1) / rings), (TURN * k) / spokes];
    const partials = model.fieldPartials([r * Math.cos(angle), r * Math.sin(angle)]);
    return Math.max(...partials.map((row) => matrix.sigmaAlong(root, row)));
  });
}

type Sight = (star: number) => Vec3;

/** `before` gives the stars' directions with the old optics, if the model cannot. */
export function fitImageModel(images: Omit<StarDirections, 'measured'>, model: ImageModel, before?: Sight): ImageFit {
  const { names } = model;
  const seenWith = (direction: Sight): { stars: StarDirections; noise: number } => {
    const measured = new Float64Array(images.reference.length);
    for (let star = 0; star < images.times.length; star++) measured.set(direction(star), 3 * star);
    const stars = { ...images, measured };
    const noise = measureStarNoise(stars)?.sigma;
    if (noise !== undefined) return { stars, noise };
    throw new AlidadeError('no-data', `${images.times.length} stars are too few to fit a distortion`);
  };
  const all = framesOf(images.times).filter(({ first, end }) => end - first > 2);
  const chosen = all.filter((_, i) => i % Math.ceil(all.length / MOST_FRAMES) === 0);

  let guess: Float64Array = new Float64Array(names.length);
  let current = seenWith(before ?? model.at(guess).direction);
  const noiseBefore = current.noise;
  for (let pass = 1; ; pass++) {
    const { stars, noise } = current;
    const frames = chosen.flatMap((frame): Seen[][] => {
      const fix = screenDirections(observationsOf(stars, frame, noise));
      if (!fix?.passes) return [];
      const toCamera = quat.toMatrix(quat.conjugate(fix.attitude));
      const seen = (star: number): Seen => ({
        star,
        expected: mat3.apply(toCamera, vec3.at(images.reference, 3 * star)),
      });
      return [fix.kept.map((k) => seen(frame.first + k))];
    });
    const used = frames.flat();
    const { parameters, outcome } = leastSquares(
      {
        names,
        guess,
        prior: { mean: new Float64Array(names.length), weights: model.constraints(noise) },
        groups: new Uint8Array(2 * used.length),
        linearise: (x) => linearise(frames, model, x, noise),
      },
      { maxIterations: 10 },
    );
    if ('failure' in outcome) throw outcome.failure;

    const root = outcome.covarianceRoot;
    const radius = used.reduce((most, { star }) => Math.max(most, Math.hypot(...model.placeOf(star))), 0);
    const field = fieldSigmas(model, root, radius);
    const worst = Math.max(...field);
    if (worst > noise)
      throw new AlidadeError(
        'unobservable',
        `the stars cover too little of the field: in places the fit is ${(worst / noise).toPrecision(2)} times as uncertain as one star. Add scans or other fields`,
      );
    current = seenWith(model.at((guess = parameters)).direction);
    if (pass < PASSES) continue;
    return {
      parameters,
      root,
      stars: used.length,
      rejected: chosen.reduce((sum, { first, end }) => sum + end - first, -used.length),
      noiseBefore,
      noiseAfter: current.noise,
      fieldSigma: { rms: rms(field), worst },
    };
  }
}
