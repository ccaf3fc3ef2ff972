// What a schema cannot say about a calibration, and how a job adds to one.
import type { Calibration, Sensor, Spacecraft } from '@alidade/api';
import { parseUtc } from '@alidade/astro';
import { errorInField, locate, quote } from '@alidade/errors';
import { checkOptics } from '@alidade/inputs';
import { DEGREE, vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import { isGyro } from '../sensors/gyros.ts';

/** In the place of the entry for the same sensor, if there is one. */
export const withEntry = <Entry extends { readonly name: string }>(
  entries: readonly Entry[] | undefined,
  entry: Entry,
): Entry[] => [...(entries ?? []).filter(({ name }) => name !== entry.name), entry];

/** A calibrated sense axis that is further than this from the configured one is another axis. */
const FURTHEST_DEG = 20;

export async function checkCalibration(
  snapshot: Snapshot,
  spacecraft: string,
  calibration: Calibration,
): Promise<void> {
  const versions = await configurations.versions<Spacecraft>(snapshot.db, 'spacecraft', spacecraft);
  const sensors = versions.flatMap(({ document }) => document.sensors ?? []);
  const checkNames = (list: keyof Calibration, kind: string, isKind: (sensor: Sensor) => boolean): void =>
    calibration[list]?.forEach(({ name }, i, all) => {
      if (!sensors.some((sensor) => isKind(sensor) && sensor.name === name))
        throw errorInField(`${list}[${i}].name`, `${quote(spacecraft)} has no ${kind} ${quote(name)}`);
      if (all.findIndex((other) => other.name === name) < i)
        throw errorInField(`${list}[${i}].name`, `${quote(name)} is used twice`);
    });
  checkNames('cameras', 'star camera', ({ type }) => type === 'star-camera');
  checkNames('imagers', 'star imager', ({ type }) => type === 'star-imager');
  checkNames('lasers', 'laser tracker', ({ type }) => type === 'laser-tracker');
  checkNames('gyros', 'gyro', isGyro);

  const { cameras = [], lasers = [], gyros = [] } = calibration;
  cameras.forEach((camera, i) => checkOptics(camera, `cameras[${i}]`));
  lasers.forEach(({ oceanScans }, i) => {
    const fieldOf = (k: number): string => `lasers[${i}].oceanScans[${k}].time`;
    const times = oceanScans.map(({ time }, k) => locate(fieldOf(k), () => parseUtc(time, snapshot.leapSeconds)));
    const early = times.findIndex((time, k) => k > 0 && time <= times[k - 1]);
    if (early >= 0) throw errorInField(fieldOf(early), 'it is not after the scan before it');
  });
  gyros.forEach(({ name, axes }, i) => {
    const isNear = (direction: vec3.Vec3, k: number): boolean =>
      vec3.norm(axes[k].direction) > 0 && vec3.angle(direction, axes[k].direction) < FURTHEST_DEG * DEGREE;
    const fits = sensors
      .filter(isGyro)
      .some(
        (gyro) =>
          gyro.name === name &&
          gyro.axes.length === axes.length &&
          gyro.axes.every(({ direction }, k) => isNear(direction, k)),
      );
    if (!fits)
      throw errorInField(
        `gyros[${i}].axes`,
        `give one for each configured axis of ${name}, in their order, and within ${FURTHEST_DEG} degrees of it`,
      );
  });
}
