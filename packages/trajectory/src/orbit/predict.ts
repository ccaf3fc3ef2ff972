import { earlier, formatSpan, formatUtc, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import type { Burn } from '../burns.ts';
import { propagate } from '../propagate.ts';
import { anchorAt, sensitivitiesFor } from './anchor.ts';
import type { ModelledOrbit } from './anchor.ts';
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
  if (a.plan === undefined) return false;
  return (
    a.plan === b.plan ||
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
  const anchor = anchorAt(source, from, sky);
  const dispersion = anchor.uncertainty && {
    atEpoch: anchor.uncertainty,
    sensitivities: sensitivitiesFor(anchor.uncertainty),
  };
  const duration = secondsBetween(from, stop);
  const { end, trajectory, crossed } = propagate(
    { ...anchor, pending: [...anchor.pending, ...addedBurns] },
    stop,
    sky,
    {
      dense: true,
      sensitivities: dispersion?.sensitivities,
      onStep: (t) => {
        onProgress?.(t / duration);
        return false;
      },
    },
  );

  const { vehicle, flown, pending } = stop < from ? anchor : end;
  const segments = [
    ...clipSegments(source.segments, { start, stop: from }).filter(() => start < from),
    ...integratedSegments(trajectory, dispersion),
  ];
  const warnings = [...anchor.warnings];
  if (dispersion && crossed.length > 0)
    warnings.push('the covariance holds no execution errors for the burns that were applied');
  return {
    orbit: { segments, vehicle, flown, pending, forceModel: source.forceModel, measured: source.measured },
    warnings,
  };
}
