// Herschel's gyro-based reconstruction (Stephenson 2014). Unless it runs as published, a pass of the filter goes first,
// for what the paper takes as given: sound gyros, the cameras' alignments and time offsets, and a good first fix.
import { HERSCHEL_DEFAULTS } from '@alidade/api';
import type { SensorOfType } from '@alidade/api';
import { addSeconds, secondsBetween } from '@alidade/astro';
import { ATTITUDE_FLAGS, fitDrift, framesOf, GYRO_ONLY_INTERVALS, GyroTrack, observationsOf } from '@alidade/attitude';
import { OUTCOME, packAttitudeBlock, SampleWriter, screenDirections, UNKNOWN_COVARIANCE } from '@alidade/attitude';
import { usualIntervalS } from '@alidade/attitude';
import type { GyroAttitude, StarAttitude } from '@alidade/attitude';
import { ARCSEC, DEGREE, lastAtOrBefore, mat3, quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import type { CameraStars } from '../sensors/camera-stars.ts';
import { gyroOf } from '../sensors/gyros.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import { runFilter } from './filter-method.ts';
import { HerschelTables } from './herschel-tables.ts';
import type { MethodFindings, MethodRun, SensorFindings } from './method-run.ts';
import { fittedAlignment } from './state-report.ts';

type Options = typeof HERSCHEL_DEFAULTS & { readonly asPublished: boolean; readonly debug: boolean };

/** The paper's limit on the stars that a frame may lose (footnote 25). */
const PUBLISHED_DROPS = 2;
/** A tracker's own quaternion belongs to a frame if their times are this close. */
const SAME_FRAME_S = 1e-3;

/** The body's attitude as a quaternion tracker measured it on board, if one did at this time. */
function onboardAttitude(data: readonly SensorData[], time: bigint): Quaternion | undefined {
  for (const { sensor, samples } of data) {
    const i = lastAtOrBefore(samples.times, addSeconds(time, SAME_FRAME_S));
    if (sensor.type === 'star-tracker' && samples.valid[i] && secondsBetween(samples.times[i], time) <= SAME_FRAME_S)
      return quat.multiply(quat.at(samples.values, 4 * i), quat.conjugate(quat.normalise(sensor.sensorToBody)));
  }
  return undefined;
}

/** Section 2.1: an attitude from each frame, of which the good ones are returned. */
function starAttitudes(
  camera: SensorOfType<'star-camera'>,
  stars: CameraStars,
  { summary, outcomes: filtered }: SensorFindings,
  { probThresh, asPublished, debug }: Options,
  { data }: MethodRun,
  tables: HerschelTables,
  epoch: bigint,
): { attitudes: StarAttitude[]; outcomes: Uint8Array } {
  const toBody = fittedAlignment(camera.sensorToBody, summary);
  const [rotation, toCamera] = [quat.toMatrix(toBody), quat.conjugate(toBody)];
  const lateS = summary?.timeOffsetS === undefined ? 0 : summary.timeOffsetS - (camera.timeOffsetS ?? 0);
  const alignmentVariance = (Math.max(...(summary?.alignmentSigmaArcsec ?? [0])) * ARCSEC) ** 2;
  const timeVariance = (summary?.timeOffsetSigmaS ?? 0) ** 2;
  const test = { threshold: probThresh, mostDropped: asPublished ? PUBLISHED_DROPS : Infinity };
  const outcomes = new Uint8Array(stars.times.length);

  const attitudes = framesOf(stars.times).flatMap((frame): StarAttitude[] => {
    const fix = screenDirections(observationsOf(stars, frame, stars.noise), test);
    if (!fix) return [];
    const time = stars.times[frame.first];
    const attitude = quat.multiply(fix.attitude, toCamera);
    const covariance = mat3.transformCovariance(rotation, fix.covariance);
    const asReported = debug ? observationsOf({ ...stars, measured: stars.reported }, frame, stars.noise) : [];
    const old = screenDirections(
      asReported.filter((_, k) => fix.kept.includes(k)),
      { ...test, mostDropped: 0 },
    );
    tables.addFrame(time, camera.name, {
      fix,
      attitude,
      covariance,
      badStars: fix.dropped.map((k) => stars.ids[frame.first + k]),
      uncorrected: old && { ...old, attitude: quat.multiply(old.attitude, toCamera) },
      onboard: debug ? onboardAttitude(data, time) : undefined,
    });
    if (!fix.passes) return [];
    // Stars that agree with each other may still all be the wrong ones.
    const outcomeOf = (k: number): number => filtered?.[frame.first + k] ?? OUTCOME.used;
    outcomes.fill(OUTCOME.rejected, frame.first, frame.end);
    if (2 * fix.kept.filter((k) => outcomeOf(k) === OUTCOME.used).length < fix.kept.length) return [];
    for (const k of fix.kept) outcomes[frame.first + k] = OUTCOME.used;
    return [{ seconds: secondsBetween(epoch, time) + lateS, attitude, covariance, alignmentVariance, timeVariance }];
  });
  return { attitudes, outcomes };
}

export function runHerschel(run: MethodRun): MethodFindings {
  const { input, writer, onProgress } = run;
  const options = { ...HERSCHEL_DEFAULTS, asPublished: false, debug: false, ...input.herschel };
  const data = run.data.filter(({ sensor }) => sensor.type !== 'star-tracker');
  const gyro = gyroOf(data, input.excludeGyro);
  if (!gyro?.times.length)
    return { bySensor: new Map(), warnings: [], obstacles: ['the method herschel has no gyro samples here'] };
  const first = options.asPublished
    ? undefined
    : runFilter(false, {
        ...run,
        data,
        writer: new SampleWriter(0),
        onProgress: (fraction) => onProgress(fraction / 2),
      });
  const track = first?.track ?? new GyroTrack(gyro, gyro.times[0]);
  const tables = new HerschelTables(run.tables, run.cameras, options.debug);

  const bySensor = new Map(first?.bySensor);
  const rejectedTimes: bigint[] = [];
  const attitudes = data.flatMap((each) => {
    const { sensor, stars } = each;
    if (sensor.type !== 'star-camera' || !stars) return [];
    const known = bySensor.get(each) ?? {};
    const found = starAttitudes(sensor, stars, known, options, run, tables, track.epoch);
    bySensor.set(each, {
      outcomes: found.outcomes,
      summary: known.summary && { ...known.summary, rejected: undefined },
    });
    stars.times.forEach((time, i) => found.outcomes[i] === OUTCOME.used || rejectedTimes.push(time));
    return found.attitudes;
  });
  const rejectedAt = new Set(rejectedTimes.map((time) => lastAtOrBefore(gyro.times, time)));
  const gyroOnlyS =
    GYRO_ONLY_INTERVALS * Math.max(...data.map(({ stars }) => (stars ? usualIntervalS(stars.times) : 0)));
  const runStarts = new Set(track.runs.map((each) => each.first));

  const covariance = new Float64Array(6);
  let [next, unsolved] = [0, 0];
  const write = (sample: number, fit?: GyroAttitude): void => {
    tables.addSample(gyro.times[sample], fit);
    if (!fit) return writer.add(gyro.times[sample], undefined, UNKNOWN_COVARIANCE, 0);
    packAttitudeBlock(fit.covariance, 3, covariance, 0);
    const flags =
      (rejectedAt.has(sample) ? ATTITUDE_FLAGS.rejected : 0) |
      (fit.nearestS > gyroOnlyS ? ATTITUDE_FLAGS.gyroOnly : 0) |
      (Math.min(...fit.probabilities) < options.probThresh ? ATTITUDE_FLAGS.poorFit : 0);
    writer.add(gyro.times[sample], fit.attitude, covariance, flags, !runStarts.has(sample));
  };
  const fits = fitDrift(
    track,
    attitudes.sort((a, b) => a.seconds - b.seconds),
    {
      referenceThreshold: options.refThreshArcsec * ARCSEC,
      windowS: options.windLenS,
      rotationLimit: options.rotLimitDeg * DEGREE,
      asPublished: options.asPublished,
    },
  );
  for (const [sample, fit] of fits) {
    for (; next < sample; unsolved++) write(next++);
    write(next++, fit);
    onProgress((1 + sample / gyro.times.length) / 2);
  }
  for (; next < gyro.times.length; unsolved++) write(next++);

  const obstacles =
    unsolved > 0
      ? [
          `${unsolved} gyro samples have no attitude, as their window has fewer than three good star attitudes, or they lie beyond rotLimitDeg`,
        ]
      : [];
  return { bySensor, warnings: first?.warnings ?? [], obstacles, track };
}
