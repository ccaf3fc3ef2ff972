import type { Sensor, SensorSummary } from '@alidade/api';
import { secondsBetween } from '@alidade/astro';
import { copyOnboardAttitude, estimateAttitude } from '@alidade/attitude';
import type { SampleWriter, StateEstimates } from '@alidade/attitude';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { gyroModel, trackerModel } from './sensor-models.ts';

export type Method = 'smoother' | 'filter' | 'onboard';

export const usesSensor = (method: Method, { type }: Sensor): boolean =>
  (type === 'onboard-attitude') === (method === 'onboard');

export interface SensorData {
  readonly sensor: Sensor;
  /** Its place in the configuration, for messages. */
  readonly field: string;
  readonly samples: SensorSamples;
}

/** Beyond these, a sensor is not behaving as it is configured. */
const MANY_REJECTED = 0.05;
const NOISY = 1.5;
const UNLIKELY_SIGMAS = 4;

const inArcsec = (values: readonly number[]): Vec3 => vec3.scale(vec3.at(values), 1 / ARCSEC);

function counts({ sensor: { name, type }, samples }: SensorData): SensorSummary {
  return { name, type, samples: samples.times.length, invalid: samples.valid.filter((isValid) => !isValid).length };
}

/** Writes the attitude over a stretch in which the sensors' configuration does not change. */
export function reconstruct(
  method: Method,
  data: readonly SensorData[],
  writer: SampleWriter,
  onProgress: (fraction: number) => void,
): { sensors: SensorSummary[]; warnings: string[] } {
  const { sensors, warnings } =
    method === 'onboard' ? passOn(data[0], writer) : runFilter(method === 'smoother', data, writer, onProgress);
  for (const { sensor, samples } of data) {
    if (!samples.valid.includes(1))
      warnings.push(
        `${sensor.name} has no valid sample${samples.times.length > 0 ? ` among its ${samples.times.length}` : ''}`,
      );
    if (samples.untimedPackets > 0)
      warnings.push(`${samples.untimedPackets} packets of ${sensor.name} have no valid time, and are not used`);
    if (samples.repeatedTimes > 0)
      warnings.push(
        `${samples.repeatedTimes} samples of ${sensor.name} repeat an earlier sample's time, and are not used`,
      );
  }
  return { sensors, warnings };
}

function passOn(data: SensorData, writer: SampleWriter): ReturnType<typeof reconstruct> {
  const noise = 'noiseArcsec' in data.sensor ? data.sensor.noiseArcsec : undefined;
  copyOnboardAttitude(data.samples.times, data.samples.values, noise && vec3.scale(noise, ARCSEC), writer);
  return { sensors: [counts(data)], warnings: [] };
}

function runFilter(
  smooth: boolean,
  data: readonly SensorData[],
  writer: SampleWriter,
  onProgress: (fraction: number) => void,
): ReturnType<typeof reconstruct> {
  const trackers = data.flatMap(({ sensor, field, samples }) =>
    sensor.type === 'star-tracker' ? [trackerModel(sensor, field, samples)] : [],
  );
  const gyro = data
    .flatMap(({ sensor, field, samples }) => (sensor.type === 'gyro' ? [gyroModel(sensor, field, samples)] : []))
    .at(0);
  const unusable = BigInt64Array.from(
    data.flatMap(({ samples }) => [...samples.times.filter((_, i) => !samples.valid[i])]),
  ).sort();
  const report = estimateAttitude({ sensors: trackers, gyro, unusable, smooth }, writer, onProgress);

  const warnings =
    report.timesLost > 0
      ? [`the filter lost the attitude and started again ${report.timesLost} time(s); those stretches are flagged`]
      : [];
  if (report.gyroJumps > 0)
    warnings.push(`the gyro's readings jump ${report.gyroJumps} time(s); it is not used across those jumps`);
  const sensors = data.map((each): SensorSummary => {
    const { name } = each.sensor;
    const tracker = report.sensors.at(trackers.findIndex((model) => model.name === name));
    if (each.sensor.type === 'gyro' || !tracker)
      return {
        ...counts(each),
        ...estimates(report.gyroBias, 'biasArcsecPerS', 'biasSigmaArcsecPerS'),
        lateS: report.gyroLateness?.values[0],
        lateSigmaS: report.gyroLateness?.sigmas[0],
      };
    const { used, rejected, normalisedRms, states } = tracker;
    const { times, states: priors } = trackers[trackers.findIndex((model) => model.name === name)];
    const walkedS = times.length > 0 ? secondsBetween(times[0], times[times.length - 1]) : 0;
    if (
      priors.some(
        ({ sigma, walk }, k) =>
          Math.abs(states.values[k]) > UNLIKELY_SIGMAS * Math.hypot(sigma, walk * Math.sqrt(walkedS)),
      )
    ) {
      warnings.push(
        `the alignment of ${name} came out more than ${UNLIKELY_SIGMAS} of its sigmas from the nominal one: check it, and the gyro's axes and time tags, before trusting this product`,
      );
    }
    if (rejected > MANY_REJECTED * (used + rejected))
      warnings.push(
        `${rejected} of the ${used + rejected} valid samples of ${name} were rejected: check its alignment, its noise and its time`,
      );
    if ((normalisedRms ?? 0) > NOISY)
      warnings.push(
        `the innovations of ${name} are ${normalisedRms?.toPrecision(3) ?? ''} times as large as predicted, so the sigmas are too small`,
      );
    return {
      ...counts(each),
      rejected,
      normalisedRms,
      ...estimates(states, 'alignmentArcsec', 'alignmentSigmaArcsec'),
    };
  });
  return { sensors, warnings };
}

function estimates(
  states: StateEstimates | undefined,
  valueKey: keyof SensorSummary,
  sigmaKey: keyof SensorSummary,
): Partial<SensorSummary> {
  return states?.values.length ? { [valueKey]: inArcsec(states.values), [sigmaKey]: inArcsec(states.sigmas) } : {};
}
