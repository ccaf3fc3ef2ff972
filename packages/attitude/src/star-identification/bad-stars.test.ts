import { seededRandom } from '@alidade/math';
import { expect, test } from 'vitest';
import { findBadStars } from './index.ts';

test('among 500 stars, a steady bias is measured, an unsteady star is told from it, and a rare one is not judged', () => {
  const random = seededRandom(1);
  const planted = (id, k) => ({ 7: [2, -1], 8: [k % 2 ? 3 : -3, 0], 9: [9, 9] })[id] ?? [0, 0];
  const passes = Array.from({ length: 500 }, (_, id) =>
    Array.from({ length: id === 9 ? 2 : 6 }, (_, k) => ({
      ...{ id, sightings: 1000, iqrs: [4.7, 4.7], sharedMedian: 0.05 },
      medians: planted(id, k).map((bias) => bias + 0.25 * random.normal()),
    })),
  ).flat();
  expect(findBadStars(passes, 3, 0.25)).toMatchObject([
    {
      id: 7,
      isSteady: true,
      offset: [expect.closeTo(2, 0.1), expect.closeTo(-1, 0.1)],
      sigma: expect.closeTo(0.11, 1.3),
    },
    { id: 8, isSteady: false },
  ]);
});
