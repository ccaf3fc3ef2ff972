// Runs the filter or the smoother, and puts what it found into the product's terms.
import type { SensorSummary } from '@alidade/api';
import { formatUtc, secondsBetween } from '@alidade/astro';
import { estimateAttitude, OUTCOME, slowedFrom, spansSpace } from '@alidade/attitude';
import type { AttitudeReport, AttitudeSensor, Gyro, GyroFault, SensorReport } from '@alidade/attitude';
import { templatesOf } from '@alidade/inputs';
import { ARCSEC, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { gyroOf, isGyro } from '../sensors/gyros.ts';
import type { GyroSensor } from '../sensors/gyros.ts';
import { inNanotesla } from '../sensors/magnetometer.ts';
import { unusableTimes } from '../sensors/sensor-data.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import { judgeFit } from './filter-trust.ts';
import { isOwn, ownRange } from './method-run.ts';
import type { MethodFindings, MethodRun, SensorFindings, SensorSetting } from './method-run.ts';
import { describeGyroStates, describeStates, statesNamed } from './state-report.ts';
import { layoutOf, warmStates } from './warm-start.ts';

/** Beyond these, a sensor is not behaving as it is configured. */
const NOISY = 1.5;
const UNLIKELY_SIGMAS = 4;
/** The filter carries an attitude to a sample's true time at a constant rate, which holds only so far. */
const LONGEST_CORRECTION_S = 0.25;

const WITHOUT_GYRO =
  ': without a gyro it needs two at the same instant, and only simpson and the single-frame methods take a frameWindowS';

function describeMagnetometer(
  priorBiasT: Vec3,
  model: AttitudeSensor,
  { states }: SensorReport,
): Partial<SensorSummary> {
  const [bias, scale] = ['bias', 'scale'].map((state) => statesNamed(state, model.states, states));
  return {
    biasNt: bias && inNanotesla(vec3.add(priorBiasT, vec3.at(bias.values))),
    biasSigmaNt: bias && inNanotesla(bias.sigmas),
    biasFrom: 'filter',
    scalePpm: scale && vec3.scale(vec3.at(scale.values), 1e6),
    scaleSigmaPpm: scale && vec3.scale(vec3.at(scale.sigmas), 1e6),
  };
}

function describeSensor(
  { sensor }: SensorData,
  model: AttitudeSensor,
  { normalisedRms, states, outcomes }: SensorReport,
  run: MethodRun,
  warnings: string[],
): SensorFindings {
  const { name, times } = model;
  const walkedS = times.length > 0 ? secondsBetween(times[0], times[times.length - 1]) : 0;
  const unlikely = model.states.filter(
    ({ sigma, walk }, k) => Math.abs(states.values[k]) > UNLIKELY_SIGMAS * Math.hypot(sigma, walk * Math.sqrt(walkedS)),
  );
  for (const state of new Set(unlikely.map((each) => each.name)))
    warnings.push(
      `the ${state} of ${name} came out more than ${UNLIKELY_SIGMAS} of its sigmas from the nominal one: check it, and the gyro's axes and time tags, before trusting this product`,
    );
  if ((normalisedRms ?? 0) > NOISY)
    warnings.push(
      `the innovations of ${name} are ${normalisedRms?.toPrecision(3) ?? ''} times as large as predicted, so the sigmas are too small`,
    );
  const found = describeStates(sensor, model.states, states, times.at(0), run.sky);
  if (
    Math.abs((found.timeOffsetS ?? 0) - (sensor.timeOffsetS ?? 0)) > LONGEST_CORRECTION_S &&
    found.timeOffsetS !== undefined
  )
    warnings.push(
      `the time offset of ${name} is far from the configured one: set timeOffsetS to ${found.timeOffsetS.toFixed(3)}, and run again`,
    );
  const rejected = outcomes.subarray(...ownRange(times, run)).filter((outcome) => outcome !== OUTCOME.used).length;
  const summary = { rejected, normalisedRms, ...found };
  return { summary, outcomes };
}

function describeFault(
  fault: GyroFault,
  gyro: GyroSensor,
  { input, sky }: MethodRun,
  warnings: string[],
): NonNullable<SensorSummary['faults']>[number] {
  const inUse = templatesOf(gyro)
    .map((parameter, i) => ({ axis: i + 1, parameter }))
    .filter(({ axis }) => axis !== input.excludeGyro);
  const index = fault.kind === 'inconsistent' ? fault.axis : fault.blamed?.axis;
  const culprit = index === undefined ? undefined : inUse[index];
  const named = culprit && `axis ${culprit.axis} of ${gyro.name} (${culprit.parameter})`;
  if (fault.kind === 'inconsistent') {
    warnings.push(
      named
        ? `${named} is faulty: it disagrees with the others, and is not used`
        : `the axes of ${gyro.name} disagree by more than their stated errors, and no single one is the cause: the sigmas may be too small`,
    );
    return { kind: fault.kind, ...culprit };
  }
  const { kind, timeSigmaS, blamed } = fault;
  const time = formatUtc(fault.time, sky.leapSeconds);
  warnings.push(
    named && blamed
      ? `${named} is faulty: its drift steps by ${(blamed.step / ARCSEC).toPrecision(2)} arcsec/s near ${time}, which is corrected`
      : `the drift of ${gyro.name} steps near ${time}, on an axis that cannot be told; the bias is estimated anew from there`,
  );
  const size = blamed && { stepArcsecPerS: blamed.step / ARCSEC, stepSigmaArcsecPerS: blamed.sigma / ARCSEC };
  return { kind, ...culprit, time, timeSigmaS, ...size };
}

const describeGyro = (
  gyro: GyroSensor,
  { gyroBias, gyroLateness, examined }: AttitudeReport,
  run: MethodRun,
  warnings: string[],
): Partial<SensorSummary> => ({
  ...describeGyroStates(gyroBias, gyroLateness),
  parityNoiseRatio: examined?.parityNoiseRatio,
  faults: examined?.faults
    .filter((fault) => fault.kind === 'inconsistent' || isOwn(fault.time, run))
    .map((fault) => describeFault(fault, gyro, run, warnings)),
});

/** The sensors that have a model, and the gyro if the filter can use it. */
export function filterInputs({ input, data }: Omit<SensorSetting, 'surroundings'>): {
  modelled: { each: SensorData; model: AttitudeSensor }[];
  sensors: AttitudeSensor[];
  gyro?: Gyro;
} {
  const modelled = data.flatMap((each) => (each.model ? [{ each, model: each.model() }] : []));
  const gyro = gyroOf(data, input.excludeGyro);
  return {
    modelled,
    sensors: modelled.map(({ model }) => model),
    gyro: gyro && spansSpace(gyro.axes) ? gyro : undefined,
  };
}

export function runFilter(smooth: boolean, run: MethodRun): MethodFindings {
  const { input, data, writer, onProgress } = run;
  const { modelled, sensors, gyro } = filterInputs(run);
  const problem = {
    sensors,
    gyro,
    unusable: unusableTimes(data),
    smooth,
    warmStart: warmStates(run, sensors),
    handOverAt: run.chunk ? undefined : run.handOverAt,
    chunk: run.chunk,
  };
  const report = estimateAttitude({ ...problem, rateError: input.rateError }, writer, onProgress);

  const warnings =
    report.timesLost > 0
      ? [`the filter lost the attitude and started again ${report.timesLost} time(s); those stretches are flagged`]
      : [];
  if (!gyro && data.some(({ sensor }) => isGyro(sensor)))
    warnings.push('the gyro is not used, as its axes cannot sense every rotation');
  const slowed = gyro && slowedFrom(gyro.times);
  if (slowed !== undefined)
    warnings.push(
      `from ${formatUtc(slowed, run.sky.leapSeconds)} the gyro is sampled much less often than usual, which counts as gaps: reconstruct that part by itself`,
    );
  if (report.gyroJumps > 0)
    warnings.push(`the gyro's readings jump ${report.gyroJumps} time(s); it is not used across those jumps`);
  const reported = modelled.map((each, s) => ({ ...each, report: report.sensors[s] }));
  const { marks, warnings: doubts } = judgeFit(reported, run);
  warnings.push(...doubts);
  const fits = marks.length === 0 && report.timesLost === 0;
  const bySensor = new Map(
    reported.map(({ each, model, report: own }): [SensorData, SensorFindings] => {
      const { summary, outcomes } = describeSensor(each, model, own, run, warnings);
      // The bias from the field's strength stands, unless the filter has fitted most of the same samples.
      const calibration =
        fits &&
        2 * own.used > model.times.length &&
        each.priorBiasT &&
        describeMagnetometer(each.priorBiasT, model, own);
      return [each, { summary: { ...summary, ...calibration }, outcomes }];
    }),
  );
  for (const each of data)
    if (isGyro(each.sensor)) bySensor.set(each, { summary: describeGyro(each.sensor, report, run, warnings) });
  const obstacles = sensors.flatMap(({ name, direction }, s) => {
    const count = report.sensors[s].outcomes.filter((outcome) => outcome === OUTCOME.leftOut).length;
    return direction && count > 0
      ? [
          `${count} directions of ${name} are not used, as they are too few or disagree where the filter has to start${gyro ? '' : WITHOUT_GYRO}`,
        ]
      : [];
  });
  const handover = report.handover && { ...report.handover, layout: layoutOf(run, sensors) };
  const layout = {
    handover: layoutOf(run, sensors),
    core: report.chunk?.links?.keys.slice(0, report.core) ?? [],
    sensors: sensors.map(({ name, states }) => ({ name, states })),
  };
  return {
    bySensor,
    warnings,
    obstacles,
    marks,
    handover,
    chunk: report.chunk && { ...report.chunk, layout },
    track: report.examined?.track,
  };
}
