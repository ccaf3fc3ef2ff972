// One simulated run of a laser altimeter with the sensors of examples/altimeter, as plain arrays.
import { aberrated, addSeconds } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, seededRandom, TURN, vec3 } from '@alidade/math';
import { nadirPointing } from '@alidade/simulator';

export const range = (count) => [...Array(count).keys()];
const HALF_FIELD = Math.tan(6 * DEGREE);
const ROOT_THIRD = Math.sqrt(1 / 3);

/** In radians and seconds. */
export const ALTIMETER = {
  trackers: [
    [-0.353553390593274, 0.853553390593274, 0.146446609406726, 0.353553390593274],
    [-0.853553390593274, 0.353553390593274, 0.353553390593274, 0.146446609406726],
  ],
  trackerNoise: [0.7 * ARCSEC, 0.7 * ARCSEC, 6.3 * ARCSEC],
  alignmentSigma: 20 * ARCSEC,
  cycle: { periodS: 5677, sigmas: [2.83 * ARCSEC], walk: 0 },
  gyro: {
    axes: [
      [1, 1, 1],
      [1, -1, 1],
      [-1, -1, 1],
      [-1, 1, 1],
    ].map((axis) => vec3.scale(axis, ROOT_THIRD)),
    angleRandomWalk: 4.363e-8,
    rateRandomWalk: 2.424e-11,
    readoutNoise: Math.hypot(1.454e-8, (0.05 * ARCSEC) / Math.sqrt(12)),
    biasSigma: 0.5 * ARCSEC,
    ...{ axisSigma: 0, scaleSigma: 0, timeSigma: 0 },
  },
  imager: [0.998512978939763, 0.054514501638006, 0, 0],
  starNoise: 16.8e-6,
  laser: [0, 0, 0.054514501638006, 0.998512978939763],
  laserNoise: 1.5e-6,
};

/** Motionless stars, as many as are brighter than the sixth magnitude. */
export function randomCatalogue(random, count = 5000) {
  const star = () => ({
    ...{ direction: vec3.unit(random.normal3(1)), motion: vec3.ZERO, parallax: 0 },
    magnitude: 6 + 2 * Math.log10(1 - random.uniform()),
  });
  return new Map(range(count).map((i) => [i + 1, star()]));
}

/** Two sinusoids for each of three axes, with this RMS. */
function wander(random, size, periodsS) {
  const phases = range(6).map(() => TURN * random.uniform());
  const wave = (t, axis, k) => size * Math.sin((TURN * t) / periodsS[k] + phases[2 * axis + k]);
  return (t) => [0, 1, 2].map((axis) => wave(t, axis, 0) + wave(t, axis, 1));
}

/**
 * The gyro and the lasers run at five times `rateHz`. The imager is blind for the sixth of the run from 58% on.
 * `tilt` turns the imager and the laser tracker together, about the body axes; `age` is how early a slot is exposed.
 */
