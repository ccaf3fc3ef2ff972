import { BODIES } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Segment } from '../orbit/orbit.ts';
import { stateIn } from '../orbit/state-at.ts';
import { findCrossings } from './search.ts';
import type { OrbitEvent, Switch } from './search.ts';

/** The most that the Sun and the Moon add to the acceleration, short of a lunar fly-by. */
const OTHER_ACCELERATION = 2e-3;

/** r·v changes at v² + r·a, in which the Earth's pull nearly cancels v² on a round orbit; oblateness leaves a few thousandths of it. */
const RADIAL_MOTION: Switch = {
  value: (state) => vec3.dot(vec3.at(state), vec3.at(state, 3)),
  rateBound(state) {
    const [distance, velocity] = [vec3.norm(vec3.at(state)), vec3.at(state, 3)];
    const circular = BODIES.earth.gm / distance;
    return Math.abs(vec3.dot(velocity, velocity) - circular) + 0.005 * circular + OTHER_ACCELERATION * distance;
  },
};

/** The nearest and farthest points from the Earth's centre. */
export function apsisEvents(segments: readonly Segment[], sky: Sky): OrbitEvent[] {
  return findCrossings(segments, RADIAL_MOTION, sky).map(({ time, rising }) => ({
    type: rising ? 'perigee' : 'apogee',
    time,
    distanceM: vec3.norm(vec3.at(stateIn(segments, time, sky))),
  }));
}
