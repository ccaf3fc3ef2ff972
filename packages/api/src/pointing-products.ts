import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Name, optional, Strict, Utc, Vector, Warnings } from './common.ts';

const StarCounts = Strict({
  seen: Type.Integer(),
  used: Type.Integer(),
  misidentified: Type.Integer({ description: 'Rejected, and over 10 sigma from the star whose id they carry' }),
  outliers: Type.Integer({ description: 'Rejected, but nearer than that' }),
  unknown: Type.Integer({ description: 'Their id is not in the catalogue' }),
  outsideField: Type.Integer(),
  unsolved: Type.Integer({ description: 'In frames without an orbit, or that gave no attitude' }),
});
export type StarCounts = Static<typeof StarCounts>;

const SightingCounts = Strict({
  seen: Type.Integer(),
  used: Type.Integer({ description: 'Given to the filter' }),
  outliers: Type.Integer({ description: 'Far from the rest of a good pass' }),
  transient: Type.Integer({ description: 'Seen once or twice, or moving against the stars' }),
  unidentified: Type.Integer(),
  wrongMagnitude: Type.Integer(),
  ambiguous: Type.Integer({ description: 'More than one star fits' }),
  biased: Type.Integer({ description: 'Identified, but too far from their star' }),
  unsolved: Type.Integer({
    description: 'Without an orbit, a catalogue, reference spots or an attitude from other sensors',
  }),
});

const CentroidCounts = Strict({
  filled: Type.Integer({ description: 'Missing or wild, and replaced by the filtered curve' }),
  empty: Type.Integer({ description: 'They give no beam' }),
  poorFit: Type.Integer(),
});

const AlignmentHarmonic = Strict({
  periodS: Type.Number(),
  phaseZero: Utc,
  cosineArcsec: Vector(),
  sineArcsec: Vector(),
  cosineSigmaArcsec: Vector(),
  sineSigmaArcsec: Vector(),
});

const GyroFault = Strict({
  kind: Choice(['drift-step', 'inconsistent']),
  axis: optional(Type.Integer({ description: 'The faulty sense axis, counted from 1, if it could be told' })),
  parameter: optional(Type.String({ description: "That axis's parameter" })),
  time: optional(Utc),
  timeSigmaS: optional(Type.Number()),
  stepArcsecPerS: optional(Type.Number()),
  stepSigmaArcsecPerS: optional(Type.Number()),
});

export const SensorSummary = Strict({
  name: Name,
  type: Type.String(),
  samples: Type.Integer(),
  invalid: Type.Integer({ description: 'Samples that failed a validity condition, or held no usable value' }),
  rejected: optional(Type.Integer({ description: "Valid samples, or a camera's stars, that were found too unlikely" })),
  normalisedRms: optional(Type.Number({ description: 'Of the innovations: near 1 if the stated noise is right' })),
  alignmentArcsec: optional(Vector('From the nominal alignment, about the sensor axes, at the end, without its cycle')),
  alignmentSigmaArcsec: optional(Vector()),
  alignmentCycle: optional(
    Type.Array(AlignmentHarmonic, { description: 'The motion about that, as learnt by the end' }),
  ),
  biasArcsecPerS: optional(Vector('In the body frame, at the end')),
  biasSigmaArcsecPerS: optional(Vector()),
  lateS: optional(Type.Number({ description: "How late the gyro's time tags are" })),
  lateSigmaS: optional(Type.Number()),
  parityNoiseRatio: optional(
    Type.Number({ description: "The disagreement of the gyro's axes: near 1 if the stated noise is right" }),
  ),
  faults: optional(Type.Array(GyroFault, { description: "What the gyro's parity check found" })),
  stars: optional(StarCounts),
  sightings: optional(SightingCounts),
  passes: optional(Type.Integer({ description: "A star imager's, of three or more sightings" })),
  centroids: optional(CentroidCounts),
  noiseArcsec: optional(Type.Number({ description: "One star's or spot's noise, as it was used" })),
  measuredNoiseArcsec: optional(Type.Number()),
  timeOffsetS: optional(Type.Number({ description: "The camera's, as estimated" })),
  timeOffsetSigmaS: optional(Type.Number()),
  biasNt: optional(Vector("The magnetometer's whole bias in its own axes, to be taken off its readings")),
  biasSigmaNt: optional(Vector()),
  biasFrom: optional(
    Choice(['filter', 'strength'], {
      description: "The filter's at the end, where that fits throughout, and else that of strengthFit",
    }),
  ),
  strengthFit: optional(
    Strict(
      { biasNt: Vector(), biasSigmaNt: Vector(), residualRmsNt: Type.Number() },
      { description: "The constant bias that matches the readings' strength to the model's. It needs no attitude" },
    ),
  ),
  noiseNt: optional(Type.Number({ description: "The magnetometer's noise, as it was used" })),
  scalePpm: optional(Vector("By how much each of the magnetometer's axes reads too high")),
  scaleSigmaPpm: optional(Vector()),
  rollDriftArcsecPerS: optional(
    Type.Number({ description: 'From the method simpson: what the gyro reads too much about body x, on average' }),
  ),
  rollDriftSigmaArcsecPerS: optional(Type.Number()),
});
export type SensorSummary = Static<typeof SensorSummary>;

export const PointingSummary = Strict({
  method: Type.String(),
  samples: Type.Integer(),
  flagged: Type.Record(Type.String(), Type.Integer(), { description: 'How many samples carry each flag' }),
  gaps: Type.Integer({ description: 'Breaks between samples that have a solution' }),
  sigmaArcsec: optional(Strict({ median: Vector(), largest: Vector() }, { description: 'About the body axes' })),
  stretches: optional(
    Type.Array(Strict({ flag: Type.String(), start: Utc, stop: Utc }), {
      description: 'Gaps, slews and other flags that last, in order of time: the 50 longest of each kind',
    }),
  ),
  beams: optional(Type.Integer({ description: 'How many laser beams it has' })),
  tables: optional(Type.Array(Type.String(), { description: 'The names of its further tables' })),
  chunks: optional(
    Strict(
      {
        chunkS: Type.Integer(),
        count: Type.Integer(),
        reused: Type.Integer({ description: 'As an earlier job had computed them' }),
      },
      { description: 'If it was made in chunks' },
    ),
  ),
  sensors: Type.Array(SensorSummary, { description: 'Once for each version of the sensors that the span meets' }),
  warnings: Warnings,
});
export type PointingSummary = Static<typeof PointingSummary>;

/** An archive of all the SPICE kernels; then the C-kernel, the clock, the frames, the leap seconds and the meta-kernel. */
export const KERNEL_FORMATS = ['spice', 'ck', 'sclk', 'fk', 'lsk', 'mk'] as const;
export type KernelFormat = (typeof KERNEL_FORMATS)[number];
export const KERNEL_TYPES = ['application/x-tar', 'application/octet-stream'] as const;
