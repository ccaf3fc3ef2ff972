import { expect, test } from 'vitest';
import { sumRates } from './rate-gyro.ts';

// The angle is t², so the rate is 2t, and its means over the seconds before and after t are 2t − 1 and 2t + 1.
test.each([
  ['instantaneous', 0],
  ['mean-before', -1],
  ['mean-after', 1],
])('%s rates sum to the angle, across a missing sample too', (sampling, shift) => {
  const seconds = [0, 1, 2, 4, 5, 6];
  const times = BigInt64Array.from(seconds, (t) => BigInt(t * 1e9));
  const { angles, bridged } = sumRates(times, Float64Array.from(seconds.flatMap((t) => [2 * t + shift, -3])), sampling);
  expect([...angles]).toEqual(seconds.flatMap((t) => [t * t, 0 - 3 * t]));
  expect(bridged).toBe(1);
});
