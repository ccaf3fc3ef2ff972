import { earlier, formatSpan, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { historyAt } from '../burn-history.ts';
import { isCopyOf, isOffLoading, spanOfBurn } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { anchorAt } from './anchor.ts';
import type { ModelledOrbit } from './anchor.ts';
import { carry } from './carry.ts';
import { breakWarnings } from './caveats.ts';
import { BURN_ERRORS_OMITTED } from './dispersion.ts';
import { clipSegments, orbitSpan } from './orbit.ts';
import type { Orbit } from './orbit.ts';

export interface PredictionRequest {
  readonly stop: Instant;
  /**
   * Where the integration and the result begin. Without it the result begins with the orbit itself, and the integration
   * takes over at the end of its span or at the first added burn.
   */
  readonly start?: Instant;
  /** Without `start`, what the orbit has before this is left out of the result. It must not be after the take-over. */
  readonly keepsFrom?: Instant;
  readonly addedBurns: readonly Burn[];
}

export interface Prediction {
  readonly orbit: Orbit;
  readonly warnings: readonly string[];
}

/** An orbit may carry a burn already, by way of its plan or that plan's OPM. It is then not applied a second time. */
function isSameBurn(a: Burn, b: Burn): boolean {
  if (!a.plans && !b.plans) return false;
  return a.plans?.some((plan) => b.plans?.includes(plan)) === true || (!isOffLoading(b) && isCopyOf(a, b));
}

/** The orbit as it stood before `stop`. Its later burns are still to come. */
export function orbitUntil<O extends Orbit>(orbit: O, stop: Instant): O {
  const span = orbitSpan(orbit);
  if (stop >= span.stop) return orbit;
  const { vehicle, flown, pending } = historyAt({ ...orbit, epoch: span.stop }, stop, (burn) => burn.epoch < stop);
  return { ...orbit, vehicle, flown, pending, segments: clipSegments(orbit.segments, { ...span, stop }) };
}

/** Where the integration begins, for an orbit with this span. */
export function takeOver(span: Span, { start, stop, addedBurns }: PredictionRequest): Instant {
  const ignitions = addedBurns.map((burn) => spanOfBurn(burn).start).filter((time) => time >= span.start);
  return start ?? (stop < span.start ? span.start : ignitions.reduce(earlier, earlier(span.stop, stop)));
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
  const start = request.start ?? request.keepsFrom ?? span.start;
  if (stop === start) throw errorInField('stop', `it must differ from the start, ${formatUtc(start, sky.leapSeconds)}`);
  const early = addedBurns.find((burn) => spanOfBurn(burn).start < start || stop < start);
  if (early) {
    throw errorInField(
      'manoeuvres',
      `the burn at ${formatUtc(early.epoch, sky.leapSeconds)} is not within ${formatSpan({ start, stop }, sky.leapSeconds)}, going forwards`,
    );
  }

  const from = takeOver(span, { ...request, addedBurns });
  const known = anchorAt(source, from, sky);
  const anchor = { ...known, pending: [...known.pending, ...addedBurns] };
  const { end, segments: flight } = carry(anchor, stop, sky, { dense: true, onProgress });

  // An orbit's last segment ends before any impulse at that instant, so such a one is still to come.
  const last = stop < from ? anchor : end;
  const { vehicle, flown, pending } = historyAt(last, last.epoch, (burn) => burn.epoch < last.epoch);
  const segments = [...clipSegments(source.segments, { start, stop: from }).filter(() => start < from), ...flight];
  const warnings = [...anchor.warnings, ...breakWarnings(source, from, stop, sky)];
  for (const burn of request.addedBurns.filter(({ plans }) => !plans)) {
    const [plan] =
      carried.find((other) => other.plans && (other.epoch === burn.epoch || isSameBurn(burn, other)))?.plans ?? [];
    const fate = addedBurns.includes(burn) ? 'comes on top of' : 'is taken to be';
    if (plan) warnings.push(`the burn at ${formatUtc(burn.epoch, sky.leapSeconds)} ${fate} that of the plan ${plan}`);
  }
  if (end.uncertainty?.omitsBurnErrors) warnings.push(BURN_ERRORS_OMITTED);
  const { forceModel, measured, priorValues } = source;
  return { orbit: { segments, vehicle, flown, pending, forceModel, measured, priorValues }, warnings };
}
