// Orbits that stay at L1 or L2 without a burn, as references for station-keeping and for coverage.
import { addSeconds, later } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import { pushed } from '@alidade/trajectory';
import type { InitialConditions, Orbit } from '@alidade/trajectory';
import type { LibrationPoint } from '../libration.ts';
import { nonEscapeBurn } from '../non-escape.ts';
import { escapingGradient } from './lissajous.ts';
import { keepOnStation, ON_STATION, TRUSTED_S } from './on-station.ts';
import { guessFrom, LEG_S, OVERSHOOT_S, seamlessOrbit, shoot, trimmed } from './shooting.ts';
import type { Course } from './shooting.ts';
import type { Transfer } from './transfer.ts';

export interface ReferenceOrbit {
  readonly orbit: Orbit;
  /** Its first state. */
  readonly from: InitialConditions;
}

const ROUGH_M = 1e6;

/** The start must already be bisected. */
function carryOn(course: Course, stop: Instant, sky: Sky): ReferenceOrbit {
  const { from, point } = course;
  const firstTrim = addSeconds(from.epoch, TRUSTED_S);
  const { segments } = keepOnStation(from, firstTrim, addSeconds(later(stop, firstTrim), OVERSHOOT_S), sky);
  const guess = guessFrom(segments, addSeconds(from.epoch, LEG_S), point, sky);
  const { shot, orbit } = seamlessOrbit(shoot(course, guess, ROUGH_M, sky), stop, sky);
  return { orbit, from: trimmed(course, shot.guess.trimMps).from };
}

export function transferOrbit({ from, point }: Transfer, stop: Instant, sky: Sky): ReferenceOrbit {
  const direction = vec3.unit(vec3.at(from.state, 3));
  return carryOn({ from, point, burns: [], trim: { at: 'start', direction } }, stop, sky);
}

/** The orbit through a position near the point. Its velocity is changed along the escape direction. */
export function nonEscapeOrbit(
  guess: InitialConditions,
  point: LibrationPoint,
  stop: Instant,
  sky: Sky,
): ReferenceOrbit {
  const from = pushed(guess, nonEscapeBurn(guess, ON_STATION, sky).burn.deltaVMps);
  const direction = vec3.unit(vec3.at(escapingGradient(point, from.epoch, sky), 3));
  return carryOn({ from, point, burns: [], trim: { at: 'start', direction } }, stop, sky);
}
