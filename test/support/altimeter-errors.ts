// Reconstructs simulated runs of the altimeter without the services, and compares the errors with the sigmas.
import { ARCSEC, quat, seededRandom, vec3 } from '@alidade/math';
import { withAlignmentCycle } from '@alidade/attitude';
import { beamsAt, beamTrack, filterSpots } from '@alidade/attitude';
import {
  DEFAULT_LIMITS,
  frameSensor,
  guideAttitude,
  guideFrom,
  identifiedDirections,
  identifyStars,
  StarIndex,
} from '@alidade/attitude';
import { attitudeAt, estimateAttitude, quaternionTracker, SampleWriter } from '@alidade/attitude';
import { randomStars } from '@alidade/simulator';
import { ALTIMETER, altimeterRun, range } from './altimeter-run.ts';

export function altimeterSensors(run, index = new StarIndex(run.catalogue, () => 2000)) {
  const times = BigInt64Array.from(run.slow, run.at);
  const trackers = ALTIMETER.trackers.map((sensorToBody, i) => {
    const { trackerNoise: noise, alignmentSigma, cycle } = ALTIMETER;
    const tracker = { name: `st${i}`, times, quaternions: run.trackers[i], sensorToBody, noise, alignmentSigma };
    return withAlignmentCycle(quaternionTracker({ ...tracker, alignmentWalk: 0 }), cycle);
  });
  const gyro = { ...ALTIMETER.gyro, times: BigInt64Array.from(run.gyroSeconds, run.at), angles: run.angles };
  const seen = run.frames.flatMap(({ stars }) => stars);
  const sightings = {
    times: BigInt64Array.from(run.frames.flatMap(({ stars }, i) => stars.map(() => times[i]))),
    tangents: Float64Array.from(seen.flatMap(({ h, v }) => [h, v])),
    magnitudes: Float64Array.from(seen, ({ magnitude }) => magnitude),
  };
  const observer = { julianYear: 2021, positionAu: [1, 0, 0], velocity: run.velocity };
  const guide = guideFrom(guideAttitude(trackers, gyro), ALTIMETER.imager, 0);
  const noise = ALTIMETER.starNoise;
  const options = { noise, magnitudeSigma: 0.1, searchRadius: 300 * ARCSEC, memoryS: 60, limits: DEFAULT_LIMITS };
  const found = identifyStars(sightings, guide, { indexAt: () => index, observerAt: () => observer }, options);
  const stars = {
    ...identifiedDirections(sightings.times, found),
    ...{ name: 'lrs', noise, sensorToBody: ALTIMETER.imager, alignmentSigma: 0, alignmentWalk: 0, timeSigma: 0 },
  };
  return { trackers, gyro, stars, guide };
}

export function smooth(sensors, gyro) {
  const writer = new SampleWriter(60);
  const report = estimateAttitude({ sensors, gyro, smooth: true, unusable: new BigInt64Array(0) }, writer);
  return { report, samples: writer.finish() };
}

/** RMS error over RMS sigma, about x, y and z and for the beams, over all runs and every few seconds of each. */
export function errorOverSigma(runs, options) {
  const [errors, variances] = [new Float64Array(4), new Float64Array(4)];
  // Each run looks at another part of one sky.
  const index = new StarIndex(randomStars(seededRandom(0)), () => 2000);
  for (const seed of range(runs)) {
    const run = altimeterRun(seed + 1, { ...options, index });
    const { trackers, gyro, stars, guide } = altimeterSensors(run, index);
    const { samples } = smooth([...trackers, frameSensor(stars, guide)], gyro);
    const tangents = run.readSpots();
    const spots = filterSpots(
      { times: BigInt64Array.from(run.fast, run.at), count: 6, tangents },
      ALTIMETER.laserNoise,
      60,
    );
    const track = beamTrack(spots, ALTIMETER.laser, () => ({ turn: vec3.ZERO, sigma: 0 }), 60);
    for (const t of run.fast.filter((_, i) => i % 23 === 0)) {
      const point = attitudeAt(samples, run.at(t));
      quat.difference(run.truth(t), point.quaternion).forEach((error, axis) => {
        errors[axis] += error * error;
        variances[axis] += point.variances[axis];
      });
      const truth = run.beamsAt(t);
      beamsAt(track, samples, run.at(t)).forEach(({ direction, sigma }, beam) => {
        errors[3] += vec3.angle(direction, truth[beam]) ** 2;
        variances[3] += sigma * sigma;
      });
    }
  }
  return range(4).map((k) => Math.sqrt(errors[k] / variances[k]));
}
