// Batch least squares. The filter runs first, to screen the measurements and the gyro and to give a first guess.
import { BATCH_WINDOW_S } from '@alidade/api';
import { secondsBetween } from '@alidade/astro';
import { batchLeastSquares, sliceSamples } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { filterInputs, runFilter } from './filter-method.ts';
import type { MethodFindings, MethodRun } from './method-run.ts';

const COLUMNS = [
  { name: 'duration_s', unit: 's' },
  ...['x', 'y', 'z'].map((axis) => ({ name: `bias_${axis}_arcsec_s`, unit: 'arcsec/s' })),
  { name: 'measurements', whole: true },
  { name: 'normalised_rms' },
];

export function runBatch(run: MethodRun): MethodFindings {
  const { writer, tables, input, onProgress } = run;
  const earlier = writer.finish().times.length;
  const findings = runFilter(false, { ...run, onProgress: (fraction) => onProgress(fraction / 2) });
  const { track, bySensor } = findings;
  if (!track) throw new AlidadeError('invalid-input', 'the method batch needs a gyro that senses every rotation');
  const { modelled, sensors } = filterInputs(run);
  const problem = {
    sensors,
    track,
    outcomes: modelled.map(({ each }) => bySensor.get(each)?.outcomes ?? new Uint8Array()),
    samples: sliceSamples(writer.finish(), earlier, Infinity),
    windowS: input.batchWindowS ?? BATCH_WINDOW_S,
  };
  const fits = batchLeastSquares(problem, (fraction) => onProgress((1 + fraction) / 2));
  const table = tables.open('batch-windows', COLUMNS);
  for (const { start, stop, bias, measurements, normalisedRms } of fits)
    table.add(start, [secondsBetween(start, stop), ...bias.map((rate) => rate / ARCSEC), measurements, normalisedRms]);
  return findings;
}
