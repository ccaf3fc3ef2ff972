import { expect, test } from 'vitest';
import { matrix, seededRandom, sortValues, whitening } from './index.ts';

test('whitening finds the rank and the root of a covariance whose variables differ by twenty powers of ten', () => {
  const random = seededRandom(3);
  const units = [1e-12, 1, 0, 1e8, 1e-3, 1];
  const covariance = matrix.square(matrix.create(6, 3, (i) => units[i] * random.normal()));
  const { root, inverse } = whitening(covariance);
  expect(root.columns).toBe(3);
  matrix.square(root).values.forEach((value, k) => {
    const unit = units[k % 6] * units[Math.floor(k / 6)];
    expect(Math.abs(value - covariance.values[k])).toBeLessThanOrEqual(1e-13 * unit);
  });
  expect([...matrix.multiply(inverse, root).values]).toEqual(
    [...matrix.identity(3).values].map((each) => expect.closeTo(each, 12)),
  );
});

test.each([
  ['noise', (random) => random.normal()],
  ['noise with far outliers', (random) => random.normal() / random.uniform() ** 8],
  ['a few values', (random) => Math.floor(40 * random.uniform())],
  ['one value', () => 7],
])('sorting %s gives what the built-in sort does', (_, draw) => {
  const random = seededRandom(1);
  const values = Float64Array.from({ length: 1000 }, () => draw(random));
  expect(sortValues(values.slice())).toEqual(values.toSorted());
});
