import type { Instant } from '@alidade/astro';
import type { Snapshot } from '@alidade/platform';

/** Times at whole multiples of a step on UTC's clock face, so that days begin at midnight. A leap second lengthens its cell. */
export class UtcGrid {
  constructor(
    private readonly snapshot: Snapshot,
    private readonly stepS: number,
  ) {}

  /** Of the cell that holds a time. */
  indexOf(time: Instant): number {
    const second = this.snapshot.utc(time).slice(0, 19).replace(/:60$/, ':59');
    return Math.floor(Date.parse(`${second}Z`) / 1000 / this.stepS);
  }

  /** At which a cell begins. */
  timeOf = (index: number): Instant => this.snapshot.time(new Date(1000 * this.stepS * index).toISOString(), 'time');
}
