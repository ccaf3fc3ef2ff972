import Type from 'typebox';
import type { Static } from 'typebox';
import {
  Choice,
  Id,
  Name,
  nonNegative,
  optional,
  positive,
  Quaternion,
  Strict,
  Tagged,
  Text,
  Time,
  Vector,
} from './common.ts';

const Parameter = Text(
  "An XTCE parameter's name or qualified path. In a sensor, {k} stands for the sample's number in the packet, from 0",
  500,
);

export const Clock = Strict(
  {
    scale: Choice(['TAI', 'UTC', 'GPS', 'TT', 'onboard'], { description: 'Uploaded pairs tie `onboard` to UTC' }),
    epoch: optional(Text('What the fields count from: ISO 8601, in that scale. `onboard` has none', 64)),
    partition: optional(Text("With `onboard`: the parameter that counts the clock's resets", 500)),
    fields: Type.Array(
      Strict({
        parameter: Parameter,
        unit: optional(Choice(['day', 's', 'ms', 'us', 'ns'])),
        countsPerSecond: positive('In place of a unit, such as 65536 for a binary fraction', { maximum: 1e20 }),
      }),
      { minItems: 1, maxItems: 8 },
    ),
  },
  { description: 'A time that is the sum of some fields of a packet' },
);

const Operator = optional(Choice(['==', '!=', '<', '<=', '>', '>='], { default: '==' }));

const Condition = Strict(
  {
    parameter: Parameter,
    operator: Operator,
    value: Type.Unsafe<number | string>({
      type: ['number', 'string'],
      description: "A calibrated value, or an enumeration's label",
    }),
    maxAgeS: positive('For a parameter of another packet: how old its latest value may be'),
  },
  {
    description:
      "A parameter in the sensor's own packet is read there. Any other counts with its latest value at the sample's time",
  },
);

const SAMPLING = {
  name: Name,
  samplesPerPacket: optional(Type.Integer({ minimum: 1, maximum: 1000, default: 1 })),
  sampleIntervalS: positive('Between the samples of one packet', { maximum: 3600 }),
  timeOffsetS: optional(
    Type.Number({
      minimum: -3600,
      maximum: 3600,
      default: 0,
      description: "From the packet's time to its first sample",
    }),
  ),
  time: optional(Clock),
  validWhen: optional(
    Type.Array(Condition, { maxItems: 32, description: 'A sample is used only if all of these hold' }),
  ),
};

const QUATERNION_SOURCE = {
  quaternion: Strict(
    { x: Parameter, y: Parameter, z: Parameter, w: Parameter },
    { description: 'Hamilton, with the scalar w' },
  ),
  frame: Choice(['GCRF', 'EME2000'], {
    description: 'The inertial frame of the quaternion. GCRF has the axes of ICRF',
  }),
  direction: Choice(['to-inertial', 'from-inertial'], {
    description: 'Whether the quaternion takes vectors into the inertial frame, or out of it',
  }),
};
const NoiseArcsec = optional(Vector('1 sigma of one sample, about each axis', { minimum: 1e-6, maximum: 1e5 }));

const ALIGNMENT = {
  sensorToBody: Quaternion('The nominal alignment'),
  alignmentSigmaArcsec: nonNegative(
    'Of the true alignment about the nominal one, on each axis; 0 for the sensor that defines the body frame',
    { maximum: 1e4 },
  ),
  alignmentWalkArcsecPerRootS: nonNegative('How fast the alignment wanders', { default: 0, maximum: 1e3 }),
  alignmentCycle: optional(
    Strict(
      {
        periodS: Type.Number({ minimum: 1, maximum: 1e8 }),
        sigmaArcsec: Type.Array(Type.Number({ exclusiveMinimum: 0, maximum: 1e4 }), {
          minItems: 1,
          maxItems: 4,
          description: "For each harmonic from the first: of its cosine's and its sine's coefficient, about each axis",
        }),
        walkArcsecPerRootS: nonNegative('How fast those coefficients wander', { default: 0, maximum: 1e3 }),
      },
      {
        description:
          "A motion of the alignment that repeats, such as that of each orbit's heating. The filter learns it",
      },
    ),
  ),
};

const StarTracker = Strict({
  type: Type.Literal('star-tracker'),
  ...SAMPLING,
  ...QUATERNION_SOURCE,
  ...ALIGNMENT,
  noiseArcsec: NoiseArcsec,
});

const Coefficients = Type.Array(Type.Number({ minimum: -1e3, maximum: 1e3 }), { minItems: 8, maxItems: 8 });

export const Distortion = Strict(
  { y: Coefficients, z: Coefficients },
  {
    description:
      "In mm: y' = F(y, z) and z' = F(z, y), where F(u, v) has the terms 1, u, v, u r², u r⁴, u², u v and v². By default none",
  },
);

