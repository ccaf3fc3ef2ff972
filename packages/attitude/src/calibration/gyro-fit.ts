// Each sense axis's scale and direction: the matrix G of Smith, Bae and Schutz's eq. 177. The other sensors see only what
// its errors add to the body rate, which is the filter's matrix K. The rest shows in how the axes disagree with each other.
import { AlidadeError } from '@alidade/errors';
import { diagonalise, mat3, matrix, SquareRootInformation, vec3 } from '@alidade/math';
import type { Mat3, Matrix, Vec3 } from '@alidade/math';
import { BIAS } from '../covariance.ts';
import { estimateAttitude } from '../estimate.ts';
import type { AttitudeReport } from '../estimate.ts';
import { MATRIX } from '../gyro.ts';
import type { Gyro, GyroTrack } from '../gyro.ts';
import { SampleWriter } from '../samples.ts';
import type { AttitudeSensor } from '../sensor.ts';

export interface GyroFit {
  /** For each axis: what it reads for a turn of one radian about x, y and z, and the covariance of that. */
  readonly senses: readonly { readonly vector: Vec3; readonly covariance: Mat3 }[];
  /** Body axes about which the rate varied too little, and how much of the prior sigma is left there. */
  readonly unobservable: readonly { readonly axis: Vec3; readonly share: number }[];
  readonly report: AttitudeReport;
}

/** The axes' disagreement is summed over blocks this long, in which the readout noise counts little. */
const BLOCK_S = 5;
/** Its drift is a broken line, with a corner this often if that takes no more of them. */
const [CORNER_S, MOST_CORNERS] = [300, 100];
/** An error whose sigma has not shrunk below this share of the prior one is not observed. */
const OBSERVED = 0.5;

/**
 * Regresses each axis's disagreement with the others on the body's turn. The covariance is that of an axis whose whole
 * error would show in it.
 */
function fitParity(track: GyroTrack, prior: number): { slopes: Vec3[]; covariance: Matrix } {
  const { gyro, times, combination } = track;
  const spanS = times[times.length - 1] - times[0];
  const pieces = Math.min(MOST_CORNERS, Math.ceil(spanS / CORNER_S));
  const [size, pieceS] = [3 + pieces + 1, spanS / pieces];
  const fits = gyro.axes.map(() => new SquareRootInformation(size));
  const row = new Float64Array(size);
  const add = (valueOf: (axis: number) => number): void => {
    fits.forEach((fit, axis) => fit.add(row, 0, valueOf(axis)));
    row.fill(0);
  };
  // An exact drift gets a sigma that is far below anything that the noise lets be seen.
  const noiseOver = (seconds: number): number =>
    Math.max(1e-12, Math.hypot(gyro.angleRandomWalk * Math.sqrt(seconds), Math.SQRT2 * gyro.readoutNoise));
  const least = (1e-3 * noiseOver(spanS)) / spanS;
  for (let k = 0; k < size; k++) {
    const sigma = k < 3 ? prior : Math.max(least, k === 3 ? gyro.biasSigma : gyro.rateRandomWalk * Math.sqrt(pieceS));
    row[k] = 1 / sigma;
    if (k > 3) row[k - 1] = -row[k];
    add(() => 0);
  }

  const turns = new Float64Array(gyro.axes.length);
  for (const { first, last } of track.runs)
    for (let from = first, to = first; from < last; from = to) {
      turns.fill(0);
      for (; to < last && times[to] - times[from] < BLOCK_S; to++)
        for (let axis = 0; axis < turns.length; axis++) turns[axis] += track.senseAngleAfter(to, axis);
      const [body, seconds] = [vec3.at(matrix.apply(combination, turns)), times[to] - times[from]];
      const [place, weight] = [(times[from] + seconds / 2 - times[0]) / pieceS, 1 / noiseOver(seconds)];
      const piece = Math.floor(place);
      row.set(vec3.scale(body, weight));
      row.set([(1 - (place - piece)) * seconds * weight, (place - piece) * seconds * weight], 3 + piece);
      add((axis) => (turns[axis] - vec3.dot(gyro.axes[axis], body)) * weight);
    }
  const root = matrix.selectRows(matrix.invertUpper(fits[0].upper()), [0, 1, 2]);
  return { slopes: fits.map((fit) => vec3.at(fit.solve().solution)), covariance: matrix.square(root) };
}

