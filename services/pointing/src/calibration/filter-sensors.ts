// For the jobs that need the filter's sensors, under one configuration, and make no product.
import { SENSOR_ROLES } from '@alidade/api';
import type { Sensor } from '@alidade/api';
import type { TaskContext } from '@alidade/platform/compute';
import { identifyAllStars } from '../lasers/laser-method.ts';
import { filterInputs } from '../reconstruction/filter-method.ts';
import { openOneEra } from '../sensors/one-sensor.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import type { StoredTelemetry } from '../sensors/stored-telemetry.ts';
import type { Surroundings } from '../sensors/surroundings.ts';

/** A laser tracker matters to the attitude only by its reference spots. */
export const bearsOnAttitude = (sensor: Sensor): boolean =>
  sensor.type === 'laser-tracker' ? sensor.referenceSpots !== undefined : SENSOR_ROLES[sensor.type] !== 'onboard';

export type FilterSensors = ReturnType<typeof filterInputs> &
  ReturnType<typeof identifyAllStars> & { readonly surroundings: Surroundings; readonly warnings: string[] };

/** With the imagers' stars identified. `change` may alter a sensor before that. */
export function openFilterSensors(
  telemetry: StoredTelemetry,
  context: TaskContext,
  change: (data: SensorData) => SensorData = (data) => data,
): FilterSensors {
  const { data, surroundings } = openOneEra(telemetry, context);
  const identified = identifyAllStars({ input: {}, data: data.map(change), surroundings });
  const warnings = [
    ...surroundings.warnings,
    ...[...identified.data, ...identified.imagers.values()].flatMap((each) => each.warnings ?? []),
  ];
  return { ...identified, ...filterInputs({ input: {}, data: identified.data }), surroundings, warnings };
}