export const SUB_PIXEL_GRID = {
  pixelMm: Type.Number({ minimum: 1e-5, maximum: 10 }),
  subPixels: Type.Integer({ minimum: 2, maximum: 32, description: 'Along each side of a pixel' }),
};

const ResidualMap = Strict(
  {
    ...SUB_PIXEL_GRID,
    neighbourhoodPixels: optional(
      Type.Integer({
        minimum: 0,
        maximum: 1e5,
        description:
          'The median is taken over pixels up to this far away. By default over all, for a repeating pattern',
      }),
    ),
    cells: Type.Array(Type.Array(Type.Number({ minimum: -1e7, maximum: 1e7 }), { minItems: 4, maxItems: 4 }), {
      minItems: 1,
      maxItems: 100_000,
      description:
        "A sub-pixel's place in y and z, counted from the centroids' origin, then its errors in y and z in mm",
    }),
  },
  { description: 'Errors of the centroids, which are taken off before the polynomial' },
);

const FocalLength = Type.Number({ minimum: 0.1, maximum: 1e6 });
const OPTICS = { focalLengthMm: FocalLength, distortion: optional(Distortion), residualMap: optional(ResidualMap) };

export const JulianYear = (description: string): Type.TOptional<Type.TNumber> =>
  optional(Type.Number({ minimum: 1800, maximum: 2200, description }));

const StarCamera = Strict({
  type: Type.Literal('star-camera'),
  ...SAMPLING,
  slots: Type.Integer({ minimum: 1, maximum: 500, description: 'The most stars in a frame' }),
  count: optional(Parameter),
  star: Strict(
    { id: Parameter, y: Parameter, z: Parameter, colour: optional(Parameter) },
    {
      description:
        '{i} stands for the slot, from 0. The first `count` slots hold stars; without `count`, those whose id is not 0. `colour` is a fraction that adds to the focal length',
    },
  ),
  mmPerUnit: positive("What one unit of a raw centroid's calibrated value is worth"),
  onboard: optional(
    Strict(
      {
        focalLengthMm: FocalLength,
        distortion: optional(Distortion),
        correctsAberration: Type.Boolean(),
      },
      {
        description:
          'In place of mmPerUnit, if y and z are components of a unit vector that the camera made with these',
      },
    ),
  ),
  ...OPTICS,
  thermal: optional(
    Strict(
      {
        expansionPerK: Type.Number({ minimum: -1e-3, maximum: 1e-3 }),
        temperatureC: Type.Number({ minimum: -273, maximum: 200 }),
        referenceC: Type.Number({ minimum: -273, maximum: 200 }),
      },
      { description: 'How the temperature of the optics changes the focal length' },
    ),
  ),
  fieldRadiusDeg: positive('Stars further from the boresight, which is the sensor axis +x, are not used', {
    maximum: 80,
  }),
  ...ALIGNMENT,
  noiseArcsec: optional(
    Type.Number({ minimum: 1e-6, maximum: 1e4, description: '1 sigma of one star, along each axis' }),
  ),
  timeSigmaS: nonNegative("Of timeOffsetS, which is then estimated against the gyro's times", {
    default: 0,
    maximum: 1,
  }),
  catalogueEpoch: JulianYear("Of the catalogue's positions, where neither the file nor its upload gave one"),
});

const Pixel = Type.Array(Type.Number({ minimum: -1e7, maximum: 1e7 }), {
  minItems: 2,
  maxItems: 2,
  description: 'x and y',
});

const CentroidCamera = Tagged(
  [
    Strict({
      model: Type.Literal('pinhole'),
      principalPointPx: Pixel,
      focalLengthPx: Type.Number({ minimum: 1, maximum: 1e9 }),
    }),
    Strict(
      {
        model: Type.Literal('quadratic'),
        principalPointPx: Pixel,
        radPerPx: Type.Number({ minimum: 1e-9, maximum: 1 }),
        radPerPx2: Type.Number({ minimum: -1, maximum: 1 }),
        radPerPx3: Type.Number({ minimum: -1, maximum: 1 }),
      },
      { description: 'At d pixels from the principal point, a pixel is radPerPx + radPerPx2 d + radPerPx3 d² radians' },
    ),
  ],
  'model',
);
export type CentroidCamera = Static<typeof CentroidCamera>;

const SlotCondition = Strict({ parameter: Parameter, operator: Operator, value: Type.Number() });
export type SlotCondition = Static<typeof SlotCondition>;