export function altimeterRun(seed, options = {}) {
  const { durationS = 300, rateHz = 2, slots = 10, start = 2_000_000_000_000_000_000n } = options;
  const { velocity = [5e-5, -8e-5, 3e-5], tilt = () => vec3.ZERO, age = () => 0 } = options;
  const random = seededRandom(seed);
  const truth = nadirPointing(random);
  const catalogue = options.catalogue ?? randomCatalogue(random);
  const at = (t) => addSeconds(start, t);
  const slow = range(durationS * rateHz).map((k) => k / rateHz);
  const fast = range(5 * durationS * rateHz).map((k) => k / (5 * rateHz));
  const isBlind = (t) => t >= 0.58 * durationS && t < 0.75 * durationS;

  const trackers = ALTIMETER.trackers.map((nominal) => {
    const { periodS, sigmas } = ALTIMETER.cycle;
    const [mean, cosine, sine] = [ALTIMETER.alignmentSigma, sigmas[0], sigmas[0]].map(random.normal3);
    const quaternions = new Float64Array(4 * slow.length);
    slow.forEach((t, i) => {
      const phase = (TURN * t) / periodS;
      const error = mean.map((each, k) => each + cosine[k] * Math.cos(phase) + sine[k] * Math.sin(phase));
      const noise = ALTIMETER.trackerNoise.map((sigma) => sigma * random.normal());
      quaternions.set(quat.turn(quat.multiply(truth(t), quat.turn(nominal, error)), noise), 4 * i);
    });
    return quaternions;
  });

  const { axes, biasSigma, angleRandomWalk, rateRandomWalk } = ALTIMETER.gyro;
  const [dt, gyroSeconds] = [fast[1], fast.map((t) => t + 0.007)];
  const units = axes.map(() => ({ angle: random.uniform() * ARCSEC, bias: biasSigma * random.normal() }));
  const angles = new Float64Array(4 * fast.length);
  let before = truth(gyroSeconds[0] - dt);
  gyroSeconds.forEach((t, i) => {
    const turned = quat.difference(before, (before = truth(t)));
    units.forEach((unit, k) => {
      unit.bias += rateRandomWalk * Math.sqrt(dt) * random.normal();
      unit.angle += vec3.dot(axes[k], turned) + unit.bias * dt + angleRandomWalk * Math.sqrt(dt) * random.normal();
      angles[4 * i + k] = 0.05 * ARCSEC * Math.round((unit.angle + 1.454e-8 * random.normal()) / (0.05 * ARCSEC));
    });
  });

  const mounted = (t, nominal) => quat.multiply(quat.fromRotationVector(tilt(t)), nominal);
  const toImager = (t) => quat.toMatrix(quat.conjugate(quat.multiply(truth(t), mounted(t, ALTIMETER.imager))));
  let near = [];
  const frames = slow.map((t, i) => {
    const rotation = toImager(t);
    if (i % (10 * rateHz) === 0)
      near = [...catalogue]
        .filter(([, { direction }]) => vec3.dot(direction, vec3.at(rotation, 6)) > Math.cos(11 * DEGREE))
        .map(([id, { direction, magnitude }]) => ({ id, magnitude, apparent: aberrated(direction, velocity) }));
    const stars = (isBlind(t) ? [] : near)
      .filter(({ apparent }) => {
        const [x, y, z] = mat3.apply(rotation, apparent);
        return Math.max(Math.abs(x), Math.abs(y)) < HALF_FIELD * z;
      })
      .map((star) => ({ ...star, magnitude: star.magnitude + 0.1 * random.normal() }))
      .sort((a, b) => a.magnitude - b.magnitude)
      .slice(0, slots)
      .map(({ id, magnitude, apparent }, slot) => {
        const [x, y, z] = mat3.apply(age(slot) ? toImager(t - age(slot)) : rotation, apparent);
        const [h, v] = [x / z, y / z].map((tangent) => tangent + ALTIMETER.starNoise * random.normal());
        return { id, h, v, magnitude, age: age(slot) };
      });
    return { t, stars };
  });

  const [drift, shake] = [wander(random, 7e-6, [5677, 2838]), wander(random, 1e-6, [13, 19 / rateHz])];
  const places = range(6).map((b) =>
    vec3.add([b % 2 ? -2.5e-3 : 2.5e-3, 6.6e-3 * ((b >> 1) - 1), 1], random.normal3(2e-5)),
  );
  const beamsInBody = (t) => {
    const shared = vec3.add(drift(t), shake(t));
    return places.map((place) => vec3.unit(vec3.add(place, shared)));
  };
  /** What the laser tracker sees of directions in the body frame, as h and v. */
  const spotsOf = (t, directions) => {
    const rotation = quat.toMatrix(quat.conjugate(mounted(t, ALTIMETER.laser)));
    return directions.flatMap((direction) => {
      const [x, y, z] = mat3.apply(rotation, direction);
      return [x / z + ALTIMETER.laserNoise * random.normal(), y / z + ALTIMETER.laserNoise * random.normal()];
    });
  };
  const beamsAt = (t) => beamsInBody(t).map((beam) => mat3.apply(quat.toMatrix(truth(t)), beam));
  return {
    at,
    slow,
    fast,
    gyroSeconds,
    truth,
    catalogue,
    velocity,
    trackers,
    angles,
    frames,
    isBlind,
    beamsInBody,
    spotsOf,
    beamsAt,
  };
}
