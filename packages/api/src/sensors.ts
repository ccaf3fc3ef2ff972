import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, nonNegative, optional, positive, Strict, Tagged, Vector } from './common.ts';
import { StarImager, LaserTracker } from './laser-sensors.ts';
import { Parameter, Clock, Condition, SAMPLING, QUATERNION_SOURCE, NoiseArcsec, ALIGNMENT } from './sensor-fields.ts';
import { StarTracker, StarCamera } from './star-sensors.ts';

const GYRO_ERRORS = {
  angleRandomWalkRadPerRootS: nonNegative('On each sense axis', { maximum: 1 }),
  rateRandomWalkRadPerS1p5: nonNegative('On each sense axis, in rad/s^1.5', { maximum: 1 }),
  axisSigmaArcsec: nonNegative("Of each sense axis's direction; 0 if it is exact", { maximum: 1e4 }),
  scaleSigmaPpm: nonNegative("Of each sense axis's scale; 0 if it is exact", { maximum: 1e5 }),
  timeSigmaS: nonNegative("Of a constant error in its time tags, against the other sensors'; 0 if they are exact", {
    maximum: 1,
  }),
  biasSigmaArcsecPerS: nonNegative('Of the bias at the start, on each sense axis', { maximum: 1e5 }),
  slewAboveArcsecPerS: positive('Turns faster than this are flagged as slews. Without it none are'),
};
const SenseAxis = Vector('The sense axis in the body frame');

const Gyro = Strict({
  type: Type.Literal('gyro'),
  ...SAMPLING,
  axes: Type.Array(Strict({ angle: Parameter, direction: SenseAxis }), {
    minItems: 3,
    maxItems: 32,
  }),
  arcsecPerUnit: Type.Number({
    exclusiveMinimum: 0,
    maximum: 1e7,
    description: "What one unit of an accumulated angle's calibrated value is worth",
  }),
  wrapArcsec: positive('The angle after which the counters start again; leave it out if they do not'),
  resolutionArcsec: nonNegative('One count, for the rounding error', { default: 0 }),
  angleNoiseRad: nonNegative('White noise on each reading', { default: 0 }),
  ...GYRO_ERRORS,
});

const RateGyro = Strict({
  type: Type.Literal('rate-gyro'),
  ...SAMPLING,
  axes: Type.Array(Strict({ rate: Parameter, direction: SenseAxis }), {
    minItems: 1,
    maxItems: 32,
    description: "The filter needs three that span space. Simpson's method can do with one along body x",
  }),
  unit: Choice(['rad/s', 'deg/s', 'deg/h', 'arcsec/s'], { description: 'Of the calibrated values' }),
  sampling: Choice(['mean-before', 'mean-after', 'instantaneous'], {
    description:
      'A rate is the mean over the interval that ends at its time, over the one that starts there, or the rate at that time',
  }),
  ...GYRO_ERRORS,
});

const Components = (description: string): Type.TObject<Record<'x' | 'y' | 'z', Type.TString>> =>
  Strict({ x: Parameter, y: Parameter, z: Parameter }, { description });
const ClockSigma = nonNegative(
  'Of an error in the time tags that all sensors share. The turn in this time adds to the sigmas',
  { default: 0, maximum: 60 },
);

const Magnetometer = Strict({
  type: Type.Literal('magnetometer'),
  ...SAMPLING,
  field: Components('In the sensor axes'),
  unit: Choice(['nT', 'uT', 'T', 'mG', 'G'], { description: 'Of the calibrated values' }),
  ...ALIGNMENT,
  noiseNt: optional(
    Type.Number({
      minimum: 1e-3,
      maximum: 1e5,
      description: '1 sigma on each axis, of a reading and the field model together',
    }),
  ),
  biasNt: optional(
    Vector('The nominal bias in the sensor axes, which is taken off the readings; 0 by default', {
      minimum: -1e7,
      maximum: 1e7,
    }),
  ),
  biasSigmaNt: nonNegative('Of the true bias about the nominal one, on each axis', { maximum: 1e7 }),
  biasWalkNtPerRootS: nonNegative('How fast the bias wanders', { default: 0, maximum: 1e4 }),
  scaleSigmaPpm: nonNegative("Of each axis's scale, which the filter then estimates", { default: 0, maximum: 1e5 }),
  clockSigmaS: ClockSigma,
});

