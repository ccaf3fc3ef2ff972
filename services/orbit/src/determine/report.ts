import type { FitSummary } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import { sigmasOf } from '@alidade/inputs';
import { indicesWhere, KM, matrix, rms } from '@alidade/math';
import { indexOfParameter, isBrief } from '@alidade/trajectory';
import type { Fit, Parameter, Residuals } from '@alidade/trajectory';
import { finalSigmas } from './final-sigmas.ts';
import { byTypeAndStation } from './rejections.ts';
import { unitOf } from './residual-table.ts';
import { fitWarnings, isPosition } from './warnings.ts';

const PARAMETER_UNITS: Partial<Record<Parameter['kind'], string>> = {
  noise: 'sigma',
  burn: 'm/s',
  'off-loading': 'm/s',
  'burn-delay': 's',
  'frequency-offset': 'Hz',
  'station-position': 'm',
};

function unitOfParameter(parameter: Parameter): { unit: string; size: number } {
  if ('type' in parameter) return unitOf(parameter.type);
  const unit = parameter.kind === 'acceleration' ? ['m/s²', 'm/s³'][parameter.order] : PARAMETER_UNITS[parameter.kind];
  return { unit: unit ?? '', size: 1 };
}

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** In three dimensions, over all positions. Undefined for a fit that has none. */
export function positionRmsM({ residuals }: Fit): number | undefined {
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
  return byTypeAndStation(sets).map((group) => {
    let [used, total, sum, squares, normalised] = [0, 0, 0, 0, 0];
    for (const set of group) {
      total += set.used.length;
      set.residuals.forEach((residual, i) => {
        if (!set.used[i]) return;
        used++;
        sum += residual;
        squares += residual * residual;
        normalised += (residual * residual) / (set.sigmas[i] * set.sigmas[i]);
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

function estimatesOf({
  unknowns,
  values,
  outcome,
}: Fit): Pick<FitSummary, 'estimates' | 'covariance' | 'correlations'> {
  const { parameters, names, prior, considered } = unknowns;
  const solution = 'failure' in outcome ? undefined : outcome;
  const units = [
    ...['km', 'km', 'km', 'km/s', 'km/s', 'km/s'].map((unit) => ({ unit, size: KM })),
    ...parameters.map(unitOfParameter),
  ];
  const isLasting = (i: number): boolean => i < 6 || !isBrief(parameters[i - 6]);
  const [lasting, brief] = [indicesWhere(names, isLasting), indicesWhere(names, (i) => !isLasting(i))];
  const estimates = [...lasting, ...brief].map((i) => ({
    name: names[i],
    unit: units[i].unit,
    apriori: prior.mean[i] / units[i].size,
    value: values[i] / units[i].size,
    sigma: solution ? solution.sigmas[i] / units[i].size : null,
    considered: considered.some(({ index }) => index === i) || undefined,
  }));
  if (!solution) return { estimates, covariance: null, correlations: null };

  const { root, parameters: held } = solution.uncertainty;
  const rows = lasting.map((i) => (i < 6 ? i : 6 + indexOfParameter(held, parameters[i - 6])));
  const inUnits = matrix.create(
    rows.length,
    root.columns,
    (k, j) => matrix.get(root, rows[k], j) / units[lasting[k]].size,
  );
  const covariance = matrix.toRows(matrix.square(inUnits));
  const correlations = covariance.map((row, i) => row.map((value, j) => value / Math.sqrt(row[i] * covariance[j][j])));
  return { estimates, covariance, correlations };
}

export function reportFit(
  fit: Fit,
  otherWarnings: readonly string[],
  sky: Sky,
): Omit<FitSummary, 'method' | 'excluded' | 'rejections'> {
  const { unknowns, iterations, outcome } = fit;
  const solution = 'failure' in outcome ? undefined : outcome;
  const counts = countMeasurements(fit.residuals);
  return {
    converged: solution !== undefined,
    ...counts,
    normalisedRms: iterations.at(-1)?.normalisedRms ?? null,
    sigmaScale: solution?.sigmaScale ?? null,
    aprioriCovarianceUsed: unknowns.usesAprioriCovariance,
    iterations: [...iterations],
    ...estimatesOf(fit),
    finalSigmas: solution && finalSigmas(solution, sky),
    filterSigmas: solution?.knowledge?.map((each) => sigmasOf(each, sky)),
    residuals: statistics(fit.residuals),
    warnings: [...new Set([...otherWarnings, ...fitWarnings(fit, counts, sky)])],
  };
}
