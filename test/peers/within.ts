import { expect } from 'vitest';

/** Prints the largest difference too, for the docs. */
export function expectWithin(what, differences, limit) {
  const largest = Math.max(...differences.map(Math.abs));
  console.log(`${what}: ${largest.toPrecision(2)}`);
  expect(differences.length).toBeGreaterThan(0);
  expect.soft(largest, what).toBeLessThan(limit);
}
