// The integration from one burn's edge to the next.
import {
  addSeconds,
  BODIES,
  EARTH_FLATTENING,
  EARTH_RADIUS_M,
  formatUtc,
  MOON_RADIUS_M,
  secondsBetween,
} from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError, LIMITS } from '@alidade/errors';
import { Dop853, lastAtOrBefore, vec3 } from '@alidade/math';
import type { DenseRecorder } from '@alidade/math';
import type { EquationsOfMotion } from './equations.ts';
import type { InitialConditions, PropagationOptions } from './propagate.ts';
import { ShadowWatch } from './shadow-watch.ts';

const POLAR_RADIUS_M = EARTH_RADIUS_M * (1 - EARTH_FLATTENING);
const [MOON_NEAREST_M, MOON_FARTHEST_M] = [3.5e8, 4.1e8];

/** The first knot between two times, or else the second time. */
function nextLimit(knots: Float64Array, t: number, limit: number): number {
  const before = lastAtOrBefore(knots, t);
  const next = limit > t ? before + 1 : knots[before] === t ? before - 1 : before;
  return (knots[next] - t) * (limit - knots[next]) > 0 ? knots[next] : limit;
}

type Coast = (y: Float64Array, from: Instant, to: Instant, recorder?: DenseRecorder) => Instant;

/** Makes the function that carries y from one time to another, and returns the time that it reached. */
export function coaster(
  equations: EquationsOfMotion,
  knots: Float64Array | undefined,
  { epoch, state, forceModel }: InitialConditions,
  sky: Sky,
  { onStep }: PropagationOptions,
): Coast {
  const fail = (t: number, reason: string): never => {
    throw new AlidadeError('propagation-failed', `at ${formatUtc(addSeconds(epoch, t), sky.leapSeconds)} ${reason}`);
  };
  const moon = forceModel.thirdBodies.includes('moon') ? sky.ephemeris.track(['moon'], epoch) : undefined;
  const checkHeight = (t: number, y: Float64Array): void => {
    const distance = vec3.norm(vec3.at(y));
    if (!(distance > POLAR_RADIUS_M)) fail(t, "the orbit is below the Earth's surface");
    const mayMeetMoon = moon && distance > MOON_NEAREST_M && distance < MOON_FARTHEST_M;
    if (mayMeetMoon && vec3.distance(vec3.at(y), vec3.at(moon.positions(t))) < MOON_RADIUS_M)
      fail(t, "the orbit is below the Moon's surface");
  };
  checkHeight(0, state);
  const distance = vec3.norm(vec3.at(state));
  const integrator = new Dop853(equations, Math.min(0.03 * distance * Math.sqrt(distance / BODIES.earth.gm), 86400));
  const shadow = forceModel.solarPressure ? new ShadowWatch(sky.ephemeris.track(['sun'], epoch)) : undefined;
  let steps = 0;

  return (y, from, to, recorder) => {
    const limit = secondsBetween(epoch, to);
    integrator.restart(secondsBetween(epoch, from), y);
    let interrupted = false;
    while (integrator.t !== limit && !interrupted) {
      integrator.propose(knots ? nextLimit(knots, integrator.t, limit) : limit);
      const edge = shadow?.firstEdge(integrator);
      if (edge !== undefined) integrator.propose(edge);
      recorder?.add(integrator.tNext, integrator.dense());
      integrator.accept();
      checkHeight(integrator.t, integrator.y);
      if (++steps > LIMITS.integrationSteps)
        fail(integrator.t, `the propagation has taken ${LIMITS.integrationSteps} steps: ask for a shorter span`);
      interrupted = onStep?.(integrator.t, integrator.y) ?? false;
    }
    y.set(integrator.y);
    return integrator.t === limit ? to : addSeconds(epoch, integrator.t);
  };
}
