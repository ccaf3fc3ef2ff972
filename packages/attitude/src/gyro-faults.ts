// The parity of four gyros shows that one has gone wrong, but not which. So each is blamed in turn, and the other sensors
// say which account fits.
import type { Instant } from '@alidade/astro';
import { matrix, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import { GyroTrack, spansSpace, withoutAxis } from './gyro.ts';
import type { DriftStep, Gyro } from './gyro.ts';
import { checkParity, MOST_STEPS } from './parity.ts';
import type { Parity, ParityStep } from './parity.ts';

/** Axes are counted from 0, among those of the gyro as it was given. Rates are in rad/s. */
export type GyroFault =
  | {
      readonly kind: 'drift-step';
      readonly time: Instant;
      readonly timeSigmaS: number;
      readonly blamed?: { readonly axis: number; readonly step: number; readonly sigma: number };
    }
  /** The axes disagree all along. One that is found to be the cause is not used. */
  | { readonly kind: 'inconsistent'; readonly axis?: number };

export interface ExaminedGyro {
  /** With the faults corrected or allowed for. */
  readonly track: GyroTrack;
  readonly faults: readonly GyroFault[];
  readonly parityNoiseRatio?: number;
}

/** The chi-square of all measurements, when the filter runs on this track. */
export type Misfit = (track: GyroTrack) => number;

/** The chi-square by which the best account must beat the next. */
const DECISIVE = 25;
const NOISY = 1.5;
/** With more steps than this, leaving out an axis is tried first. */
const FEW_STEPS = 3;

const outer = (vectors: readonly Vec3[]): Mat3 =>
  matrix.square(matrix.create(3, vectors.length, (i, j) => vectors[j][i])).values;

function clearlyBest<T extends { readonly misfit: number }>(accounts: readonly T[]): T | undefined {
  const sorted = accounts.toSorted((a, b) => a.misfit - b.misfit);
  return sorted.length > 1 && sorted[0].misfit + DECISIVE < sorted[1].misfit ? sorted[0] : undefined;
}

interface Suspect {
  readonly axis: number;
  readonly step: number;
  readonly sigma: number;
  /** What a unit drift of the axis adds to the body rate. */
  readonly effect: Vec3;
  /** The chi-square of the parity that it leaves unexplained, which takes five axes or more. */
  readonly unexplained: number;
}

function suspectsOf({ change, sigma }: ParityStep, { gyro, combination }: GyroTrack): Suspect[] {
  const total = change.reduce((sum, value) => sum + value * value, 0);
  return gyro.axes.flatMap((direction, axis) => {
    const effect = vec3.at([0, 1, 2].map((k) => matrix.get(combination, k, axis)));
    // The share of an axis's error that shows in the parity. It is zero for one that no other axis can check.
    const share = 1 - vec3.dot(direction, effect);
    if (share < 1e-6) return [];
    const step = change[axis] / share;
    const unexplained = (total - step * change[axis]) / (sigma * sigma);
    return [{ axis, step, sigma: sigma / Math.sqrt(share), effect, unexplained }];
  });
}

function blamedOn({ effect, step, sigma }: Suspect, { sample, timeSigmaS }: ParityStep): DriftStep {
  return {
    sample,
    change: vec3.scale(effect, step),
    rateCovariance: outer([vec3.scale(effect, sigma)]),
    angleCovariance: outer([vec3.scale(effect, step * timeSigmaS)]),
  };
}

/** Corrects nothing, and leaves the filter to find the new bias. */
function unexplainedStep(parity: ParityStep, track: GyroTrack): DriftStep {
  const changes = suspectsOf(parity, track).map(({ effect, step }) => vec3.scale(effect, step));
  return {
    sample: parity.sample,
    change: vec3.ZERO,
    rateCovariance: outer(changes),
    angleCovariance: outer(changes.map((change) => vec3.scale(change, parity.timeSigmaS))),
  };
}

function withoutWorstAxis(gyro: Gyro, epoch: Instant, misfit: Misfit): ExaminedGyro | undefined {
  const trials = gyro.axes.flatMap((_, axis) => {
    const rest = withoutAxis(gyro, axis);
    return spansSpace(rest.axes) ? [{ axis, rest, misfit: misfit(new GyroTrack(rest, epoch)) }] : [];
  });
  const worst = clearlyBest(trials);
  if (!worst) return undefined;
  const { track, faults } = examineGyro(worst.rest, epoch, misfit);
  const original = (axis: number): number => (axis < worst.axis ? axis : axis + 1);
  const others = faults.map((fault): GyroFault => {
    if (fault.kind === 'inconsistent')
      return { ...fault, axis: fault.axis === undefined ? undefined : original(fault.axis) };
    return { ...fault, blamed: fault.blamed && { ...fault.blamed, axis: original(fault.blamed.axis) } };
  });
  return { track, faults: [{ kind: 'inconsistent', axis: worst.axis }, ...others] };
}

/** A guide for the stars and the run that follows it have the same gyro. */
const looks = new WeakMap<Gyro, { plain: GyroTrack; parity?: Parity }>();

function firstLook(gyro: Gyro, epoch: Instant): { plain: GyroTrack; parity?: Parity } {
  const known = looks.get(gyro);
  if (known?.plain.epoch === epoch) return known;
  const plain = new GyroTrack(gyro, epoch);
  const look = { plain, parity: checkParity(plain) };
  looks.set(gyro, look);
  return look;
}

export function examineGyro(given: Gyro, epoch: Instant, misfit: Misfit): ExaminedGyro {
  const { plain, parity } = firstLook(given, epoch);
  if (!parity) return { track: plain, faults: [] };
  const { noiseRatio: parityNoiseRatio, steps: found } = parity;
  const isNoisy = parityNoiseRatio > NOISY;
  if (!isNoisy && found.length === 0) return { track: plain, faults: [], parityNoiseRatio };
  const reduced = isNoisy || found.length > FEW_STEPS ? withoutWorstAxis(given, epoch, misfit) : undefined;
  if (reduced) return { ...reduced, parityNoiseRatio };

  const factor = isNoisy ? parityNoiseRatio : 1;
  const gyro = { ...given, angleRandomWalk: factor * given.angleRandomWalk, readoutNoise: factor * given.readoutNoise };
  const steps = found.map((step) => unexplainedStep(step, plain));
  const faults = found.map((step, i): GyroFault => {
    const open = misfit(new GyroTrack(gyro, epoch, steps));
    const best = clearlyBest(
      suspectsOf(step, plain).map((suspect) => ({
        suspect,
        misfit: suspect.unexplained + misfit(new GyroTrack(gyro, epoch, steps.with(i, blamedOn(suspect, step)))),
      })),
    );
    // The best of the single causes may still be no good, as when two gyros change at once.
    const blamed = best && best.misfit < open + DECISIVE ? best.suspect : undefined;
    if (blamed) steps[i] = blamedOn(blamed, step);
    const timeSigmaS = Math.hypot(step.timeSigmaS, step.gapS / Math.sqrt(3));
    return { kind: 'drift-step', time: gyro.times[step.sample], timeSigmaS, blamed };
  });
  if (isNoisy || found.length === MOST_STEPS) faults.push({ kind: 'inconsistent' });
  return { track: new GyroTrack(gyro, epoch, steps), faults, parityNoiseRatio };
}
