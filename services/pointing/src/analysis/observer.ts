import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { coveredStateAt } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';

/** The geometric direction, from the orbit or else from the Earth's centre. */
export function towardsSun(orbit: Orbit | undefined, time: Instant, sky: Sky): Vec3 {
  const from = orbit ? vec3.at(coveredStateAt(orbit, time, sky)) : vec3.ZERO;
  return vec3.sub(vec3.at(sky.ephemeris.geocentricState('sun', time)), from);
}

/** The velocity about the solar system's barycentre, over that of light. */
export function barycentricBeta(orbit: Orbit, time: Instant, sky: Sky): Vec3 {
  const barycentre = sky.ephemeris.geocentricState('solar-system-barycentre', time);
  return vec3.scale(
    vec3.sub(vec3.at(coveredStateAt(orbit, time, sky), 3), vec3.at(barycentre, 3)),
    1 / SPEED_OF_LIGHT_MPS,
  );
}
