// From an orbit to the product that holds it.
import type { Manoeuvre, OrbitSummary } from '@alidade/api';
import { formatUtc, fractionalDay } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { describeSky, shortList } from '@alidade/platform/compute';
import type { ProductDraft } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import {
  appliedBurns,
  burnsToCome,
  deltaVInGcrf,
  hasCovariance,
  hasDrag,
  isImpulse,
  isOffLoading,
  orbitSpan,
  predictedFrom,
  usesSpaceWeather,
} from '@alidade/trajectory';
import type { Burn, ForceModel, Orbit } from '@alidade/trajectory';
import { STORED_ORBIT } from './orbits.ts';

export const usesEarthOrientation = (forceModel: ForceModel): boolean =>
  forceModel.gravity.model !== 'point-mass' || hasDrag(forceModel);

function describeBurn(burn: Burn, sky: Sky): Manoeuvre {
  const { epoch, deltaVMps, frame, deltaMassKg, durationS, nominalEpoch } = burn;
  return {
    ...{ epoch: formatUtc(epoch, sky.leapSeconds), deltaVMps, frame, deltaMassKg },
    durationS: isImpulse(burn) ? undefined : durationS,
    plans: burn.plans?.length ? [...burn.plans] : undefined,
    offLoading: isOffLoading(burn) || undefined,
    unannounced: nominalEpoch === undefined ? undefined : true,
  };
}

function describeApplied(burn: Burn, orbit: Orbit, sky: Sky): Manoeuvre {
  const { frame, deltaVMps } = burn;
  const steered = frame === 'GCRF' || isImpulse(burn) ? undefined : { frame, deltaVMps };
  return { ...describeBurn({ ...burn, frame: 'GCRF', deltaVMps: deltaVInGcrf(burn, orbit, sky) }, sky), steered };
}

export function orbitDraft(
  orbit: Orbit,
  source: OrbitSummary['source'],
  notes: { warnings: readonly string[]; usesEarthOrientation: boolean },
  sky: Sky,
  content = STORED_ORBIT.pack(orbit),
): ProductDraft<OrbitSummary> {
  const span = orbitSpan(orbit);
  const skyUse = describeSky(sky, span, notes.usesEarthOrientation);
  const weatherOver = ({ start, stop }: typeof span): OrbitSummary['spaceWeather'] =>
    sky.spaceWeather.isPredictedOver(fractionalDay(start), fractionalDay(stop)) ? 'predicted' : 'observed';
  const predicted = predictedFrom(orbit);
  const summary = {
    source,
    forceModel: orbit.forceModel,
    ...orbit.vehicle,
    hasCovariance: hasCovariance(orbit),
    predictedFrom: predicted === undefined ? undefined : formatUtc(predicted, sky.leapSeconds),
    manoeuvres: appliedBurns(orbit).map((burn) => describeApplied(burn, orbit, sky)),
    pendingManoeuvres: burnsToCome({ ...orbit, epoch: span.stop }).map((burn) => describeBurn(burn, sky)),
    spaceWeather: orbit.forceModel && usesSpaceWeather(orbit.forceModel) ? weatherOver(span) : undefined,
    ...skyUse,
    warnings: shortList([...notes.warnings, ...skyUse.warnings]),
  };
  return { span, summary, content: Pieces.of(content) };
}
