import { contains, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import { historyAt } from '../burn-history.ts';
import { keyOf } from '../burns.ts';
import type { Burn } from '../burns.ts';
import type { ForceModel } from '../dynamics.ts';
import { keepParameters } from '../parameters.ts';
import type { PriorValue, Uncertainty } from '../parameters.ts';
import type { InitialConditions } from '../propagate.ts';
import { carry } from './carry.ts';
import type { BurnErrors } from './dispersion.ts';
import { evaluateSegment, segmentAt } from './evaluate.ts';
import { orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';

/** An orbit for which the force model has been settled. */
export type ModelledOrbit = Orbit & { readonly forceModel: ForceModel; readonly burnErrors?: BurnErrors };

export const CORRELATIONS_LOST =
  "an OPM holds the state's covariance without its correlations with Cr, Cd and biases, so sigmas that follow from it can be too small: the fit's own orbit has them";

/** All that an orbit knows about one instant. */
export interface Anchor extends InitialConditions {
  readonly uncertainty?: Uncertainty;
  readonly burnErrors?: BurnErrors;
  readonly measured?: Span;
  readonly priorValues?: readonly PriorValue[];
  readonly warnings: readonly string[];
}

/** Without the uncertainty and all else that a propagation does not carry along. */
export function conditionsOf({ epoch, state, vehicle, forceModel, flown, pending }: Anchor): InitialConditions {
  return { epoch, state, vehicle, forceModel, flown, pending };
}

/** Within the orbit's span this reads the orbit; outside, it integrates on from the nearer end. */
export function anchorAt(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const span = orbitSpan(orbit);
  if (contains(span, epoch)) return anchorWithin(orbit, epoch, sky);
  const edge = anchorWithin(orbit, epoch < span.start ? span.start : span.stop, sky);
  return carry(edge, epoch, sky).end;
}

/**
 * A prediction's covariance holds its coming burns as parameters, each with its value. One that has since been dropped or
 * exchanged must go, or a fit would take the old value as its a priori.
 */
function withoutStaleBurns(uncertainty: Uncertainty, burns: readonly Burn[]): Uncertainty {
  const stale = uncertainty.parameters.filter((parameter, k) => {
    if (parameter.kind !== 'burn') return false;
    const isIt = (burn: Burn): boolean =>
      keyOf(burn) === parameter.epoch &&
      (!burn.plans?.length ||
        Math.abs(burn.deltaVMps[parameter.axis] - uncertainty.values[k]) <= 1e-9 * vec3.norm(burn.deltaVMps));
    return !burns.some(isIt);
  });
  if (stale.length === 0) return uncertainty;
  const epochs = new Set(stale.flatMap((parameter) => ('epoch' in parameter ? parameter.epoch : [])));
  return keepParameters(uncertainty, (parameter) => parameter.kind !== 'burn' || !epochs.has(parameter.epoch));
}

function anchorWithin(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const when = (): string => formatUtc(epoch, sky.leapSeconds);
  const segment = segmentAt(orbit, epoch);
  if (!segment) throw new AlidadeError('outside-span', `${when()} falls in a gap between the orbit's segments`);
  const { state, uncertainty, doubtful } = evaluateSegment(segment, epoch, sky);
  const atEnd = { ...orbit, epoch: orbitSpan(orbit).stop };
  const shown = new Set(orbit.flown);
  const { vehicle, ...history } = historyAt(atEnd, epoch, (burn) => shown.has(burn) && burn.epoch <= epoch);
  const { cr = vehicle.cr, solarScale = vehicle.solarScale, cd = vehicle.cd } = segment.coefficients ?? {};
  return {
    ...history,
    state,
    uncertainty: uncertainty && withoutStaleBurns(uncertainty, [...orbit.flown, ...orbit.pending]),
    burnErrors: orbit.burnErrors,
    measured: orbit.measured,
    priorValues: orbit.priorValues,
    forceModel: orbit.forceModel,
    vehicle: { ...vehicle, cr, solarScale, cd },
    warnings: [
      ...(doubtful
        ? [`the state at ${when()} is interpolated between samples that are too far apart, or across a burn`]
        : []),
      ...(uncertainty && orbit.measured && segment.kind === 'sampled' ? [CORRELATIONS_LOST] : []),
    ],
  };
}