const SunSensor = Strict({
  type: Type.Literal('sun-sensor'),
  ...SAMPLING,
  angles: optional(
    Strict(
      { alpha: Parameter, beta: Parameter, unit: Choice(['rad', 'deg', 'arcsec']) },
      { description: 'The Sun lies along (tan alpha, tan beta, 1) in the sensor axes. Give this, vector or cells' },
    ),
  ),
  vector: optional(Components('A unit vector to the Sun, in the sensor axes')),
  cells: optional(
    Type.Array(
      Strict({
        parameter: Parameter,
        normal: Vector('In the sensor axes'),
        fullScale: Type.Number({ exclusiveMinimum: 0, description: 'Its value with the Sun along its normal' }),
      }),
      { minItems: 3, maxItems: 32, description: 'Coarse cells that follow the cosine law. Three must be lit at once' },
    ),
  ),
  litAbove: positive('Required with cells: one is lit if it reads more than this share of its full scale', {
    maximum: 0.5,
  }),
  fieldHalfWidthDeg: positive('Directions this far from the sensor axis +z, along x or y, are not used', {
    maximum: 90,
  }),
  ...ALIGNMENT,
  noiseArcsec: optional(
    Type.Number({ minimum: 1e-6, maximum: 1e5, description: '1 sigma along each axis across the direction' }),
  ),
  clockSigmaS: ClockSigma,
});

const OnboardAttitude = Strict({
  type: Type.Literal('onboard-attitude'),
  ...SAMPLING,
  ...QUATERNION_SOURCE,
  noiseArcsec: NoiseArcsec,
});

export const GnssReceiver = Strict(
  {
    ...SAMPLING,
    position: Strict({ x: Parameter, y: Parameter, z: Parameter }),
    unit: Choice(['m', 'km']),
    frame: Choice(['ITRF', 'GCRF', 'EME2000'], { description: 'WGS84 counts as ITRF' }),
    sigmaM: Type.Number({ minimum: 1e-6, maximum: 1e7, description: 'Of each coordinate of one fix' }),
  },
  { description: 'Position fixes in the telemetry, which fits use beside any tracking' },
);
export type GnssReceiver = Static<typeof GnssReceiver>;

export const Sensor = Tagged([
  StarTracker,
  StarCamera,
  StarImager,
  LaserTracker,
  SunSensor,
  Magnetometer,
  Gyro,
  RateGyro,
  OnboardAttitude,
]);
export type Sensor = Static<typeof Sensor>;
export type SensorOfType<T extends Sensor['type']> = Extract<Sensor, { type: T }>;
export type ValidityCondition = Static<typeof Condition>;

/** The fields of a spacecraft that say what its telemetry holds. */
export const TELEMETRY_FIELDS = {
  telemetry: optional(Strict({ time: optional(Clock) })),
  gnss: optional(GnssReceiver),
  sensors: optional(Type.Array(Sensor, { maxItems: 32 })),
};

/** What each type of sensor gives, which decides the methods that use it. */
export const SENSOR_ROLES: Record<Sensor['type'], 'attitude' | 'direction' | 'centroids' | 'gyro' | 'onboard'> = {
  'star-tracker': 'attitude',
  'star-camera': 'direction',
  'star-imager': 'centroids',
  'laser-tracker': 'centroids',
  'sun-sensor': 'direction',
  magnetometer: 'direction',
  gyro: 'gyro',
  'rate-gyro': 'gyro',
  'onboard-attitude': 'onboard',
};
