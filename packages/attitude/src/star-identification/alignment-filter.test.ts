import { ARCSEC, quat } from '@alidade/math';
import { expect, test } from 'vitest';
import { altimeterSensors, errorOverSigma, smooth } from '../../../../test/support/altimeter-errors.ts';
import { altimeterRun } from '../../../../test/support/altimeter-run.ts';
import { attitudeAt, directionSensor } from '../index.ts';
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

test('the sigmas of the attitude and the beams match the errors of 100 short runs', () => {
  // A run's errors last through most of it, so 100 runs give each ratio to about 8%.
  for (const ratio of errorOverSigma(100, { durationS: 60, rateHz: 1 })) expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
});
