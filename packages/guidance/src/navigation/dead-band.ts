// When an escape is worth a burn. Left alone it grows, but the noise to come may as well undo it for nothing.
import { findRoot } from '@alidade/math';

/** From one chance to burn to the next, the known escape is multiplied by `growth` and changes by a normal amount. */
export interface Wait {
  readonly growth: number;
  readonly sigmaMps: number;
}

const POINTS = 16;
const DRAWS = Array.from({ length: 161 }, (_, i) => (i - 80) / 20);
const DENSITIES = DRAWS.map((draw) => Math.exp((-draw * draw) / 2));
const TOTAL = DENSITIES.reduce((sum, density) => sum + density, 0);

/**
 * For each chance, the escape that is best left: a burn removes what exceeds it. This minimises the expected sum of the burns,
 * by dynamic programming. The price of one more m/s of escape is 1 beyond the band, and within it the growth times the price
 * that is expected at the next chance. The band ends where the two meet. After the last wait, all is removed.
 */
export function deadBands(waits: readonly Wait[]): number[] {
  let next = { band: 0, prices: [0] };
  return waits
    .toReversed()
    .map(({ growth, sigmaMps }) => {
      const { band: later, prices } = next;
      const priceLater = (escape: number): number => {
        if (Math.abs(escape) >= later) return Math.sign(escape);
        const at = (POINTS * Math.abs(escape)) / later;
        const below = Math.min(Math.floor(at), POINTS - 1);
        return Math.sign(escape) * (prices[below] + (at - below) * (prices[below + 1] - prices[below]));
      };
      const price = (escape: number): number =>
        (growth / TOTAL) *
        DRAWS.reduce((sum, draw, i) => sum + DENSITIES[i] * priceLater(growth * escape + sigmaMps * draw), 0);
      const widest = (later + 5 * sigmaMps) / growth;
      const far = { x: widest, value: price(widest) - 1 };
      const band = far.value > 0 ? findRoot((x) => price(x) - 1, { x: 0, value: -1 }, far, 1e-4 * widest) : widest;
      next = { band, prices: Array.from({ length: POINTS + 1 }, (_, i) => Math.min(1, price((band * i) / POINTS))) };
      return band;
    })
    .reverse();
}
