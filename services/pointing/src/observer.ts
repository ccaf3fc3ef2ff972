import { formatUtc, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { segmentAt, segmentState } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';

export function orbitGap(time: Instant, { leapSeconds }: Pick<Sky, 'leapSeconds'>): Error {
  return errorInField('orbit', `it does not cover ${formatUtc(time, leapSeconds)}`, 'outside-span');
}

function stateAt(orbit: Orbit, time: Instant, sky: Sky): Float64Array {
  const segment = segmentAt(orbit, time);
  if (!segment) throw orbitGap(time, sky);
  return segmentState(segment, time, sky);
}

/** The geometric direction, from the orbit or else from the Earth's centre. */
export function towardsSun(orbit: Orbit | undefined, time: Instant, sky: Sky): Vec3 {
  const from = orbit ? vec3.at(stateAt(orbit, time, sky)) : vec3.ZERO;
  return vec3.sub(vec3.at(sky.ephemeris.geocentricState('sun', time)), from);
}

/** The velocity about the solar system's barycentre, over that of light. */
export function barycentricBeta(orbit: Orbit, time: Instant, sky: Sky): Vec3 {
  const barycentre = sky.ephemeris.geocentricState('solar-system-barycentre', time);
  return vec3.scale(vec3.sub(vec3.at(stateAt(orbit, time, sky), 3), vec3.at(barycentre, 3)), 1 / SPEED_OF_LIGHT_MPS);
}
