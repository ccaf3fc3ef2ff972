import { formatUtc, secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { chiSquareQuantile, informationRoot, matrix, sumOfSquares, vec3 } from '@alidade/math';
import { burnParameters } from '../burns.ts';
import type { Burn } from '../burns.ts';
import { PRESSURE_AT_1_AU } from '../forces/solar-pressure.ts';
import { indexOfParameter } from '../parameters.ts';
import { noiseProcesses } from '../process-noise.ts';
import { batchLeastSquares } from './batch.ts';
import type { BatchFit } from './batch.ts';
import { bestBurn } from './burn-scan.ts';
import type { Fit, FitOptions, FitProblem } from './fit.ts';
import { unlessItFails } from './rough-fits.ts';
import { withUnknowns } from './unknowns.ts';

const MOST_BURNS = 6;
/** What a burn's four parameters must take off the chi-square. It is a high bar, as hundreds of times are tried. */
const SIGNIFICANT = chiSquareQuantile(4, 6);
/** In comparing two fits, no residual counts for more than this many sigmas. */
const CAP_SIGMAS = 4;
/** This many rejected measurements in a row are a signal, and no longer outliers. */
export const RUN_LENGTH = 3;
/** How far solar pressure is from its model (Hechler and Yáñez 2006, section 4.1). */
const PRESSURE_ERROR = 0.1;

/** The change of velocity that an error in solar pressure, and the random accelerations, build up over the arc. A smaller burn cannot be told from that. */
function smallestBelievableMps({ apriori: { forceModel, vehicle, epoch }, stop }: FitProblem): number {
  const { cr = 0, solarAreaM2 = 0, massKg = 1 } = vehicle;
  const spanS = secondsBetween(epoch, stop);
  // About half of the plates are lit, at a slant, and they reflect some of the light.
  const areaM2 = forceModel.plates?.length
    ? forceModel.plates.reduce((sum, plate) => sum + plate.areaM2, 0) / 2
    : cr * solarAreaM2;
  const pressure = forceModel.solarPressure ? (PRESSURE_ERROR * PRESSURE_AT_1_AU * areaM2) / massKg : 0;
  const random = noiseProcesses(forceModel, spanS).filter(({ acts }) => acts === 'GCRF' || acts === 'RTN');
  return spanS * Math.hypot(pressure, ...random.map(({ sigma }) => sigma));
}

export const withBurns = (problem: FitProblem, burns: readonly Burn[]): FitProblem => ({
  ...problem,
  apriori: { ...problem.apriori, pending: [...problem.apriori.pending, ...burns] },
});

/** Whether a fit finds the burn too large to be chance. One that failed cannot tell. */
export function standsOut(burn: Burn, { outcome }: Fit): boolean {
  if ('failure' in outcome) return true;
  const { parameters, values, root } = outcome.uncertainty;
  const own = burnParameters(burn).map((parameter) => indexOfParameter(parameters, parameter));
  const weights = informationRoot(
    matrix.selectRows(
      root,
      own.map((k) => 6 + k),
    ),
  );
  return (
    !weights ||
    sumOfSquares(
      matrix.apply(
        weights,
        Float64Array.from(own, (k) => values[k]),
      ),
    ) > SIGNIFICANT
  );
}

/** The measurements in use, and those in use together with the rejected ones that come in runs. */
function viewsOf({ residuals }: BatchFit): Uint8Array[] {
  const used = Uint8Array.from(residuals.flatMap((set) => [...set.used]));
  const startsRun = (i: number): boolean =>
    i >= 0 && i + RUN_LENGTH <= used.length && !used.subarray(i, i + RUN_LENGTH).includes(1);
  const withRuns = used.map((flag, i) =>
    flag || Array.from({ length: RUN_LENGTH }, (_, back) => startsRun(i - back)).includes(true) ? 1 : 0,
  );
  return withRuns.some((flag, i) => flag !== used[i]) ? [used, withRuns] : [used];
}

const scatterOf = ({ iterations }: BatchFit): number => Math.max(1, iterations.at(-1)?.normalisedRms ?? 1);

/** In units of the better fit's own scatter, so that errors of the model are not taken for a burn as readily as noise would be. */
function improvement(from: BatchFit, to: BatchFit): number {
  const scale = scatterOf(to);
  const cost = ({ linearisation }: BatchFit): number =>
    linearisation.residuals.reduce((sum, r) => sum + Math.min((r * r) / (scale * scale), CAP_SIGMAS * CAP_SIGMAS), 0);
  return cost(from) - cost(to);
}

/**
 * The burns that nobody announced. They are added to a batch fit one at a time, for as long as each explains significantly
 * more and is larger than `smallestMps`. The size and the time of each are estimated with everything else.
 */
export function findUnannouncedBurns(
  problem: FitProblem,
  options: FitOptions,
  smallestMps: number | undefined,
  sky: Sky,
): { burns: Burn[]; warnings: string[] } {
  const smallest = smallestMps ?? smallestBelievableMps(problem);
  const fitWith = (burns: readonly Burn[]): BatchFit =>
    batchLeastSquares(withBurns(problem, burns), { ...options, maxNormalisedRms: undefined }, sky);
  const attempt = (pending: readonly Burn[]): { fit: BatchFit; burns: Burn[] }[] => {
    const fit = unlessItFails(() => fitWith(pending));
    if (!fit || 'failure' in fit.outcome) return [];
    return [
      { fit, burns: [...withUnknowns({ ...problem.apriori, pending }, fit.unknowns.parameters, fit.values).pending] },
    ];
  };
  const isBelievable = (burn: Burn): boolean => vec3.norm(burn.deltaVMps) >= smallest;

  let current: { fit: BatchFit; burns: Burn[] } = { fit: fitWith([]), burns: [] };
  const warnings = [];
  for (let round = 0; round < MOST_BURNS; round++) {
    const { fit, burns } = current;
    const candidates = viewsOf(fit)
      .flatMap((view) => bestBurn(fit, view) ?? [])
      .filter(({ gain }) => gain > SIGNIFICANT);
    const trials = candidates
      .flatMap(({ burn }) => attempt([...burns, burn]))
      .filter((trial) => improvement(fit, trial.fit) > SIGNIFICANT);
    const best = trials
      .filter((trial) => isBelievable(trial.burns[burns.length]))
      .sort((a, b) => improvement(a.fit, b.fit))
      .at(0);
    if (best) {
      // An earlier burn may have been standing in for this one.
      current = best.burns.every(isBelievable) ? best : (attempt(best.burns.filter(isBelievable)).at(0) ?? best);
      continue;
    }
    for (const { epoch, deltaVMps } of trials.slice(0, 1).map((trial) => trial.burns[burns.length])) {
      warnings.push(
        `a burn of ${vec3.norm(deltaVMps).toPrecision(2)} m/s near ${formatUtc(epoch, sky.leapSeconds).slice(0, 16)} would improve the fit, but under ${smallest.toPrecision(2)} m/s it is taken for an error of the forces; minManoeuvreMps sets that limit`,
      );
    }
    break;
  }
  return { burns: current.burns, warnings };
}
