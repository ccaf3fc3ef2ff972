// The filter's states in the terms of a product's summary.
import type { Sensor, SensorSummary } from '@alidade/api';
import { formatUtc } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { CYCLE_STATE, cycleStart } from '@alidade/attitude';
import type { SensorState, StateEstimates } from '@alidade/attitude';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';

/** What a chunk's states stand for. */
export interface StateLayout {
  /** As a handover has it. */
  readonly handover: string;
  /** The keys of the attitude's and the gyro's. */
  readonly core: readonly string[];
  readonly sensors: readonly { readonly name: string; readonly states: readonly SensorState[] }[];
}

const inArcsec = (values: readonly number[], at = 0): Vec3 => vec3.scale(vec3.at(values, at), 1 / ARCSEC);

export function statesNamed(
  name: string,
  states: readonly SensorState[],
  { values, sigmas }: StateEstimates,
): StateEstimates | undefined {
  const isNamed = (_: number, k: number): boolean => states[k].name === name;
  return values.some(isNamed) ? { values: values.filter(isNamed), sigmas: sigmas.filter(isNamed) } : undefined;
}

/** `firstTime` is that of the sensor's first sample, if it has any. */
export function describeStates(
  sensor: Sensor,
  states: readonly SensorState[],
  estimates: StateEstimates,
  firstTime: Instant | undefined,
  { leapSeconds }: Sky,
): Partial<SensorSummary> {
  const [alignment, time, waves] = ['alignment', 'time', CYCLE_STATE].map((name) =>
    statesNamed(name, states, estimates),
  );
  const cycle = 'alignmentCycle' in sensor ? sensor.alignmentCycle : undefined;
  return {
    alignmentArcsec: alignment && inArcsec(alignment.values),
    alignmentSigmaArcsec: alignment && inArcsec(alignment.sigmas),
    timeOffsetS: time && (sensor.timeOffsetS ?? 0) + time.values[0],
    timeOffsetSigmaS: time?.sigmas[0],
    alignmentCycle:
      waves && firstTime !== undefined
        ? cycle?.sigmaArcsec.map((_, k) => ({
            periodS: cycle.periodS / (k + 1),
            phaseZero: formatUtc(cycleStart(firstTime, cycle.periodS), leapSeconds),
            cosineArcsec: inArcsec(waves.values, 6 * k),
            sineArcsec: inArcsec(waves.values, 6 * k + 3),
            cosineSigmaArcsec: inArcsec(waves.sigmas, 6 * k),
            sineSigmaArcsec: inArcsec(waves.sigmas, 6 * k + 3),
          }))
        : undefined,
  };
}

/** A sensor's frame to the body's, as the filter found it. */
export const fittedAlignment = (sensorToBody: Quaternion, found?: Partial<SensorSummary>): Quaternion =>
  quat.turn(quat.normalise(sensorToBody), vec3.scale(found?.alignmentArcsec ?? vec3.ZERO, ARCSEC));

export const describeGyroStates = (bias?: StateEstimates, lateness?: StateEstimates): Partial<SensorSummary> => ({
  biasArcsecPerS: bias && inArcsec(bias.values),
  biasSigmaArcsecPerS: bias && inArcsec(bias.sigmas),
  lateS: lateness?.values[0],
  lateSigmaS: lateness?.sigmas[0],
});
