import { compareInstants, formatUtc, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DenseRecorder } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { burnsOnTheWay, historyAt, mapBurns } from './burn-history.ts';
import type { BurnHistory } from './burn-history.ts';
import { burnParameters, crossBurn, isImpulse, keyOf, progressOf, spanOfBurn } from './burns.ts';
import type { Burn } from './burns.ts';
import { coaster } from './coast.ts';
import type { ForceModel } from './dynamics.ts';
import { EquationsOfMotion } from './equations.ts';
import { listForces } from './force-list.ts';
import { Thrust } from './forces/thrust.ts';
import { indexOfParameter } from './parameters.ts';
import type { Parameter } from './parameters.ts';
import type { Disturbance } from './process-noise.ts';
import type { Arc, Trajectory } from './trajectory.ts';

/** All that a propagation starts from. */
export interface InitialConditions extends BurnHistory {
  /** Earth-centred GCRF, in m and m/s. */
  readonly state: Float64Array;
  readonly forceModel: ForceModel;
}

export interface PropagationOptions {
  /** Also integrates the partials by the initial state, and by these parameters. */
  readonly sensitivities?: readonly Parameter[];
  /** Held all the way. Without them the force model's process noise is at its mean of zero. */
  readonly disturbances?: readonly Disturbance[];
  /** Keeps the whole trajectory, and not just its end. */
  readonly dense?: boolean;
  /** Sees the end of each step, in seconds from the epoch. Returning true ends the propagation there. */
  readonly onStep?: (t: number, state: Float64Array) => boolean;
}

export interface Propagation {
  /** The impulses that were applied or undone on the way to it are in GCRF. */
  readonly end: InitialConditions;
  /** The partials of the last state, six numbers each: by the initial state's components, then by each parameter. */
  readonly partials: Float64Array;
  /** It has no arcs unless `dense` was set. */
  readonly trajectory: Trajectory;
  /** Each of those impulses, as it was given and in GCRF. */
  readonly crossed: ReadonlyMap<Burn, Burn>;
}

/** Applies or undoes an impulse, and starts the partials by its own parameters. Returns it in GCRF. */
function crossImpulse(burn: Burn, y: Float64Array, direction: number, parameters: readonly Parameter[]): Burn {
  const crossed = crossBurn(burn, y, direction);
  const delay = indexOfParameter(parameters, { kind: 'burn-delay', epoch: keyOf(burn) });
  burnParameters(burn).forEach((parameter, axis) => {
    if (delay >= 0) y[6 * (7 + delay) + axis] = -direction * burn.deltaVMps[axis];
    const index = indexOfParameter(parameters, parameter);
    if (index >= 0) y[6 * (7 + index) + 3 + axis] = direction;
  });
  return crossed;
}

function checkMass(from: InitialConditions, burns: readonly Burn[], sky: Sky): void {
  const emptiesIt = (burn: Burn): boolean => Number(historyAt(from, spanOfBurn(burn).stop + 1n).vehicle.massKg) <= 0;
  const usedKg = burns.reduce((sum, { deltaMassKg }) => sum - deltaMassKg, 0);
  const spent = usedKg >= Number(from.vehicle.massKg) && burns.find(emptiesIt);
  if (spent)
    throw new AlidadeError(
      'propagation-failed',
      `the burn at ${formatUtc(spent.epoch, sky.leapSeconds)} uses more than the whole mass`,
    );
}

/** Integrates forwards or backwards to `stop`. An impulse at `stop` itself is not crossed. */
export function propagate(
  from: InitialConditions,
  stop: Instant,
  sky: Sky,
  options: PropagationOptions = {},
): Propagation {
  const { epoch, forceModel } = from;
  const { sensitivities, disturbances = [] } = options;
  const direction = stop < epoch ? -1 : 1;
  const burns = burnsOnTheWay(from, stop);
  checkMass(from, burns, sky);
  const finite = burns
    .filter((burn) => !isImpulse(burn))
    .map((burn) => ({ burn, massKg: historyAt(from, spanOfBurn(burn).start).vehicle.massKg }));
  const edges = burns
    .flatMap((burn): { time: Instant; impulse?: Burn }[] =>
      isImpulse(burn)
        ? [{ time: burn.epoch, impulse: burn }]
        : Object.values(spanOfBurn(burn)).map((time: Instant) => ({ time })),
    )
    .filter(
      ({ time, impulse }) =>
        impulse ?? (compareInstants(time, epoch) === direction && compareInstants(stop, time) === direction),
    )
    .sort((a, b) => compareInstants(a.time, b.time));
  if (direction < 0) edges.reverse();

  const { forces, bodies, knots } = listForces(from, sensitivities ?? [], disturbances, sky);
  const thrust = finite.length > 0 ? new Thrust(epoch, sensitivities ?? []) : undefined;
  const equations = new EquationsOfMotion(
    thrust ? [thrust, ...forces] : forces,
    bodies,
    forceModel.tolerance,
    sensitivities,
  );
  const y = new Float64Array(equations.dimension);
  y.set(from.state);
  if (sensitivities) for (let i = 0; i < 6; i++) y[6 + 7 * i] = 1;
  const coast = coaster(equations, knots, from, sky, options);

  const arcs: Arc[] = [];
  const crossed = new Map<Burn, Burn>();
  let [now, massKg] = [epoch, from.vehicle.massKg ?? NaN];
  for (const { time: target, impulse } of [...edges, { time: stop }]) {
    const shares = finite.map(({ burn }) => progressOf(burn, target) - progressOf(burn, now));
    equations.state.massKg = massKg;
    thrust?.fire(
      finite.filter((_, k) => shares[k] !== 0),
      secondsBetween(epoch, now),
      equations.state,
    );
    const recorder = options.dense ? new DenseRecorder(y.length, secondsBetween(epoch, now)) : undefined;
    const reached = coast(y, now, target, recorder);
    const dense = recorder?.finish();
    if (dense) arcs.push(direction > 0 ? { start: now, stop: reached, dense } : { start: reached, stop: now, dense });
    now = reached;
    if (reached !== target) break;
    massKg = finite.reduce(
      (sum, { burn }, k) => sum + shares[k] * burn.deltaMassKg,
      massKg + direction * (impulse?.deltaMassKg ?? 0),
    );
    if (impulse) crossed.set(impulse, crossImpulse(impulse, y, direction, sensitivities ?? []));
  }

  const wasFlown = new Set(from.flown);
  const history = historyAt(from, now, (burn) =>
    isImpulse(burn) ? wasFlown.has(burn) !== crossed.has(burn) : burn.epoch < now,
  );
  return {
    end: { ...mapBurns(history, (burn) => crossed.get(burn) ?? burn), state: y.slice(0, 6), forceModel },
    partials: y.subarray(6),
    trajectory: { epoch, arcs: direction > 0 ? arcs : arcs.reverse() },
    crossed,
  };
}

/** The same conditions, with the impulses on the way to `stop` turned into GCRF. */
export function withImpulsesInGcrf<C extends InitialConditions>(from: C, stop: Instant, sky: Sky): C {
  if (!burnsOnTheWay(from, stop).some((burn) => isImpulse(burn) && burn.frame !== 'GCRF')) return from;
  const { crossed } = propagate(from, stop, sky);
  return mapBurns(from, (burn) => crossed.get(burn) ?? burn);
}

/** With a change of velocity in GCRF, which is no burn of its history. */
export const pushed = <C extends InitialConditions>(from: C, deltaVMps: Vec3): C => ({
  ...from,
  state: from.state.map((value, i) => (i < 3 ? value : value + deltaVMps[i - 3])),
});
