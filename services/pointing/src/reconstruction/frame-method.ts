// Runs a method that solves each frame by itself.
import { ATTITUDE_FLAGS, solveFrames } from '@alidade/attitude';
import type { FrameProblem } from '@alidade/attitude';
import { sampledSpan, seesSunOrField, unusableTimes } from '../sensors/sensor-data.ts';
import { MANY_REJECTED } from './method-run.ts';
import type { MethodFindings, MethodRun } from './method-run.ts';

export function runSingleFrames(
  method: FrameProblem['method'],
  { input, data, writer, onProgress }: MethodRun,
): MethodFindings {
  const windowS = input.frameWindowS ?? 0;
  const modelled = data.filter(({ model }) => model);
  const sensors = modelled.flatMap(({ model }) => model?.() ?? []);
  const { outcomes, solved, undetermined, inconsistent } = solveFrames(
    { method, sensors, windowS, unusable: unusableTimes(data) },
    writer,
    onProgress,
  );
  const obstacles = [];
  if (undetermined > 0)
    obstacles.push(`${undetermined} frames give no attitude, as they lack two different directions at one time`);
  if (inconsistent > 0)
    obstacles.push(`${inconsistent} frames give no attitude, as their directions fail the TASTE test`);

  const warnings =
    windowS > 0 ? [`the sigmas leave out how far the spacecraft turns within a frame of ${windowS} s`] : [];
  // Two directions have only the angle between them to be tested by, so a wrong frame can pass by chance.
  const isDoubtful =
    inconsistent > MANY_REJECTED * (solved + inconsistent) && data.some(({ sensor }) => seesSunOrField(sensor));
  if (isDoubtful)
    warnings.push(
      `so many frames fail the TASTE test that the other ${solved} cannot be trusted, and are flagged poorFit: check the sensors' alignments, noise and times`,
    );
  return {
    bySensor: new Map(modelled.map((each, s) => [each, { outcomes: outcomes[s] }])),
    warnings,
    obstacles,
    marks: isDoubtful ? [{ ...sampledSpan(data), flag: ATTITUDE_FLAGS.poorFit }] : [],
  };
}