const CENTROID = {
  x: Parameter,
  y: Parameter,
  validWhen: optional(
    Type.Array(SlotCondition, {
      maxItems: 8,
      description: "The centroid's own quality flags, in its packet: all must hold",
    }),
  ),
};
const CentroidNoise = optional(
  Type.Number({ minimum: 1e-6, maximum: 1e4, description: '1 sigma of one centroid, along each axis' }),
);
const Limit = Type.Number({ minimum: 0.01, maximum: 1000 });

export const IMAGER_DEFAULTS = { searchRadiusArcsec: 300, memoryS: 60 };

const StarImager = Strict({
  type: Type.Literal('star-imager'),
  ...SAMPLING,
  slots: StarCamera.properties.slots,
  count: optional(Parameter),
  star: Strict(
    { ...CENTROID, magnitude: optional(Parameter), age: optional(Parameter) },
    {
      description:
        "{i} stands for the slot, from 0. The first `count` slots hold stars. A star was exposed `frameAge` plus its `age` before the sample's time",
    },
  ),
  frameAge: optional(Parameter),
  ageUnit: optional(Choice(['s', 'ms', 'us'])),
  camera: CentroidCamera,
  ...ALIGNMENT,
  noiseArcsec: CentroidNoise,
  magnitudeSigma: positive("Of a measured magnitude about the catalogue's, by noise and colour", { maximum: 10 }),
  searchRadiusArcsec: positive('Stars are sought this far from where the other sensors put them', {
    maximum: 7200,
    default: IMAGER_DEFAULTS.searchRadiusArcsec,
  }),
  memoryS: nonNegative('Stars this far apart in time may vouch for each other', {
    maximum: 3600,
    default: IMAGER_DEFAULTS.memoryS,
  }),
  limits: optional(
    Strict(
      { identification: Limit, cold: Limit, resuming: Limit, converged: Limit },
      { description: "How many interquartile ranges a pass's median residual may reach" },
    ),
  ),
  timeSigmaS: StarCamera.properties.timeSigmaS,
  catalogueEpoch: StarCamera.properties.catalogueEpoch,
});

const LaserTracker = Strict({
  type: Type.Literal('laser-tracker'),
  ...SAMPLING,
  beams: Type.Integer({ minimum: 1, maximum: 32 }),
  spot: Strict(CENTROID, { description: '{b} stands for the beam, from 1' }),
  camera: CentroidCamera,
  sensorToBody: ALIGNMENT.sensorToBody,
  alignmentSigmaArcsec: nonNegative(
    "Of the true alignment about the nominal one, on each axis. It adds to the beams' sigmas",
    { maximum: 1e4 },
  ),
  noiseArcsec: CentroidNoise,
  mountedOn: optional(Type.String({ ...Name, description: 'The star imager that it is rigid with' })),
  referenceSpots: optional(
    Strict(
      {
        ...CENTROID,
        nominalPx: Type.Array(Pixel, {
          minItems: 2,
          maxItems: 16,
          description: 'Where each lies at the nominal alignment',
        }),
      },
      {
        description:
          "Spots whose sources are fixed in the body, and so show the tracker's motion. {b} counts them from 1",
      },
    ),
  ),
});

const SkyAngle = Type.Number({ minimum: -3600, maximum: 3600 });
export const SkyOffset = Strict({ east: SkyAngle, north: SkyAngle });

export const StarCorrections = Strict({
  stars: Type.Array(
    Strict({ id: Type.Integer({ minimum: 0 }), offsetArcsec: optional(SkyOffset), flagged: optional(Type.Boolean()) }),
    {
      maxItems: 20_000,
      description: "Each star is either moved from its place in the catalogue's file, or flagged and not used",
    },
  ),
});
export type StarCorrections = Static<typeof StarCorrections>;

const OceanScan = Strict({
  time: Time(),
  rotationArcsec: Vector('The rotation vector that corrects all beams, about the body axes', {
    minimum: -3600,
    maximum: 3600,
  }),
  sigmaArcsec: Type.Number({
    minimum: 0,
    maximum: 1e4,
    description: "About each axis. It replaces the tracker's alignmentSigmaArcsec",
  }),
});

export const Calibration = Strict({
  lasers: optional(
    Type.Array(Strict({ name: Name, oceanScans: Type.Array(OceanScan, { minItems: 1, maxItems: 10_000 }) }), {
      maxItems: 32,
      description: "For each laser tracker, its ocean scans' results in order of time. They are interpolated linearly",
    }),
  ),
  cameras: Type.Array(Strict({ name: Name, ...OPTICS, job: optional(Id) }), {
    maxItems: 32,
    description: "Each takes the place of a star camera's configured focal length, distortion and residual map",
  }),
});
export type Calibration = Static<typeof Calibration>;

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