/** The gyro's `scaleSigma` and `axisSigma` are the prior. They must be equal, which makes the two parts independent. */
export function fitGyro(
  sensors: readonly AttitudeSensor[],
  gyro: Gyro,
  onProgress?: (fraction: number) => void,
): GyroFit {
  const prior = gyro.scaleSigma;
  const handOverAt = gyro.times[gyro.times.length - 1];
  const problem = { sensors, gyro, smooth: false, unusable: new BigInt64Array(0), handOverAt };
  const report = estimateAttitude(problem, new SampleWriter(0), onProgress);
  const { handover, examined } = report;
  if (!handover || !examined?.track.runs.length)
    throw new AlidadeError('no-data', "the other sensors give no attitude during the gyro's samples");
  if (examined.faults.length > 0)
    throw new AlidadeError(
      'invalid-input',
      "the gyro's axes disagree by more than scales and directions explain: reconstruct this span to see the fault, and calibrate on another, or raise priorSigmaPpm",
    );

  const { track } = examined;
  const parity = fitParity(track, prior);
  const [size, first] = [handover.values.length, BIAS + MATRIX];
  // The true rate is (I − K) times the measured one, which each axis's reading is regressed on.
  const unmixed = matrix.invert(
    matrix.create(3, 3, (i, j) => mat3.IDENTITY[3 * i + j] - handover.values[first + 3 * i + j]),
  );
  const senses = gyro.axes.map((axis, n) => {
    const inParity = 1 - vec3.dot(axis, vec3.at([0, 1, 2].map((k) => matrix.get(track.combination, k, n))));
    const covariance = matrix.create(3, 3, (a, b) => {
      let sum = inParity * matrix.get(parity.covariance, a, b);
      for (let i = 0; i < 3; i++)
        for (let j = 0; j < 3; j++)
          sum += axis[i] * axis[j] * handover.covariance[(first + 3 * i + a) * size + first + 3 * j + b];
      return sum;
    });
    return {
      vector: mat3.apply(mat3.transpose(unmixed.values), vec3.add(axis, parity.slopes[n])),
      covariance: covariance.values,
    };
  });

  const left = new Float64Array(9).map((_, k) =>
    senses.reduce((sum, each) => sum + each.covariance[k] / senses.length, 0),
  );
  const directions = new Float64Array(9);
  diagonalise(left, directions, 3);
  const unobservable = [0, 1, 2]
    .map((k) => {
      const axis = vec3.at(mat3.transpose(directions), 3 * k);
      const largest = axis.reduce((most, part) => (Math.abs(part) > Math.abs(most) ? part : most));
      return { axis: vec3.scale(axis, Math.sign(largest)), share: Math.sqrt(left[4 * k]) / prior };
    })
    .filter(({ share }) => share > OBSERVED);
  const keptAlong = ({ vector, covariance }: GyroFit['senses'][number], n: number): GyroFit['senses'][number] =>
    unobservable.reduce(
      (sense, { axis, share }) => ({
        vector: vec3.sub(sense.vector, vec3.scale(axis, vec3.dot(axis, vec3.sub(vector, gyro.axes[n])))),
        covariance: Float64Array.from(
          sense.covariance,
          (each, k) => each + Math.max(0, 1 - share * share) * prior * prior * axis[k % 3] * axis[Math.floor(k / 3)],
        ),
      }),
      { vector, covariance },
    );
  return { senses: senses.map(keptAlong), unobservable, report };
}
