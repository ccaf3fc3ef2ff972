import type { Sky } from '@alidade/astro';
import type { MeasurementModel } from '../measurements/measurement-model.ts';
import { carry } from '../orbit/carry.ts';
import { batchLeastSquares } from './batch.ts';
import type { Method } from './determine.ts';
import { squareRootFilter } from './filter.ts';
import type { Fit, FitProblem } from './fit.ts';

/** The same partials, with residuals of zero. */
const flawless = (model: MeasurementModel): MeasurementModel => ({
  ...model,
  prepare(epoch, sky) {
    const prepared = model.prepare(epoch, sky);
    return (context) => {
      const compute = prepared(context);
      return (index, row) => {
        compute(index, row);
        return 0;
      };
    };
  },
});

/** The fit that measurements at these times would give if the a priori orbit were the truth. Their values play no part. */
export function covarianceAnalysis(given: FitProblem, method: Method, sky: Sky): Fit {
  const problem = { ...given, models: given.models.map(flawless) };
  if (method === 'batch') return batchLeastSquares(problem, { maxIterations: 1 }, sky);
  const { segments } = carry({ ...problem.apriori, uncertainty: undefined }, problem.stop, sky, { dense: true });
  return squareRootFilter(problem, segments, { maxIterations: 10 }, sky);
}
