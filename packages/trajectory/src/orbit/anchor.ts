import { contains, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { historyAt } from '../burn-history.ts';
import type { ForceModel } from '../dynamics.ts';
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

/** Within the orbit's span this reads the orbit; outside, it integrates on from the nearer end. */
export function anchorAt(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const span = orbitSpan(orbit);
  if (contains(span, epoch)) return anchorWithin(orbit, epoch, sky);
  const edge = anchorWithin(orbit, epoch < span.start ? span.start : span.stop, sky);
  return carry(edge, epoch, sky).end;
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
    uncertainty,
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
