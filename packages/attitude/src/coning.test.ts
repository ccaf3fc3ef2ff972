import { addSeconds } from '@alidade/astro';
import { quat, TURN, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { GyroTrack } from './index.ts';

test.each([
  ['even', 0],
  ['uneven', 0.004],
])('classical coning, sampled at %s times, leaves no drift', (_, unevenS) => {
  // The z axis sweeps a cone at 2 Hz. Both the attitude and the integral of the body rate have closed forms.
  const [cone, speed] = [1e-3, 2 * TURN];
  const attitude = (t) => quat.fromRotationVector([cone * Math.cos(speed * t), cone * Math.sin(speed * t), 0]);
  const angles = (t) => [
    Math.sin(cone) * Math.cos(speed * t),
    Math.sin(cone) * Math.sin(speed * t),
    (Math.cos(cone) - 1) * speed * t,
  ];
  const seconds = Array.from({ length: 5001 }, (_, i) => i / 50 + (i % 2) * unevenS);
  const gyro = {
    times: BigInt64Array.from(seconds, (t) => addSeconds(0n, t)),
    angles: Float64Array.from(seconds.flatMap(angles)),
    axes: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
    ...{
      angleRandomWalk: 1e-7,
      rateRandomWalk: 0,
      readoutNoise: 0,
      biasSigma: 0,
      axisSigma: 0,
      scaleSigma: 0,
      timeSigma: 0,
    },
  };
  const track = new GyroTrack(gyro, 0n);
  const reckoned = quat.multiply(attitude(0), track.rotation(track.runs[0], 0, 100, new Float64Array(3)));
  // Turns about a fixed axis in each interval would miss this much of the cone's area.
  const uncorrected = 100 * ((speed * cone * cone) / 2) * (1 - Math.sin(speed / 50) / (speed / 50));
  expect(vec3.norm(quat.difference(attitude(100), reckoned))).toBeLessThan(0.03 * uncorrected);
});
