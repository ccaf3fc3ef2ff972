// A spacecraft's sensors with their true errors, before their readings are put into packets.
import { errorInField, quote } from '@alidade/errors';
import { mat3, quat, seededRandom, vec3 } from '@alidade/math';
import type { Quaternion, Random } from '@alidade/math';
import type { AttitudeHistory } from '../attitude-truth.ts';
import { gyroInstrument } from './gyro.ts';
import type { GyroInstrument } from './gyro.ts';
import { laserInstrument } from './lasers.ts';
import type { LaserInstrument } from './lasers.ts';
import { trueAlignment } from './motion.ts';
import type { TrueAlignment, Wobble } from './motion.ts';
import type { GyroSetup, ImagerSetup, LaserSetup, Planted, SensorSetup, TrackerSetup } from './scenario.ts';
import { imagerInstrument, trackerInstrument } from './stars.ts';
import type { SeenStar, Starlight } from './stars.ts';

interface Fitted<Setup extends SensorSetup> {
  readonly type: Setup['type'];
  readonly sensor: Setup;
  readonly planted: Planted;
  /** A sample is taken this long after the time that it is said to have. */
  readonly timeErrorS: number;
  readonly alignment?: TrueAlignment;
}

export type Instrument =
  | (Fitted<TrackerSetup> & { readonly read: (t: number) => Quaternion })
  | (Fitted<ImagerSetup> & { readonly read: (t: number) => SeenStar[] })
  | (Fitted<GyroSetup> & GyroInstrument)
  | (Fitted<LaserSetup> & LaserInstrument);

export interface World {
  readonly seed: number;
  readonly durationS: number;
  readonly attitude: AttitudeHistory;
  /** Called only if there is an imager. */
  readonly starlight: () => Starlight;
}

const ALIGNED = ['alignmentArcsec', 'alignmentMotion'];
const OWN_FIELDS: Record<SensorSetup['type'], readonly string[]> = {
  'star-tracker': ALIGNED,
  gyro: ['axes'],
  'star-imager': [
    ...ALIGNED,
    ...['fieldHalfWidthDeg', 'faintestMagnitude', 'noiseGrowthPerMagnitude', 'distortion', 'badStars'],
    ...['falseStarsPerFrame', 'frameAgeS', 'slotAgeS'],
  ],
  'laser-tracker': [...ALIGNED, 'beamsMrad', 'beamMotion'],
};

/** An error that was asked for and not planted would pass for one that did no harm. */
function checkPlanted(sensors: readonly SensorSetup[], all: readonly Planted[]): void {
  all.forEach((planted, i) => {
    const refuse = (field: string, message: string): never => {
      throw errorInField(`input.sensors[${i}].${field}`, message);
    };
    const { name, axes, beamsMrad } = planted;
    const sensor =
      sensors.find((each) => each.name === name) ??
      refuse('name', `no sensor that can be simulated is called ${quote(name)}`);
    for (const field of Object.values(OWN_FIELDS).flat())
      if (field in planted && !OWN_FIELDS[sensor.type].includes(field))
        refuse(field, `this does not apply to a ${sensor.type}`);
    if (sensor.type === 'gyro' && axes && axes.length !== sensor.axes.length)
      refuse('axes', `${name} has ${sensor.axes.length} axes`);
    if (sensor.type === 'laser-tracker' && beamsMrad && beamsMrad.length !== sensor.beams)
      refuse('beamsMrad', `${name} has ${sensor.beams} beams`);
    if (planted.intervalS !== undefined && (sensor.samplesPerPacket ?? 1) > 1)
      refuse('intervalS', `the configuration fixes the interval of ${name}`);
  });
}

/** Each sensor has its own streams of random numbers, so that an error planted in one changes no other. */
export function fitInstruments(
  sensors: readonly SensorSetup[],
  errors: readonly Planted[],
  world: World,
): Instrument[] {
  checkPlanted(sensors, errors);
  const { seed, durationS, attitude } = world;
  const plantedIn = ({ name }: SensorSetup): Planted => errors.find((each) => each.name === name) ?? { name };
  const stream = (sensor: SensorSetup, use: number): Random =>
    seededRandom(seed, 1 + 3 * sensors.indexOf(sensor) + use);
  const alignmentOf = (sensor: Exclude<SensorSetup, GyroSetup>): TrueAlignment =>
    trueAlignment(sensor, plantedIn(sensor), durationS, stream(sensor, 0));

  /** A laser tracker turns with the imager that it is mounted on. */
  const carried = (laser: LaserSetup, own: Wobble): Wobble => {
    const imager = sensors.find(({ name }) => name === laser.mountedOn);
    if (imager?.type !== 'star-imager') return own;
    const between = quat.toMatrix(
      quat.normalise(quat.multiply(quat.conjugate(laser.sensorToBody), imager.sensorToBody)),
    );
    const { at } = alignmentOf(imager);
    return (t) => vec3.add(own(t), mat3.apply(between, at(t)));
  };

  return sensors.map((sensor): Instrument => {
    const [planted, random] = [plantedIn(sensor), stream(sensor, 1)];
    const common = { planted, timeErrorS: planted.timeErrorS ?? (sensor.timeSigmaS ?? 0) * stream(sensor, 2).normal() };
    if (sensor.type === 'gyro')
      return { ...common, type: sensor.type, sensor, ...gyroInstrument(sensor, planted, attitude, random) };
    const [alignment, nominal] = [alignmentOf(sensor), quat.normalise(sensor.sensorToBody)];
    const toIcrf: AttitudeHistory = (t) => quat.multiply(attitude(t), quat.turn(nominal, alignment.at(t)));
    switch (sensor.type) {
      case 'star-tracker':
        return {
          ...common,
          type: sensor.type,
          sensor,
          alignment,
          read: trackerInstrument(sensor, planted, toIcrf, random),
        };
      case 'star-imager': {
        const read = imagerInstrument(sensor, planted, toIcrf, world.starlight(), random);
        return { ...common, type: sensor.type, sensor, alignment, read };
      }
      case 'laser-tracker': {
        const laser = laserInstrument(sensor, planted, carried(sensor, alignment.at), alignment.constant, random);
        return { ...common, type: sensor.type, sensor, alignment, ...laser };
      }
    }
  });
}

export const isBlinded = ({ blinded }: Planted, t: number): boolean =>
  blinded?.some(({ startS, stopS }) => t >= startS && t < stopS) ?? false;
