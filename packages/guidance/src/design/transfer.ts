// From a launcher's injection onto the stable manifold of an orbit about L1 or L2 (Hechler and Yáñez 2006, section 2.4).
import { addSeconds, BODIES } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, findRoot, vec3 } from '@alidade/math';
import type { Sample } from '@alidade/math';
import { propagate } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { linearTheory, nearerPoint, requireSun, sideOf } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import { escapeSpeed, injectionState } from './launcher.ts';
import type { Launcher } from './launcher.ts';
import { ON_STATION } from './on-station.ts';

export interface Transfer {
  /** At separation. */
  readonly from: InitialConditions;
  readonly point: LibrationPoint;
  readonly perigeeSpeedMps: number;
}

const TYPICAL_APOGEE_M = 1.25e9;
/** The steps from the speed of that apogee by which the search looks for the other outcome. */
const BRACKETS_MPS = [1, 2.5, 5, 9, 14, 20];
/** An orbit that is on its way in and less far than this along the Sun's line is leaving the point. */
const BESIDE_EARTH_M = 3e8;

/** Positive if the orbit escapes, negative if it falls back, and zero if it stays; the sooner it leaves, the larger. */
function departure(from: InitialConditions, point: LibrationPoint, sky: Sky): number {
  const sun = sky.ephemeris.track(['sun'], from.epoch);
  let miss = 0;
  const onStep = (t: number, y: Float64Array): boolean => {
    const position = vec3.at(y);
    const distance = vec3.norm(position);
    const fallsBack =
      vec3.dot(position, vec3.at(y, 3)) < 0 &&
      (distance < ON_STATION.minDistanceM ||
        -sideOf(point) * vec3.dot(position, vec3.unit(vec3.at(sun.positions(t)))) < BESIDE_EARTH_M);
    if (!fallsBack && distance < ON_STATION.maxDistanceM) return false;
    miss = (fallsBack ? -1 : 1) * Math.exp(-linearTheory(point).escapeRate * t);
    return true;
  };
  propagate(from, addSeconds(from.epoch, ON_STATION.horizonS), sky, { onStep });
  return miss;
}

/** Finds the speed at perigee between those that fall back and those that escape. The apogee's side decides the point. */
export function stableManifoldTransfer(
  launcher: Launcher,
  liftOff: Instant,
  dynamics: Pick<InitialConditions, 'forceModel' | 'vehicle'>,
  sky: Sky,
): Transfer {
  requireSun(dynamics.forceModel);
  const { perigeeRadiusM } = launcher;
  const epoch = addSeconds(liftOff, launcher.separationS);
  const at = (speed: number): InitialConditions => ({
    ...dynamics,
    epoch,
    state: injectionState(launcher, liftOff, speed, sky),
    flown: [],
    pending: [],
  });
  const typical = Math.sqrt(BODIES.earth.gm * (2 / perigeeRadiusM - 2 / (perigeeRadiusM + TYPICAL_APOGEE_M)));
  const apogee = injectionState({ ...launcher, trueAnomaly: Math.PI }, liftOff, typical, sky);
  const point = nearerPoint(vec3.at(apogee), epoch, sky);

  let found: number | undefined;
  const miss = (speed: number): number => {
    const value = departure(at(speed), point, sky);
    if (value === 0) found = speed;
    return value;
  };
  let near: Sample = { x: typical, value: miss(typical) };
  for (const step of near.value === 0 ? [] : BRACKETS_MPS) {
    const x = typical - Math.sign(near.value) * step;
    const far = { x, value: miss(x) };
    if (Math.sign(far.value) !== Math.sign(near.value)) {
      findRoot(miss, near, far, 1e-10);
      break;
    }
    near = far;
  }
  if (found !== undefined) return { from: at(found), point, perigeeSpeedMps: found };
  throw new AlidadeError(
    'no-solution',
    `no perigee speed near ${(escapeSpeed(perigeeRadiusM) - typical).toFixed(0)} m/s below the escape speed leads to an orbit that stays at ${point} for ${ON_STATION.horizonS / DAY} days: at this lift-off time the apogee is too far from the Sun's line, or the Moon is in the way`,
  );
}
