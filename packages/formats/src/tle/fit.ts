// SGP4's mean elements for a given path, by least squares on its positions.
import { BODIES, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, DEGREE, KM, leastSquares, matrix, sumOfSquares, TURN, vec3 } from '@alidade/math';
import type { Linearisation, Vec3 } from '@alidade/math';
import { keplerianElements } from '@alidade/trajectory';
import type { MeanElements } from './element-sets.ts';
import { recordOf, stateAt } from './sgp4-segment.ts';

export interface TemeSample {
  readonly time: Instant;
  /** In m and m/s. */
  readonly state: Float64Array;
}

/**
 * The unknowns are equinoctial, so that they stay regular in a circular or an equatorial orbit: the mean motion, the
 * eccentricity vector, the inclination vector, the mean longitude, and B*.
 */
const NAMES = ['the mean motion', 'e cos', 'e sin', 'i cos', 'i sin', 'the mean longitude', 'B*'];
/** Of the differences. SGP4 holds the eccentricity above 1e-6, so a smaller step could change nothing. */
const STEPS = [1e-8, 3e-6, 3e-6, 1e-7, 1e-7, 1e-7, 1e-7];
/** So wide that they only keep an unknown in place if the arc says nothing of it. */
const PRIOR_SIGMAS = [1, 1, 1, 1, 1, 1, 0.05];
const SIGMA_M = 10;
const MOST_SAMPLES = 1000;
const MOST_ITERATIONS = 15;
/** Where SGP4 turns to its deep-space part, in revolutions a day. */
const DEEP_SPACE = 6.4;
/** Below this length of the inclination vector, about 0.6°, the fit is also begun from so many other nodes. */
const [NEARLY_EQUATORIAL, NODES] = [0.005, 8];

const degrees = (angle: number): number => (((angle / DEGREE) % 360) + 360) % 360;

/** `sense` is 1 for a prograde orbit and −1 for a retrograde one. */
function elementsOf([n, ex, ey, hx, hy, longitude, bStar]: Float64Array, sense: number): MeanElements {
  const [node, perigee, tilt] = [Math.atan2(hy, hx), Math.atan2(ey, ex), 2 * Math.atan(Math.hypot(hx, hy))];
  return {
    bStarPerEarthRadius: bStar,
    inclinationDeg: (sense > 0 ? tilt : Math.PI - tilt) / DEGREE,
    nodeDeg: degrees(node),
    eccentricity: Math.hypot(ex, ey),
    perigeeDeg: degrees(perigee - sense * node),
    meanAnomalyDeg: degrees(longitude - perigee),
    revolutionsPerDay: n,
  };
}

function osculating({ state }: TemeSample): { guess: Float64Array; sense: number } {
  const { gm } = BODIES.earth;
  const {
    semiMajorAxisM: a,
    eccentricity: e,
    inclination,
    ascendingNode: node,
    ...angles
  } = keplerianElements(state, gm);
  if (!(a > 0 && e < 1))
    throw new AlidadeError('unsupported', 'the orbit is not an ellipse about the Earth, so it has no TLE');
  const sense = inclination > Math.PI / 2 ? -1 : 1;
  const eccentric = Math.atan2(Math.sqrt(1 - e * e) * Math.sin(angles.trueAnomaly), e + Math.cos(angles.trueAnomaly));
  const [perigee, h] = [angles.argumentOfPericentre + sense * node, Math.tan(inclination / 2) ** sense];
  const guess = Float64Array.of(
    (Math.sqrt(gm / a ** 3) * DAY) / TURN,
    ...[e * Math.cos(perigee), e * Math.sin(perigee), h * Math.cos(node), h * Math.sin(node)],
    ...[perigee + eccentric - e * Math.sin(eccentric), 0],
  );
  return { guess, sense };
}

/** Gives the position in TEME, in metres. */
export function sgp4Path(elements: MeanElements, epoch: Instant, sky: Sky): (time: Instant) => Vec3 {
  const record = recordOf({ epoch, elements }, sky);
  return (time) => {
    const state = stateAt(record, epoch, time);
    if (typeof state === 'string')
      throw new AlidadeError('no-convergence', `SGP4 cannot follow this orbit: in it, ${state}`);
    return vec3.scale(vec3.at(state), KM);
  };
}

