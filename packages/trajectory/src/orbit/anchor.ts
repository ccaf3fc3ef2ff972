import { contains, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { totalMassChange } from '../burns.ts';
import type { ForceModel } from '../dynamics.ts';
import { isDynamic } from '../parameters.ts';
import type { Parameter, Uncertainty } from '../parameters.ts';
import { propagate } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import { evaluateSegment, mapUncertainty, segmentAt } from './evaluate.ts';
import { orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';

/** An orbit for which the force model has been settled. */
export type ModelledOrbit = Orbit & { readonly forceModel: ForceModel };

/** All that an orbit knows about one instant. */
export interface Anchor extends InitialConditions {
  readonly uncertainty?: Uncertainty;
  readonly measured?: Span;
  readonly warnings: readonly string[];
}

/** The parameters whose partials are needed to carry an uncertainty along. */
export const sensitivitiesFor = (uncertainty: Uncertainty): Parameter[] => uncertainty.parameters.filter(isDynamic);

/** Within the orbit's span this reads the orbit; outside, it integrates on from the nearer end. */
export function anchorAt(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const span = orbitSpan(orbit);
  if (contains(span, epoch)) return anchorWithin(orbit, epoch, sky);
  const edge = anchorWithin(orbit, epoch < span.start ? span.start : span.stop, sky);
  const { uncertainty } = edge;
  const sensitivities = uncertainty && sensitivitiesFor(uncertainty);
  const { end, partials } = propagate(edge, epoch, sky, { sensitivities });
  return { ...edge, ...end, uncertainty: uncertainty && mapUncertainty(uncertainty, sensitivities ?? [], partials) };
}

function anchorWithin(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const when = (): string => formatUtc(epoch, sky.leapSeconds);
  const segment = segmentAt(orbit, epoch);
  if (!segment) throw new AlidadeError('outside-span', `${when()} falls in a gap between the orbit's segments`);
  const { state, uncertainty, doubtful } = evaluateSegment(segment, epoch, sky);
  const toCome = orbit.flown.filter((burn) => burn.epoch > epoch);
  const { massKg } = orbit.vehicle;
  return {
    epoch,
    state,
    uncertainty,
    measured: orbit.measured,
    forceModel: orbit.forceModel,
    vehicle: { ...orbit.vehicle, massKg: massKg === undefined ? undefined : massKg - totalMassChange(toCome) },
    flown: orbit.flown.filter((burn) => burn.epoch <= epoch),
    pending: [...toCome, ...orbit.pending],
    warnings: doubtful
      ? [`the state at ${when()} is interpolated between samples that are too far apart, or across a burn`]
      : [],
  };
}
