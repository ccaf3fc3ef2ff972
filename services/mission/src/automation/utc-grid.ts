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
    return Math.floor(this.snapshot.toClock(time).getTime() / 1000 / this.stepS);
  }

  /** At which a cell begins. */
  timeOf = (index: number): Instant => this.snapshot.fromClock(new Date(1000 * this.stepS * index));
}
