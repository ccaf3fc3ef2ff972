// What the rows of ephemerides and of station predictions are flagged for.
import type { Instant, Sky, Span } from '@alidade/astro';
import { isImpulse, spanOfBurn } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';

/** The bits of an ephemeris's `flags`. They are fixed; 0 is good. */
export const FLAGS = { noSolution: 1, doubtful: 2, manoeuvre: 4, earthOrientationExtrapolated: 8 };

/** From ignition to cut-off. An impulse that is pending is not in the states. */
export const burnsOf = ({ flown, pending }: Orbit): Span[] =>
  [...flown, ...pending.filter((burn) => !isImpulse(burn))].map(spanOfBurn);

export const earthOrientationFlag = (time: Instant, sky: Sky): number =>
  sky.earthOrientation.statusOver({ start: time, stop: time }) === 'extrapolated'
    ? FLAGS.earthOrientationExtrapolated
    : 0;
