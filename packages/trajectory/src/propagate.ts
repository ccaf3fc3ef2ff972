import {
  addSeconds,
  BODIES,
  compareInstants,
  EARTH_FLATTENING,
  EARTH_RADIUS_M,
  MOON_RADIUS_M,
  formatUtc,
  secondsBetween,
} from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DenseRecorder, Dop853, vec3 } from '@alidade/math';
import { crossBurn, keyOf, totalMassChange } from './burns.ts';
import type { Burn } from './burns.ts';
import type { ForceModel, Vehicle } from './dynamics.ts';
import { EquationsOfMotion } from './equations.ts';
import { indexOfParameter } from './parameters.ts';
import type { Parameter } from './parameters.ts';
import { ShadowWatch } from './shadow-watch.ts';
import type { Arc, Trajectory } from './trajectory.ts';

/** All that a propagation starts from. */
export interface InitialConditions {
  readonly epoch: Instant;
  /** Earth-centred GCRF, in m and m/s. */
  readonly state: Float64Array;
  /** With its mass at the epoch. */
  readonly vehicle: Vehicle;
  readonly forceModel: ForceModel;
  /** Burns that the state already shows. Going backwards undoes them. */
  readonly flown: readonly Burn[];
  /** Burns at or after the epoch that it does not show yet. */
  readonly pending: readonly Burn[];
}

export interface PropagationOptions {
  /** Also integrates the partials by the initial state, and by these parameters. */
  readonly sensitivities?: readonly Parameter[];
  /** Keeps the whole trajectory, and not just its end. */
  readonly dense?: boolean;
  /** Sees the end of each step, in seconds from the epoch. Returning true ends the propagation there. */
  readonly onStep?: (t: number, state: Float64Array) => boolean;
}

export interface Propagation {
  readonly end: InitialConditions;
  /** The partials of the last state, six numbers each: by the initial state's components, then by each parameter. */
  readonly partials: Float64Array;
  /** It has no arcs unless `dense` was set. */
  readonly trajectory: Trajectory;
  /** The burns that were applied or undone, in GCRF and in the order met. */
  readonly crossed: readonly Burn[];
}

const POLAR_RADIUS_M = EARTH_RADIUS_M * (1 - EARTH_FLATTENING);
const [MOON_NEAREST_M, MOON_FARTHEST_M] = [3.5e8, 4.1e8];
/** Keeps a mistyped year from filling the memory: at the default tolerance this is years of a low orbit. */
const MAX_STEPS = 1_000_000;

/** Integrates forwards or backwards to `stop`. A burn at `stop` itself is not crossed. */
export function propagate(
  from: InitialConditions,
  stop: Instant,
  sky: Sky,
  options: PropagationOptions = {},
): Propagation {
  const { epoch, vehicle, forceModel } = from;
  const direction = stop < epoch ? -1 : 1;
  const byTime = (a: Burn, b: Burn): number => compareInstants(a.epoch, b.epoch);
  const ahead = direction > 0 ? from.pending.toSorted(byTime) : from.flown.toSorted(byTime).reverse();

  const equations = new EquationsOfMotion(forceModel, vehicle, epoch, sky, options.sensitivities);
  const y = new Float64Array(equations.dimension);
  y.set(from.state);
  if (options.sensitivities) for (let i = 0; i < 6; i++) y[6 + 7 * i] = 1;
  const coast = coaster(equations, from, sky, options);

  const arcs: Arc[] = [];
  const crossed: Burn[] = [];
  let now = epoch;
  for (;;) {
    const burn = ahead.at(crossed.length);
    const target = burn && compareInstants(stop, burn.epoch) === direction ? burn.epoch : stop;
    const recorder = options.dense ? new DenseRecorder(y.length, secondsBetween(epoch, now)) : undefined;
    const reached = coast(y, now, target, recorder);
    const dense = recorder?.finish();
    if (dense) arcs.push(direction > 0 ? { start: now, stop: reached, dense } : { start: reached, stop: now, dense });
    now = reached;
    if (!burn || reached === stop || reached !== target) break;

    crossed.push(crossBurn(burn, y, direction));
    const delay = indexOfParameter(options.sensitivities ?? [], { kind: 'burn-delay', epoch: keyOf(burn) });
    for (let axis = 0; axis < 3; axis++) {
      if (delay >= 0) y[6 * (7 + delay) + axis] = -direction * burn.deltaVMps[axis];
      const index = indexOfParameter(options.sensitivities ?? [], { kind: 'burn', epoch: keyOf(burn), axis });
      if (index >= 0) y[6 * (7 + index) + 3 + axis] = direction;
    }
    equations.state.massKg += direction * burn.deltaMassKg;
    if (equations.state.massKg <= 0) {
      throw new AlidadeError(
        'propagation-failed',
        `the burn at ${formatUtc(now, sky.leapSeconds)} uses more than the whole mass`,
      );
    }
  }

  const massKg = vehicle.massKg === undefined ? undefined : vehicle.massKg + direction * totalMassChange(crossed);
  const rest = ahead.slice(crossed.length);
  const burns =
    direction > 0
      ? { flown: [...from.flown, ...crossed], pending: rest }
      : { flown: rest.reverse(), pending: [...crossed.toReversed(), ...from.pending] };
  return {
    end: { epoch: now, state: y.slice(0, 6), vehicle: { ...vehicle, massKg }, forceModel, ...burns },
    partials: y.subarray(6),
    trajectory: { epoch, arcs: direction > 0 ? arcs : arcs.reverse() },
    crossed,
  };
}

type Coast = (y: Float64Array, from: Instant, to: Instant, recorder?: DenseRecorder) => Instant;

/** Makes the function that carries y from one burn to the next, and returns the time that it reached. */
function coaster(
  equations: EquationsOfMotion,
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
      integrator.propose(limit);
      const edge = shadow?.firstEdge(integrator);
      if (edge !== undefined) integrator.propose(edge);
      recorder?.add(integrator.tNext, integrator.dense());
      integrator.accept();
      checkHeight(integrator.t, integrator.y);
      if (++steps > MAX_STEPS)
        fail(integrator.t, `the propagation has taken ${MAX_STEPS} steps: ask for a shorter span`);
      interrupted = onStep?.(integrator.t, integrator.y) ?? false;
    }
    y.set(integrator.y);
    return integrator.t === limit ? to : addSeconds(epoch, integrator.t);
  };
}
