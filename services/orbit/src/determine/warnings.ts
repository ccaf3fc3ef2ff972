// What an operator should know about a fit that succeeded.
import { formatUtc } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { rms } from '@alidade/math';
import { BURN_ERRORS_OMITTED, indexOfParameter } from '@alidade/trajectory';
import type { Anchor, Fit, Residuals } from '@alidade/trajectory';

/** More rejections than this are no longer outliers: a share of all measurements, and a run at the arc's end. */
const MANY_REJECTED = 0.1;
const REJECTED_AT_END = 8;
/** Of a residual with the one before it. */
const CORRELATED = 0.5;

export const isPosition = ({ type }: Residuals): boolean => type.startsWith('position');

/** Editing can hide a burn near the end of the arc, by throwing out whatever follows it. */
function rejectedTailWarnings(sets: readonly Residuals[], sky: Sky): string[] {
  return [...new Set(sets.map(({ type }) => type))].flatMap((type) => {
    const ofType = sets.filter((set) => set.type === type);
    let lastUsed: bigint | undefined;
    for (const { times, used } of ofType)
      times.forEach((time, i) => (lastUsed = used[i] && (lastUsed === undefined || time > lastUsed) ? time : lastUsed));
    const since = lastUsed;
    const after =
      since === undefined ? 0 : ofType.reduce((sum, { times }) => sum + times.filter((time) => time > since).length, 0);
    if (since === undefined || after < REJECTED_AT_END) return [];
    return [
      `all ${after} ${type} measurements after ${formatUtc(since, sky.leapSeconds)} were rejected: if a burn or a force is missing, the end of the solution is wrong`,
    ];
  });
}

/** A receiver's errors, and those of the forces, drift slowly. The fit takes each fix as independent, and averages them away. */
function correlatedFixWarnings(sets: readonly Residuals[]): string[] {
  return sets.flatMap((set) => {
    if (!isPosition(set) || set.station === '') return [];
    const series = set.residuals.filter((_, i) => set.used[i]);
    const lagged = series.reduce((sum, value, i) => sum + (i > 0 ? value * series[i - 1] : 0), 0) / series.length;
    return lagged > CORRELATED * rms(series) * rms(series)
      ? [
          `the residuals of ${set.station} are not independent from fix to fix, so the sigmas are too small: take the residuals' RMS as the orbit's error`,
        ]
      : [];
  });
}

/** The chi-square that was too large is that of the residuals and of the a priori together. */
function scaleWarning({ unknowns, iterations }: Fit, scale: number): string {
  const { normalisedRms } = iterations[iterations.length - 1];
  const isConsidering = unknowns.considered.length > 0;
  const effect = `so ${isConsidering ? 'the sigmas, apart from the share of the considered parameters,' : 'all sigmas'} were multiplied by ${scale.toPrecision(3)}`;
  if (2 * (normalisedRms * normalisedRms - 1) < scale * scale - 1)
    return `the estimates are further from their a priori than its sigmas allow, ${effect}; compare each value with its apriori`;
  const cause = isConsidering ? 'the error of a considered parameter does that, and ' : '';
  return `the residuals are larger than the stated noise, ${effect}; ${cause}a missing force can make the true error larger still`;
}

export function fitWarnings(fit: Fit, counts: { used: number; rejected: number }, sky: Sky): string[] {
  const { unknowns, values, outcome, residuals } = fit;
  if ('failure' in outcome) return [];
  const warnings = [...rejectedTailWarnings(residuals, sky), ...correlatedFixWarnings(residuals)];
  const total = counts.used + counts.rejected;
  if (counts.rejected > MANY_REJECTED * total)
    warnings.push(
      `${counts.rejected} of ${total} measurements were rejected, which is too many for outliers: look at the residuals`,
    );
  if (outcome.sigmaScale > 1) warnings.push(scaleWarning(fit, outcome.sigmaScale));
  for (const [kind, name] of [
    ['cr', 'Cr'],
    ['solar-scale', 'the factor on solar pressure'],
    ['cd', 'Cd'],
  ] as const) {
    const index = indexOfParameter(unknowns.parameters, { kind });
    if (index >= 0 && values[6 + index] < 0)
      warnings.push(`${name} came out as ${values[6 + index].toPrecision(3)}, which is not physical`);
  }
  return warnings;
}

/** A first guess leaves no trace in the solution, but an a priori covariance does, with what its orbit has `inherited`. */
export function aprioriWarnings(apriori: Anchor, { unknowns }: Fit, inherited: readonly string[] = []): string[] {
  if (apriori.uncertainty?.omitsBurnErrors)
    return [`the a priori serves only as a first guess: ${BURN_ERRORS_OMITTED}`];
  return unknowns.usesAprioriCovariance ? [...apriori.warnings, ...inherited] : [];
}
