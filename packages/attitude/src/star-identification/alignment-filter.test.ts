import { ARCSEC, quat } from '@alidade/math';
import { expect, test } from 'vitest';
import { altimeterSensors, errorOverSigma, smooth } from '../../../../test/support/altimeter-errors.ts';
import { ALTIMETER, altimeterRun } from '../../../../test/support/altimeter-run.ts';
import { attitudeAt, ATTITUDE_FLAGS, directionSensor } from '../index.ts';
import { frameSensor } from './index.ts';

test.each([
  ['ten stars that define the body frame', 10, {}],
  [
    'ten stars with their own alignment and time',
    10,
    { alignmentSigma: 10 * ARCSEC, alignmentWalk: 0.01 * ARCSEC, timeSigma: 0.01 },
  ],
  ['one star', 1, {}],
])('whole frames give what their stars give one by one: %s', (_, slots, states) => {
  const run = altimeterRun(5, { durationS: 100, slots });
  const { trackers, gyro, stars, guide } = altimeterSensors(run);
  const [whole, single] = [frameSensor({ ...stars, ...states }, guide), directionSensor({ ...stars, ...states })].map(
    (sensor) => smooth([...trackers, sensor], gyro).samples,
  );
  for (const t of [1, 30, 65, 99]) {
    const [a, b] = [whole, single].map((samples) => attitudeAt(samples, run.at(t)));
    quat.difference(a.quaternion, b.quaternion).forEach((apart, axis) => {
      expect(Math.abs(apart)).toBeLessThan(0.01 * Math.sqrt(b.variances[axis]));
      expect(a.variances[axis] / b.variances[axis]).toBeCloseTo(1, 2);
    });
  }
});

test('after a turn that the gyro invents, the filter starts again, flags the stretch, and finds its stars again', () => {
  const run = altimeterRun(6, { durationS: 200 });
  run.gyroSeconds.forEach((t, i) => {
    const invented = 300 * ARCSEC * Math.min(1, Math.max(0, (t - 50) / 2));
    ALTIMETER.gyro.axes.forEach((axis, k) => (run.angles[4 * i + k] += axis[0] * invented));
  });
  const { trackers, gyro, stars, guide } = altimeterSensors(run);
  const { report, samples } = smooth([...trackers, frameSensor(stars, guide)], gyro);
  expect(report.timesLost).toBeGreaterThan(0);
  expect(report.sensors[2].used).toBeGreaterThan(0.9 * run.frames.filter((frame) => frame.stars.length > 0).length);
  const points = run.fast.map((t) => ({ t, ...attitudeAt(samples, run.at(t)) }));
  const lost = points.filter(({ flags }) => flags & ATTITUDE_FLAGS.lost).map(({ t }) => t);
  expect([lost[0], lost.at(-1)]).toEqual([expect.closeTo(50, -0.5), expect.closeTo(52, -0.5)]);
  for (const { t, quaternion, variances } of points.filter(({ flags }) => flags === 0))
    quat
      .difference(run.truth(t), quaternion)
      .forEach((error, axis) => expect(Math.abs(error)).toBeLessThan(5 * Math.sqrt(variances[axis])));
});

test('the sigmas of the attitude and the beams match the errors of 100 short runs', () => {
  // A run's errors last through most of it, so 100 runs give each ratio to about 8%.
  for (const ratio of errorOverSigma(100, { durationS: 60, rateHz: 1 })) expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
});

test('pooling the samples of each second gives what they give one by one', () => {
  const run = altimeterRun(2, { durationS: 200, rateHz: 10 });
  const { trackers, gyro, stars, guide } = altimeterSensors(run);
  const sensors = [...trackers, frameSensor(stars, guide)];
  // It says nothing, but it is not of a kind that can be pooled, and it is at every node.
  const mute = {
    name: 'mute',
    times: trackers[0].times,
    states: [],
    observe: () => ({ residuals: [0], variances: [1], partials: [0, 0, 0] }),
  };
  const [pooled, single] = [sensors, [...sensors, mute]].map((each) => smooth(each, gyro).samples);
  expect(pooled.times).toEqual(single.times);
  const apart = run.fast.slice(1).flatMap((t) => {
    const [a, b] = [pooled, single].map((samples) => attitudeAt(samples, run.at(t)));
    return quat
      .difference(a.quaternion, b.quaternion)
      .map((angle, axis) => [angle / Math.sqrt(b.variances[axis]), a.variances[axis] / b.variances[axis] - 1]);
  });
  const worst = [0, 1].map((k) => apart.reduce((most, pair) => Math.max(most, Math.abs(pair[k])), 0));

  expect(worst[0]).toBeGreaterThan(1e-4);
  expect(worst[0]).toBeLessThan(0.05);
  expect(worst[1]).toBeLessThan(0.02);
});
