import { LIMITS, quote } from '@alidade/errors';
import Type from 'typebox';
import { ImagerDistortion, SkyOffset } from '../calibration.ts';
import {
  Id,
  Name,
  nonNegative,
  optional,
  positive,
  Quaternion,
  Reference,
  Strict,
  Time,
  Utc,
  Vector,
  Warnings,
  within,
} from '../common.ts';
import { conflictAmong, jobSpec } from './spec.ts';
import type { Conflict } from './spec.ts';

const upTo = (most: number, description?: string): Type.TNumber => within(-most, most, description);
const Degrees = optional(Vector('At the start', { minimum: -360, maximum: 360 }));
const SmallTurn = (description: string): ReturnType<typeof Vector> =>
  Vector(description, { minimum: -36_000, maximum: 36_000 });

const Waves = (description: string): Type.TOptional<Type.TArray<typeof Wave>> =>
  optional(Type.Array(Wave, { maxItems: 32, description }));
const Wave = Strict(
  {
    periodS: Type.Number({ minimum: 1e-3, maximum: 1e9 }),
    amplitudeArcsec: SmallTurn('About x, y and z'),
    phaseDeg: Degrees,
  },
  { description: 'A sine about each axis. Without phaseDeg, the phases are drawn' },
);
const WINDOW = {
  startS: upTo(1e6, "Seconds from the run's start"),
  stopS: upTo(1e6),
};

const Motion = Strict({
  inertial: optional(
    Quaternion("Body to ICRF. Without it, +z points at the Earth's centre and +y against the orbit's normal"),
  ),
  scans: optional(
    Type.Array(
      Strict({
        ...WINDOW,
        amplitudeDeg: Vector('About the body axes', { minimum: -90, maximum: 90 }),
        periodS: Vector('For each axis', { minimum: 1, maximum: 1e6 }),
        phaseDeg: Degrees,
      }),
      { maxItems: 100, description: 'Sines that swell over the first sixth of their time, and fade over the last' },
    ),
  ),
  jitter: Waves('About the body axes. By default 2.8, 0.5 and 0.1 arcsec, with periods of 90, 2.3 and 0.37 s'),
});

const Planted = Strict(
  {
    name: Name,
    intervalS: positive('Between the packets of a sensor that has one sample in each; 0.1 by default', {
      minimum: 1e-3,
      maximum: 3600,
    }),
    firstPacketS: nonNegative('From the start of the run', { maximum: 3600 }),
    timeErrorS: optional(upTo(10, 'A sample is taken this long after the time that it is given')),
    noiseFactor: nonNegative('The true noise over the configured one', { maximum: 1000 }),
    blinded: optional(Type.Array(Strict(WINDOW), { maxItems: 1000 })),
    alignmentArcsec: optional(SmallTurn('The constant turn from the nominal alignment, about the sensor axes')),
    alignmentMotion: Waves('About the sensor axes, in place of the configured cycle and walk'),
    axes: optional(
      Type.Array(
        Strict({
          scalePpm: optional(upTo(1e5, 'By how much it reads too high')),
          misalignmentArcsec: optional(SmallTurn('The rotation vector that turns it, about the body axes')),
          biasArcsecPerS: optional(upTo(1e5)),
        }),
        { maxItems: 32, description: 'For each sense axis of a gyro' },
      ),
    ),
    fieldHalfWidthDeg: positive("Of an imager's square field; 6 by default", { maximum: 45 }),
    faintestMagnitude: optional(upTo(40, '6 by default')),
    noiseGrowthPerMagnitude: positive(
      "A star's noise is the stated one times this to the power of its magnitude less 5",
      { maximum: 10 },
    ),
    distortion: optional(ImagerDistortion),
    badStars: optional(
      Type.Array(Strict({ id: Type.Integer({ minimum: 0 }), offsetArcsec: SkyOffset }), {
        maxItems: 20_000,
        description: 'Stars that lie this far from their place in the catalogue',
      }),
    ),
    falseStarsPerFrame: nonNegative('The chance that a frame has one', { maximum: 1 }),
    frameAgeS: nonNegative("How long before the sample's time its first star is exposed", { maximum: 5 }),
    slotAgeS: nonNegative('How much earlier each further slot is', { maximum: 0.1 }),
    beamsMrad: optional(
      Type.Array(Type.Array(upTo(1000), { minItems: 2, maxItems: 2 }), {
        maxItems: 32,
        description: "Each beam's h and v in the laser tracker. By default pairs 5 mrad wide and 6.6 mrad apart",
      }),
    ),
    beamMotion: Waves("Of all beams, about the tracker's axes. By default 2 arcsec in 5,700 s, and 0.3 in 13 s"),
  },
  { description: "The truth about a sensor. An error that is left out is drawn from the sensor's configured sigma" },
);

const windowConflict = ({ startS, stopS }: { startS: number; stopS: number }): Conflict | undefined =>
  stopS <= startS ? ['', 'stopS must be after startS'] : undefined;

const TrueSenseAxis = Strict({ direction: Vector(), scalePpm: Type.Number(), biasArcsecPerS: Type.Number() });

export const pointingSimulate = jobSpec({
  type: 'pointing.simulate',
  service: 'pointing',
  summary:
    "Simulates the configured sensors' packets and stores them as an upload, with the truth as a pointing product",
  input: Strict({
    start: Time(),
    stop: Time(),
    orbit: optional(
      Reference('orbit', 'Needed to point at the Earth and for a star imager. By default the current one'),
    ),
    seed: optional(Type.Integer({ minimum: 0, maximum: 2 ** 31 - 1, description: 'By default a new one' })),
    motion: optional(Motion),
    sensors: optional(Type.Array(Planted, { maxItems: 32 })),
    truthStepS: positive("Between the truth's samples. By default that of the fastest sensor", {
      minimum: 1e-3,
      maximum: 3600,
    }),
  }),
  defaults: {},
  result: Strict({
    truth: Type.String({ ...Id, description: 'A pointing product, with the true beams if there is a laser tracker' }),
    upload: Type.String({ ...Id, description: 'Withdraw it to take the packets back' }),
    start: Utc,
    stop: Utc,
    seed: Type.Integer(),
    packets: Type.Integer(),
    bytes: Type.Integer(),
    sensors: Type.Array(
      Strict({
        name: Name,
        timeErrorS: Type.Number(),
        alignmentArcsec: optional(Vector()),
        axes: optional(Type.Array(TrueSenseAxis)),
      }),
      { description: 'Their true constants, whether planted or drawn' },
    ),
    warnings: Warnings,
  }),
  conflict: ({ motion, sensors = [] }) =>
    conflictAmong('motion.scans', motion?.scans, windowConflict) ??
    conflictAmong('sensors', sensors, ({ name, blinded }, i) =>
      sensors.findIndex((each) => each.name === name) < i
        ? ['name', `${quote(name)} is given twice`]
        : conflictAmong('blinded', blinded, windowConflict),
    ),
  excess({ start, stop, truthStepS = Infinity }, seconds) {
    if (seconds(start, stop) > LIMITS.simulationS)
      return ['stop', `it may be up to ${LIMITS.simulationS} s after start`];
    if (seconds(start, stop) / truthStepS > LIMITS.simulationTruthSamples)
      return ['truthStepS', `the truth may have at most ${LIMITS.simulationTruthSamples} samples`];
    return undefined;
  },
  example: { start: '2024-05-01T00:00:00Z', stop: '2024-05-01T00:10:00Z' },
});
