// What the configurations of all sensors are made of.
import Type from 'typebox';
import { Choice, Name, nonNegative, optional, positive, Quaternion, Strict, Text, Vector } from './common.ts';

export const Parameter = Text(
  "An XTCE parameter's name or qualified path. In a sensor, {k} stands for the sample's number in the packet, from 0",
  500,
);

export const Clock = Strict(
  {
    scale: Choice(['TAI', 'UTC', 'GPS', 'TT', 'onboard'], { description: 'Uploaded pairs tie `onboard` to UTC' }),
    epoch: optional(Text('What the fields count from: ISO 8601, in that scale. `onboard` has none', 64)),
    date: optional(
      Strict(
        { year: Parameter, month: optional(Parameter), day: Parameter },
        {
          description:
            'In place of an epoch: the fields count from midnight of this date. Without a month, the day is that of the year',
        },
      ),
    ),
    partition: optional(Text("With `onboard`: the parameter that counts the clock's resets", 500)),
    fields: Type.Array(
      Strict({
        parameter: Parameter,
        unit: optional(Choice(['day', 'h', 'min', 's', 'ms', 'us', 'ns'])),
        countsPerSecond: positive('In place of a unit, such as 65536 for a binary fraction', { maximum: 1e20 }),
      }),
      { minItems: 1, maxItems: 8 },
    ),
  },
  { description: 'A time that is the sum of some fields of a packet' },
);

export const Operator = optional(Choice(['==', '!=', '<', '<=', '>', '>='], { default: '==' }));

export const Condition = Strict(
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

export const SAMPLING = {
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

export const QUATERNION_SOURCE = {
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
export const NoiseArcsec = optional(Vector('1 sigma of one sample, about each axis', { minimum: 1e-6, maximum: 1e5 }));

export const ALIGNMENT = {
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
