import type { Instant } from '@alidade/astro';
import { DAY } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { DesignThruster } from './burn-shape.ts';
import type { Vertex } from './excursion.ts';

/** Times are in seconds from the start of the transfer. */
export interface InsertionGoal {
  /** The orbit's excursion stays between these from `settlingS` after the last burn until `durationS`. */
  readonly minAngle: number;
  readonly maxAngle: number;
  readonly vertex: Vertex;
  readonly settlingS: number;
  readonly durationS: number;
  readonly earliestS: number;
  readonly latestS: number;
  readonly maxBurns: number;
  /** The cost of each m/s by which the first speed is changed. Without it, that speed stays. */
  readonly speedPenalty?: number;
  readonly thrusters: readonly DesignThruster[];
  /** Of the equivalent delta-v. Without it the burns use no mass. */
  readonly ispS?: number;
}

/** Where the optimiser starts from. */
export type Seed = readonly { readonly epoch: Instant; readonly deltaVMps: Vec3 }[];

/** Two burns are at least this far apart. */
export const BURN_SPACING_S = 5 * DAY;
