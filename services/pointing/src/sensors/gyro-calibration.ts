// A gyro's calibration counts as part of its configuration. A new one moves its bias, so the filter starts again there.
import type { Calibration, Sensor } from '@alidade/api';
import { ALL_TIME, clipTimeline } from '@alidade/astro';
import type { Timeline } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import type { ConfigurationRow } from '@alidade/store';
import { isGyro } from './gyros.ts';
import type { GyroSensor } from './gyros.ts';

interface Configured {
  readonly sensor: Sensor;
  readonly field: string;
}

function calibrated({ sensor, field }: Configured, inForce?: Calibration): Configured {
  const entry = inForce?.gyros?.find(({ name }) => name === sensor.name);
  if (!entry || !isGyro(sensor)) return { sensor, field };
  if (entry.axes.length !== sensor.axes.length)
    throw errorInField(
      `${field}.axes`,
      `the calibration of ${sensor.name} that is in force is for another number of axes`,
    );
  const { axes: calibratedAxes, axisSigmaArcsec, scaleSigmaPpm } = entry;
  const gyro: GyroSensor = { ...sensor, calibratedAxes, axisSigmaArcsec, scaleSigmaPpm };
  return { sensor: gyro, field };
}

export function withGyroCalibrations(
  sensors: Timeline<Configured[]>,
  versions: Timeline<ConfigurationRow<Calibration>>,
): Timeline<Configured[]> {
  const first = versions.at(0)?.start ?? ALL_TIME.stop + 1n;
  const before = first > ALL_TIME.start ? [{ start: ALL_TIME.start, stop: first - 1n, value: undefined }] : [];
  return sensors.flatMap((era) =>
    clipTimeline([...before, ...versions], era).map(({ value, ...span }) => ({
      ...span,
      value: era.value.map((each) => calibrated(each, value?.document)),
    })),
  );
}
