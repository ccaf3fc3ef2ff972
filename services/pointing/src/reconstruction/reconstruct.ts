import type { SensorSummary } from '@alidade/api';
import { ATTITUDE_FLAGS, copyOnboardAttitude, findSlews, OUTCOME } from '@alidade/attitude';
import { ARCSEC, vec3 } from '@alidade/math';
import { runWithLasers } from '../lasers/laser-method.ts';
import { isGyro } from '../sensors/gyros.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import { runBatch } from './batch-method.ts';
import { runFilter } from './filter-method.ts';
import { runSingleFrames } from './frame-method.ts';
import { runHerschel } from './herschel-method.ts';
import { MANY_REJECTED, ownRange } from './method-run.ts';
import type { Mark, MethodFindings, MethodRun } from './method-run.ts';
import type { Method } from './methods.ts';
import { runSimpson } from './simpson-method.ts';
import { reportStars } from './star-report.ts';

function passOn({ data: [{ sensor, samples }], writer }: MethodRun): MethodFindings {
  const noise = sensor.type === 'onboard-attitude' ? sensor.noiseArcsec : undefined;
  copyOnboardAttitude(samples.times, samples.values, noise && vec3.scale(noise, ARCSEC), writer);
  return { bySensor: new Map(), warnings: [] };
}

function runMethod(method: Method, run: MethodRun): MethodFindings {
  if (method === 'onboard') return passOn(run);
  if (method === 'herschel') return runHerschel(run);
  if (method === 'batch') return runWithLasers(runBatch, run);
  if (method === 'simpson') return runSimpson(run);
  if (method === 'smoother' || method === 'filter')
    return runWithLasers((own) => runFilter(method === 'smoother', own), run);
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
): { sensors: SensorSummary[]; marks: Mark[]; warnings: string[]; obstacles: readonly string[] } & Pick<
  MethodFindings,
  'beams' | 'handover' | 'chunk'
> {
  const { bySensor, track, obstacles = [], ...findings } = runMethod(method, run);
  const warnings = [...findings.warnings];
  const marks = [findings.marks ?? []];
  const sensors = run.data.map((data): SensorSummary => {
    const { sensor, samples, stars, screened = [], eclipses = [] } = data;
    const { name, type } = sensor;
    const { summary, outcomes } = bySensor.get(data) ?? {};
    const unlikely = outcomes?.filter((outcome) => outcome === OUTCOME.rejected).length;
    const rejected = summary?.rejected ?? unlikely;
    if (outcomes && unlikely && unlikely > MANY_REJECTED * outcomes.length)
      warnings.push(
        `${unlikely} of the ${outcomes.length} valid samples of ${name} were rejected: check its alignment, its noise and its time`,
      );
    if (isGyro(sensor) && track && sensor.slewAboveArcsecPerS !== undefined)
      marks.push(
        findSlews(track, sensor.slewAboveArcsecPerS * ARCSEC).map((span) => ({ ...span, flag: ATTITUDE_FLAGS.slew })),
      );
    const report =
      type === 'star-camera' && stars && outcomes ? reportStars(sensor, stars, outcomes, summary, run) : undefined;
    marks.push(
      report?.marks ?? [],
      screened.map((time) => ({ start: time, stop: time, flag: ATTITUDE_FLAGS.rejected })),
      eclipses.map((span) => ({ ...span, flag: ATTITUDE_FLAGS.eclipse })),
    );
    warnings.push(...sampleWarnings(data), ...(report?.warnings ?? []));
    const valid = samples.valid.subarray(...ownRange(samples.times, run));
    const invalid = valid.length - valid.reduce((sum, each) => sum + each, 0) - screened.length;
    const counts = {
      samples: valid.length,
      invalid,
      rejected: screened.length > 0 ? screened.length + (rejected ?? 0) : rejected,
    };
    return { name, type, ...data.summary, ...summary, ...counts, ...report?.summary };
  });
  return {
    sensors,
    marks: marks.flat(),
    warnings,
    obstacles,
    beams: findings.beams,
    handover: findings.handover,
    chunk: findings.chunk,
  };
}
