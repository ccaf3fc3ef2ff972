import type { Sky } from '@alidade/astro';
import { batchLeastSquares } from './batch.ts';
import type { BatchFit, BatchProblem } from './batch.ts';
import type { MeasurementModel } from './measurement-model.ts';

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
export const covarianceAnalysis = (problem: BatchProblem, sky: Sky): BatchFit =>
  batchLeastSquares({ ...problem, models: problem.models.map(flawless) }, { maxIterations: 1 }, sky);
