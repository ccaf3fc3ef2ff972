import type { SensorSummary } from '@alidade/api';
import { ATTITUDE_FLAGS, copyOnboardAttitude, findSlews, OUTCOME, solveFrames } from '@alidade/attitude';
import type { FrameProblem } from '@alidade/attitude';
import { ARCSEC, vec3 } from '@alidade/math';
import { unusableTimes } from '../sensors/sensor-models.ts';
import type { SensorData } from '../sensors/sensor-models.ts';
import { runFilter } from './filter-method.ts';
import { runHerschel } from './herschel-method.ts';
import type { Mark, MethodFindings, MethodRun } from './method-run.ts';
import type { Method } from './methods.ts';
import { reportStars } from './star-report.ts';

/** Beyond this share, a sensor is not behaving as it is configured. */
const MANY_REJECTED = 0.05;

function passOn({ data: [{ sensor, samples }], writer }: MethodRun): MethodFindings {
  const noise = sensor.type === 'onboard-attitude' ? sensor.noiseArcsec : undefined;
  copyOnboardAttitude(samples.times, samples.values, noise && vec3.scale(noise, ARCSEC), writer);
  return { bySensor: new Map(), warnings: [] };
}

function runSingleFrames(
  method: FrameProblem['method'],
  { input, data, writer, onProgress }: MethodRun,
): MethodFindings {
  const windowS = input.frameWindowS ?? 0;
  const sensors = data.flatMap(({ model }) => model?.() ?? []);
  const report = solveFrames({ method, sensors, windowS, unusable: unusableTimes(data) }, writer, onProgress);
  const obstacles = [];
  if (report.undetermined > 0)
    obstacles.push(`${report.undetermined} frames give no attitude, as they lack two different directions at one time`);
  if (report.inconsistent > 0)
    obstacles.push(`${report.inconsistent} frames give no attitude, as their directions fail the TASTE test`);
  return {
    bySensor: new Map(data.map((each, s) => [each, { outcomes: report.outcomes[s] }])),
    warnings: windowS > 0 ? [`the sigmas leave out how far the spacecraft turns within a frame of ${windowS} s`] : [],
    obstacles,
  };
}

function runMethod(method: Method, run: MethodRun): MethodFindings {
  if (method === 'onboard') return passOn(run);
  if (method === 'herschel') return runHerschel(run);
  if (method === 'smoother' || method === 'filter') return runFilter(method === 'smoother', run);
  return runSingleFrames(method, run);
}

function sampleWarnings({ sensor: { name }, samples, warnings = [] }: SensorData): string[] {
  const all = [...warnings];
  if (!samples.valid.includes(1))
    all.push(`${name} has no valid sample${samples.times.length > 0 ? ` among its ${samples.times.length}` : ''}`);
  if (samples.untimedPackets > 0)
    all.push(`${samples.untimedPackets} packets of ${name} have no valid time, and are not used`);
  if (samples.repeatedTimes > 0)
    all.push(`${samples.repeatedTimes} samples of ${name} repeat an earlier sample's time, and are not used`);
  return all;
}

/** Writes the attitude over a stretch in which the sensors' configuration does not change. */
export function reconstruct(
  method: Method,
  run: MethodRun,
): { sensors: SensorSummary[]; marks: Mark[]; warnings: string[]; obstacles: readonly string[] } {
  const { bySensor, track, obstacles = [], ...findings } = runMethod(method, run);
  const warnings = [...findings.warnings];
  const marks: Mark[][] = [];
  const sensors = run.data.map((data): SensorSummary => {
    const { sensor, samples, stars } = data;
    const { name, type } = sensor;
    const { summary, outcomes } = bySensor.get(data) ?? {};
    const rejected = summary?.rejected ?? outcomes?.filter((outcome) => outcome === OUTCOME.rejected).length;
    if (outcomes && rejected && rejected > MANY_REJECTED * outcomes.length)
      warnings.push(
        `${rejected} of the ${outcomes.length} valid samples of ${name} were rejected: check its alignment, its noise and its time`,
      );
    if (type === 'gyro' && track && sensor.slewAboveArcsecPerS !== undefined)
      marks.push(
        findSlews(track, sensor.slewAboveArcsecPerS * ARCSEC).map((span) => ({ ...span, flag: ATTITUDE_FLAGS.slew })),
      );
    const report =
      type === 'star-camera' && stars && outcomes ? reportStars(sensor, stars, outcomes, summary, run) : undefined;
    marks.push(report?.marks ?? []);
    warnings.push(...sampleWarnings(data), ...(report?.warnings ?? []));
    const invalid = samples.valid.filter((isValid) => !isValid).length;
    return { name, type, samples: samples.times.length, invalid, ...summary, rejected, ...report?.summary };
  });
  return { sensors, marks: marks.flat(), warnings, obstacles };
}
