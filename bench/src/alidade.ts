import { vec3 } from '@alidade/math';
import { anchorAt, batchLeastSquares, propagate } from '@alidade/trajectory';
import type { BatchFit, Parameter } from '@alidade/trajectory';
import { fitCase, oracleFile, sky, stateIn } from './cases.ts';
import { fastestMs, loosest } from './timing.ts';
import type { Timing, Timings } from './timing.ts';

function timePropagation(sensitivities?: Parameter[]): Timing {
  const [from, truth] = [stateIn('propagate-l2/initial.opm', 'start'), stateIn('propagate-l2/truth.oem', 'stop')];
  const errorM = (tolerance: number): number => {
    const { end } = propagate({ ...from, forceModel: { ...from.forceModel, tolerance } }, truth.epoch, sky, {
      sensitivities,
    });
    return vec3.distance(vec3.at(end.state), vec3.at(truth.state));
  };
  const tolerance = loosest(from.forceModel.tolerance, errorM);
  return { ms: fastestMs(() => errorM(tolerance)), errorM: errorM(tolerance) };
}

/** The true position at the last measurement, in metres. */
export function trueEnd(): number[] {
  const { atLastMeasurement } = JSON.parse(oracleFile('od-l2/orekit.json').toString()) as {
    atLastMeasurement: { trueState: number[] };
  };
  return atLastMeasurement.trueState.slice(0, 3).map((km) => 1000 * km);
}

/** With the defaults of the job, editing included. */
function timeFit(): Timing {
  const problem = fitCase();
  const fit = (): BatchFit => batchLeastSquares(problem(), { maxIterations: 30, rejectSigmas: 4 }, sky);
  const { outcome } = fit();
  if ('failure' in outcome) throw outcome.failure;
  const { apriori, stop } = problem();
  const { state } = anchorAt({ ...outcome.orbit, forceModel: apriori.forceModel }, stop, sky);
  return { ms: fastestMs(fit), errorM: vec3.distance(vec3.at(state), vec3.at(trueEnd())) };
}

export const timeAlidade = (): Timings => ({ state: timePropagation(), matrix: timePropagation([]), fit: timeFit() });
