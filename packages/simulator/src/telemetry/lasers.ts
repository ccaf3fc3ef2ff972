// Laser beams, and what their tracker sees of them (Smith, Bae and Schutz, section 5.3.2).
import { centroidTangents } from '@alidade/attitude';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import type { Random, Vec3 } from '@alidade/math';
import { sumOfWaves } from './motion.ts';
import type { Wobble } from './motion.ts';
import type { LaserSetup, Planted, Wave } from './scenario.ts';

/** All beams wander with each orbit's heating, and shake a little. */
const BEAM_MOTION: readonly Wave[] = [
  { periodS: 5700, amplitudeArcsec: [2, 2, 0] },
  { periodS: 13, amplitudeArcsec: [0.3, 0.3, 0] },
];
/** In mrad: between the beams of a pair, and between pairs. */
const [WITHIN_PAIR, BETWEEN_PAIRS] = [5, 6.6];

const inPairs = (count: number): number[][] =>
  Array.from({ length: count }, (_, b) => [
    (b % 2 ? -WITHIN_PAIR : WITHIN_PAIR) / 2,
    BETWEEN_PAIRS * ((b >> 1) - ((count - 1) >> 1) / 2),
  ]);

/** Turns directions (h, v, 1) by a rotation vector, and writes their new h and v from `at` on. */
function turnTangents(tangents: Float64Array, turn: Vec3, out: Float64Array, at: number): void {
  const m = quat.toMatrix(quat.fromRotationVector(turn));
  for (let k = 0; k < tangents.length; k += 2) {
    const h = tangents[k];
    const v = tangents[k + 1];
    const depth = m[6] * h + m[7] * v + m[8];
    out[at + k] = (m[0] * h + m[1] * v + m[2]) / depth;
    out[at + k + 1] = (m[3] * h + m[4] * v + m[5]) / depth;
  }
}

/** Each gives h and v, spot by spot, and its next call overwrites them. */
export interface LaserInstrument {
  /** The truth, in the frame that the tracker has at its nominal alignment. */
  readonly beamsAt: (t: number) => Float64Array;
  /** The beams, and after them the reference spots. */
  readonly read: (t: number) => Float64Array;
}

/**
 * `alignment` is the tracker's whole turn from its nominal alignment. The reference spots do not show its `builtIn` part,
 * as their nominal places were measured with it.
 */
export function laserInstrument(
  { beams, camera, referenceSpots, noiseArcsec = 0 }: LaserSetup,
  { beamsMrad = inPairs(beams), beamMotion = BEAM_MOTION, noiseFactor = 1 }: Planted,
  alignment: Wobble,
  builtIn: Vec3,
  random: Random,
): LaserInstrument {
  const places = Float64Array.from(beamsMrad.flat(), (mrad) => mrad / 1000);
  const references = new Float64Array(2 * (referenceSpots?.nominalPx.length ?? 0));
  referenceSpots?.nominalPx.forEach(([x, y], k) => centroidTangents(camera, x, y, references, 2 * k));
  const wander = sumOfWaves(beamMotion, random);
  const noise = noiseArcsec * ARCSEC * noiseFactor;
  const [truth, seen] = [new Float64Array(places.length), new Float64Array(places.length + references.length)];
  const beamsAt = (t: number): Float64Array => {
    turnTangents(places, wander(t), truth, 0);
    return truth;
  };
  const read = (t: number): Float64Array => {
    const turn = alignment(t);
    turnTangents(beamsAt(t), vec3.scale(turn, -1), seen, 0);
    if (referenceSpots) turnTangents(references, vec3.sub(builtIn, turn), seen, places.length);
    for (let k = 0; k < seen.length; k++) seen[k] += noise * random.normal();
    return seen;
  };
  return { beamsAt, read };
}
