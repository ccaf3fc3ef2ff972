// One run of the simulator's instruments for examples/altimeter, as plain arrays and without packets.
import { readFileSync } from 'node:fs';
import { addSeconds } from '@alidade/astro';
import { ARCSEC, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import { fitInstruments, nadirPointing, randomStars } from '@alidade/simulator';

export const range = (count) => [...Array(count).keys()];
export const ALTIMETER_EXAMPLE = JSON.parse(
  readFileSync(new URL('../../examples/altimeter/spacecraft.json', import.meta.url), 'utf8'),
);
const [ST1, ST2, GYRO, LRS, LASER] = ALTIMETER_EXAMPLE.sensors;

/** In radians and seconds. */
export const ALTIMETER = {
  trackers: [ST1.sensorToBody, ST2.sensorToBody],
  trackerNoise: vec3.scale(ST1.noiseArcsec, ARCSEC),
  alignmentSigma: ST1.alignmentSigmaArcsec * ARCSEC,
  cycle: { periodS: ST1.alignmentCycle.periodS, sigmas: [ST1.alignmentCycle.sigmaArcsec[0] * ARCSEC], walk: 0 },
  gyro: {
    axes: GYRO.axes.map(({ direction }) => direction),
    angleRandomWalk: GYRO.angleRandomWalkRadPerRootS,
    rateRandomWalk: GYRO.rateRandomWalkRadPerS1p5,
    readoutNoise: Math.hypot(GYRO.angleNoiseRad, (GYRO.resolutionArcsec * ARCSEC) / Math.sqrt(12)),
    biasSigma: GYRO.biasSigmaArcsecPerS * ARCSEC,
    ...{ axisSigma: 0, scaleSigma: 0, timeSigma: 0 },
  },
  imager: LRS.sensorToBody,
  starNoise: LRS.noiseArcsec * ARCSEC,
  laser: LASER.sensorToBody,
  laserNoise: LASER.noiseArcsec * ARCSEC,
};

/** The true beams in ICRF. */
export function trueBeams(truth, laser, t) {
  const [tangents, toIcrf] = [laser.beamsAt(t), quat.toMatrix(quat.multiply(truth(t), ALTIMETER.laser))];
  return range(6).map((b) => mat3.apply(toIcrf, vec3.unit([tangents[2 * b], tangents[2 * b + 1], 1])));
}

/** The gyro and the lasers run at five times `rateHz`. The imager is blind for the sixth of the run from 58% on. */
export function altimeterRun(seed, { durationS = 300, rateHz = 2, slots = 10, ages, index } = {}) {
  const random = seededRandom(seed);
  const [truth, catalogue, velocity] = [
    nadirPointing(random),
    index?.catalogue ?? randomStars(random),
    [5e-5, -8e-5, 3e-5],
  ];
  const starlight = () => ({
    catalogue,
    index,
    observerAt: () => ({ julianYear: 2021, positionAu: [1, 0, 0], velocity }),
  });
  const beamMotion = [
    [5677, 1.44],
    [2838, 1.44],
    [13, 0.2],
    [19 / rateHz, 0.2],
  ].map(([periodS, size]) => ({ periodS, amplitudeArcsec: [size, size, 0] }));
  const [st1, st2, gyro, imager, laser] = fitInstruments(
    [ST1, ST2, GYRO, { ...LRS, slots }, LASER],
    [
      { name: LRS.name, ...ages },
      { name: LASER.name, beamMotion },
    ],
    { seed, durationS, attitude: truth, starlight },
  );

  const slow = range(durationS * rateHz).map((k) => k / rateHz);
  const fast = range(5 * durationS * rateHz).map((k) => k / (5 * rateHz));
  const gyroSeconds = fast.map((t) => t + 0.007);
  const readAll = ({ read }, times, width) => {
    const values = new Float64Array(width * times.length);
    times.forEach((t, i) => values.set(read(t), width * i));
    return values;
  };
  return {
    ...{ slow, fast, gyroSeconds, truth, catalogue, velocity },
    at: (t) => addSeconds(2_000_000_000_000_000_000n, t),
    trackers: [st1, st2].map((tracker) => readAll(tracker, slow, 4)),
    angles: readAll(gyro, gyroSeconds, 4),
    frames: slow.map((t) => ({ t, stars: t >= 0.58 * durationS && t < 0.75 * durationS ? [] : imager.read(t) })),
    readSpots: () => readAll(laser, fast, 12),
    beamsAt: (t) => trueBeams(truth, laser, t),
  };
}