/** Unevenly, so that the choice cannot keep step with the orbit. */
function thinned(samples: readonly TemeSample[], most = MOST_SAMPLES): readonly TemeSample[] {
  const stride = samples.length / most;
  if (stride <= 1) return samples;
  return Array.from({ length: most }, (_, k) => samples[Math.floor((k + ((k * Math.SQRT2) % 1)) * stride)]);
}

interface Trial {
  readonly unknowns: Float64Array;
  readonly cost: number;
}

/** The best iterate, converged or not: SGP4 has corners at which the iteration can only circle. */
function improve(
  guess: Float64Array,
  samples: readonly TemeSample[],
  pathOf: (unknowns: Float64Array) => (time: Instant) => Vec3,
  size: number,
): Trial {
  const residualsOf = (unknowns: Float64Array): Float64Array => {
    const [path, residuals] = [pathOf(unknowns), new Float64Array(3 * samples.length)];
    samples.forEach(({ time, state }, i) =>
      residuals.set(vec3.scale(vec3.sub(vec3.at(state), path(time)), 1 / SIGMA_M), 3 * i),
    );
    return residuals;
  };
  let best = { unknowns: guess, cost: Infinity };
  const linearise = (free: Float64Array): Linearisation => {
    const unknowns = guess.map((value, j) => free.at(j) ?? value);
    const residuals = residualsOf(unknowns);
    const jacobian = new Float64Array(size * residuals.length);
    for (let j = 0; j < size; j++) {
      const moved = residualsOf(unknowns.with(j, unknowns[j] + STEPS[j]));
      for (let i = 0; i < moved.length; i++) jacobian[i * size + j] = (residuals[i] - moved[i]) / STEPS[j];
    }
    const cost = sumOfSquares(residuals);
    if (cost < best.cost) best = { unknowns, cost };
    return { residuals, jacobian };
  };
  const mean = guess.slice(0, size);
  const prior = { mean, weights: matrix.create(size, size, (i, j) => (i === j ? 1 / PRIOR_SIGMAS[i] : 0)) };
  const groups = new Uint8Array(3 * samples.length);
  leastSquares({ guess: mean, groups, names: NAMES, prior, linearise }, { maxIterations: MOST_ITERATIONS });
  return best;
}

/** The samples are in order of time, and the first is at the epoch, to a millisecond. */
export function fitMeanElements(
  samples: readonly TemeSample[],
  epoch: Instant,
  solvesDrag: boolean,
  sky: Sky,
): MeanElements {
  const { guess, sense } = osculating(samples[0]);
  const pathOf = (unknowns: Float64Array): ReturnType<typeof sgp4Path> =>
    sgp4Path(elementsOf(unknowns, sense), epoch, sky);
  const revolutionsTo = ({ time }: TemeSample): number => (secondsBetween(epoch, time) * guess[0]) / DAY;
  const whole = revolutionsTo(samples[samples.length - 1]);
  // The arc grows, as an osculating mean motion would be whole revolutions off after some days.
  const grown = (start: Float64Array): Trial => {
    for (let [unknowns, revolutions] = [start, 1]; ; revolutions *= 4) {
      const arc = thinned(samples.filter((sample) => revolutionsTo(sample) <= revolutions));
      const trial = improve(unknowns, arc, pathOf, solvesDrag && Math.min(revolutions, whole) >= 3 ? 7 : 6);
      if (revolutions >= whole) return trial;
      unknowns = trial.unknowns;
    }
  };

  const first = grown(guess);
  // In the deep-space part, the Sun's and the Moon's terms depend on the node even where the inclination vanishes.
  const tilt = Math.max(Math.hypot(guess[3], guess[4]), 2e-4);
  if (guess[0] >= DEEP_SPACE || tilt > NEARLY_EQUATORIAL) return elementsOf(first.unknowns, sense);
  const few = thinned(samples, Math.min(MOST_SAMPLES, 12 * Math.ceil(whole + 2)));
  const [other] = Array.from({ length: NODES }, (_, k) => ((k + 0.5) * TURN) / NODES)
    .map((node) =>
      improve(first.unknowns.with(3, tilt * Math.cos(node)).with(4, tilt * Math.sin(node)), few, pathOf, 6),
    )
    .sort((a, b) => a.cost - b.cost);
  const second = improve(other.unknowns, thinned(samples), pathOf, 6);
  return elementsOf((second.cost < first.cost ? second : first).unknowns, sense);
}
