import { contains, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { totalMassChange } from '../burns.ts';
import type { ForceModel } from '../dynamics.ts';
import type { Uncertainty } from '../parameters.ts';
import { propagate } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import { dispersionTo } from './dispersion.ts';
import type { BurnErrors } from './dispersion.ts';
import { evaluateSegment, mapUncertainty, segmentAt } from './evaluate.ts';
import { orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';

/** An orbit for which the force model has been settled. */
export type ModelledOrbit = Orbit & { readonly forceModel: ForceModel; readonly burnErrors?: BurnErrors };

/** All that an orbit knows about one instant. */
export interface Anchor extends InitialConditions {
  readonly uncertainty?: Uncertainty;
  readonly burnErrors?: BurnErrors;
  readonly measured?: Span;
  readonly warnings: readonly string[];
}

/** Within the orbit's span this reads the orbit; outside, it integrates on from the nearer end. */
export function anchorAt(orbit: ModelledOrbit, epoch: Instant, sky: Sky): Anchor {
  const span = orbitSpan(orbit);
  if (contains(span, epoch)) return anchorWithin(orbit, epoch, sky);
  const edge = anchorWithin(orbit, epoch < span.start ? span.start : span.stop, sky);
  const dispersion = dispersionTo(edge, epoch, sky);
  const { end, partials } = propagate(edge, epoch, sky, { sensitivities: dispersion?.sensitivities });
  return { ...edge, ...end, uncertainty: dispersion && mapUncertainty(dispersion, partials) };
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
    burnErrors: orbit.burnErrors,
    measured: orbit.measured,
    forceModel: orbit.forceModel,
    vehicle: {
      ...orbit.vehicle,
      cr: segment.cr ?? orbit.vehicle.cr,
      cd: segment.cd ?? orbit.vehicle.cd,
      massKg: massKg === undefined ? undefined : massKg - totalMassChange(toCome),
    },
    flown: orbit.flown.filter((burn) => burn.epoch <= epoch),
    pending: [...toCome, ...orbit.pending],
    warnings: doubtful
      ? [`the state at ${when()} is interpolated between samples that are too far apart, or across a burn`]
      : [],
  };
}
