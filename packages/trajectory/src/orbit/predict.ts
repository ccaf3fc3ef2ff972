import { earlier, formatSpan, formatUtc, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import { totalMassChange } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { propagate } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import { anchorAt } from './anchor.ts';
import type { ModelledOrbit } from './anchor.ts';
import { BURN_ERRORS_OMITTED, dispersionTo } from './dispersion.ts';
import { breakWarnings } from './caveats.ts';
import { clipSegments, integratedSegments, orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';

export interface PredictionRequest {
  readonly stop: Instant;
  /**
   * Where the integration and the result begin. Without it the result begins with the orbit itself, and the integration
   * takes over at the end of its span or at the first added burn.
   */
  readonly start?: Instant;
  readonly addedBurns: readonly Burn[];
}

export interface Prediction {
  readonly orbit: Orbit;
  readonly warnings: readonly string[];
}

/** An orbit may carry a burn already, by way of its plan or that plan's OPM. It is then not applied a second time. */
function isSameBurn(a: Burn, b: Burn): boolean {
  if (!a.plans) return false;
  return (
    a.plans.some((plan) => b.plans?.includes(plan)) ||
    (a.epoch === b.epoch &&
      b.frame === 'GCRF' &&
      vec3.distance(a.deltaVMps, b.deltaVMps) <= 1e-9 * vec3.norm(a.deltaVMps))
  );
}

export function predict(
  source: ModelledOrbit,
  request: PredictionRequest,
  sky: Sky,
  onProgress?: (fraction: number) => void,
): Prediction {
  const { stop } = request;
  const carried = [...source.flown, ...source.pending];
  const addedBurns = request.addedBurns.filter((burn) => !carried.some((other) => isSameBurn(burn, other)));
  const span = orbitSpan(source);
  const start = request.start ?? span.start;
  if (stop === start) throw errorInField('stop', `it must differ from the start, ${formatUtc(start, sky.leapSeconds)}`);
  const early = addedBurns.find((burn) => burn.epoch < start || stop < start);
  if (early) {
    throw errorInField(
      'manoeuvres',
      `the burn at ${formatUtc(early.epoch, sky.leapSeconds)} is not within ${formatSpan({ start, stop }, sky.leapSeconds)}, going forwards`,
    );
  }

  const from =
    request.start ??
    (stop < start ? start : addedBurns.map((burn) => burn.epoch).reduce(earlier, earlier(span.stop, stop)));
  const known = anchorAt(source, from, sky);
  const anchor = { ...known, pending: [...known.pending, ...addedBurns] };
  const dispersion = dispersionTo(anchor, stop, sky);
  const duration = secondsBetween(from, stop);
  const { end, trajectory } = propagate(anchor, stop, sky, {
    dense: true,
    sensitivities: dispersion?.sensitivities,
    onStep: (t) => {
      onProgress?.(t / duration);
      return false;
    },
  });

  const { vehicle, flown, pending } = beforeBurnsAtEpoch(stop < from ? anchor : end);
  const segments = [
    ...clipSegments(source.segments, { start, stop: from }).filter(() => start < from),
    ...integratedSegments(trajectory, dispersion),
  ];
  const warnings = [...anchor.warnings, ...breakWarnings(source, from, stop, sky)];
  if (dispersion?.atEpoch.omitsBurnErrors) warnings.push(BURN_ERRORS_OMITTED);
  return {
    orbit: { segments, vehicle, flown, pending, forceModel: source.forceModel, measured: source.measured },
    warnings,
  };
}

/** An orbit's last segment ends before any burn at that instant, so such a burn is still to come. */
function beforeBurnsAtEpoch({
  epoch,
  vehicle,
  flown,
  pending,
}: InitialConditions): Pick<Orbit, 'vehicle' | 'flown' | 'pending'> {
  const atEnd = flown.filter((burn) => burn.epoch === epoch);
  const massKg = vehicle.massKg === undefined ? undefined : vehicle.massKg - totalMassChange(atEnd);
  return {
    vehicle: { ...vehicle, massKg },
    flown: flown.filter((burn) => burn.epoch !== epoch),
    pending: [...atEnd, ...pending],
  };
}
