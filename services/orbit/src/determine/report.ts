import type { FitSummary } from '@alidade/api';
import { formatUtc } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { DEGREE, KM, matrix, rms } from '@alidade/math';
import { indexOfParameter } from '@alidade/trajectory';
import type { BatchFit, Parameter, Residuals } from '@alidade/trajectory';
import { finalSigmas } from './final-sigmas.ts';
import { unitOf } from './residual-table.ts';

const PARAMETER_UNITS: Record<Parameter['kind'], string> = {
  cr: '',
  cd: '',
  acceleration: 'm/s²',
  burn: 'm/s',
  'burn-delay': 's',
  'range-bias': 'm',
  'angle-bias': 'deg',
  'frequency-offset': 'Hz',
};
/** More rejections than this are no longer outliers: a share of all measurements, and a run at the arc's end. */
const MANY_REJECTED = 0.1;
const REJECTED_AT_END = 8;
/** Of a residual with the one before it. */
const CORRELATED = 0.5;

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
const isPosition = ({ type }: Residuals): boolean => type.startsWith('position');

/** In three dimensions, over all positions. Undefined for a fit that has none. */
export function positionRmsM({ residuals }: BatchFit): number | undefined {
  const all = residuals.filter(isPosition).flatMap((set) => [...set.residuals]);
  return all.length > 0 ? Math.sqrt(3) * rms(all) : undefined;
}

/** A position counts as one measurement, and as rejected if any coordinate is. */
function countMeasurements(sets: readonly Residuals[]): { used: number; rejected: number } {
  const flags = sets.flatMap((set, k) => {
    if (!isPosition(set)) return [set.used];
    return set.type === 'position-x'
      ? [set.used.map((flag, i) => flag & sets[k + 1].used[i] & sets[k + 2].used[i])]
      : [];
  });
  const used = flags.reduce((sum, each) => each.reduce((inner, flag) => inner + flag, sum), 0);
  return { used, rejected: flags.reduce((sum, each) => sum + each.length, 0) - used };
}

function statistics(sets: readonly Residuals[]): FitSummary['residuals'] {
  const groups = new Map<string, Residuals[]>();
  for (const set of sets)
    groups.set(`${set.type} ${set.station}`, [...(groups.get(`${set.type} ${set.station}`) ?? []), set]);
  return [...groups.keys()].sort().map((key) => {
    const group = groups.get(key) ?? [];
    let [used, total, sum, squares, normalised] = [0, 0, 0, 0, 0];
    for (const set of group) {
      total += set.used.length;
      set.residuals.forEach((residual, i) => {
        if (!set.used[i]) return;
        used++;
        sum += residual;
        squares += residual * residual;
        normalised += (residual * residual) / (set.sigma * set.sigma);
      });
    }
    const [{ type, station }] = group;
    const { unit, size } = unitOf(type);
    const moments = {
      mean: finite(sum / used / size),
      rms: finite(Math.sqrt(squares / used) / size),
      normalisedRms: finite(Math.sqrt(normalised / used)),
    };
    return { type, station: station || null, unit, used, rejected: total - used, ...moments };
  });
}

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

function fitWarnings(
  { unknowns, values, outcome, residuals }: BatchFit,
  counts: { used: number; rejected: number },
  sky: Sky,
): string[] {
  if ('failure' in outcome) return [];
  const warnings = [...rejectedTailWarnings(residuals, sky), ...correlatedFixWarnings(residuals)];
  const total = counts.used + counts.rejected;
  if (counts.rejected > MANY_REJECTED * total)
    warnings.push(
      `${counts.rejected} of ${total} measurements were rejected, which is too many for outliers: look at the residuals`,
    );
  if (outcome.sigmaScale > 1)
    warnings.push(
      `the residuals are larger than the stated noise, so all sigmas were multiplied by ${outcome.sigmaScale.toPrecision(3)}; a missing force can make the true error larger still`,
    );
  for (const [kind, name] of [
    ['cr', 'Cr'],
    ['cd', 'Cd'],
  ] as const) {
    const index = indexOfParameter(unknowns.parameters, { kind });
    if (index >= 0 && values[6 + index] < 0)
      warnings.push(`${name} came out as ${values[6 + index].toPrecision(3)}, which is not physical`);
  }
  return warnings;
}

export function reportFit(fit: BatchFit, otherWarnings: readonly string[], sky: Sky): Omit<FitSummary, 'excluded'> {
  const { unknowns, values, iterations, outcome } = fit;
  const units = [
    'km',
    'km',
    'km',
    'km/s',
    'km/s',
    'km/s',
    ...unknowns.parameters.map((each) =>
      each.kind === 'acceleration' && each.order === 1 ? 'm/s³' : PARAMETER_UNITS[each.kind],
    ),
  ];
  const inUnit = (value: number, row: number): number => value / (row < 6 ? KM : units[row] === 'deg' ? DEGREE : 1);
  const solution = 'failure' in outcome ? undefined : outcome;
  const root =
    solution &&
    matrix.create(units.length, units.length, (i, j) => inUnit(matrix.get(solution.uncertainty.root, i, j), i));
  const covariance = root ? matrix.toRows(matrix.square(root)) : null;
  const counts = countMeasurements(fit.residuals);
  return {
    converged: solution !== undefined,
    ...counts,
    normalisedRms: iterations.at(-1)?.normalisedRms ?? null,
    sigmaScale: solution?.sigmaScale ?? null,
    aprioriCovarianceUsed: unknowns.usesAprioriCovariance,
    iterations: [...iterations],
    estimates: unknowns.names.map((name, i) => ({
      name,
      unit: units[i],
      apriori: inUnit(unknowns.guess[i], i),
      value: inUnit(values[i], i),
      sigma: root ? matrix.rowNorm(root, i) : null,
      considered: unknowns.considered.includes(i) || undefined,
    })),
    covariance,
    correlations:
      covariance?.map((row, i) => row.map((value, j) => value / Math.sqrt(row[i] * covariance[j][j]))) ?? null,
    finalSigmas: solution && finalSigmas(solution, sky),
    residuals: statistics(fit.residuals),
    warnings: [...new Set([...otherWarnings, ...fitWarnings(fit, counts, sky)])],
  };
}
