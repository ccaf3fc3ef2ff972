// Whether the filter's result from the Sun and the field can be believed. Their errors are seldom the white noise that it assumes.
import { formatSpan } from '@alidade/astro';
import { ATTITUDE_FLAGS, poorlyFitted } from '@alidade/attitude';
import type { AttitudeSensor, SensorReport } from '@alidade/attitude';
import { sampledSpan } from '../sensors/sensor-data.ts';
import type { Mark, MethodRun } from './method-run.ts';

/** Beyond this share of a sensor's samples, its model is wrong throughout, and the blocks that pass do so by chance. */
const MOST_POOR = 1 / 3;

export function judgeFit(
  sensors: readonly { readonly model: AttitudeSensor; readonly report: SensorReport }[],
  { data, sky }: MethodRun,
): { marks: Mark[]; warnings: string[] } {
  const [marks, warnings]: [Mark[], string[]] = [[], []];
  for (const { model, report } of sensors) {
    const { spans, share } = poorlyFitted(model.times, report);
    if (spans.length === 0) continue;
    const isThroughout = share > MOST_POOR;
    for (const span of isThroughout ? [sampledSpan(data)] : spans)
      marks.push({ ...span, flag: ATTITUDE_FLAGS.poorFit });
    const where = isThroughout
      ? 'no attitude can be trusted, and all are flagged poorFit'
      : `${spans.length} stretch(es) are flagged poorFit, the first from ${formatSpan(spans[0], sky.leapSeconds)}`;
    warnings.push(
      `${model.name} disagrees with the attitude by more than white noise explains in ${Math.ceil(100 * share)}% of its samples, so ${where}: check the sensors' alignments, scales, noise and time tags`,
    );
  }
  return { marks, warnings };
}
