import Type from 'typebox';
import type { Static } from 'typebox';
import { Name, optional, Strict, Vector, Warnings } from './common.ts';

export const SensorSummary = Strict({
  name: Name,
  type: Type.String(),
  samples: Type.Integer(),
  invalid: Type.Integer({ description: 'Samples that failed a validity condition, or held no usable value' }),
  rejected: optional(Type.Integer({ description: 'Valid samples that the filter found too unlikely' })),
  normalisedRms: optional(Type.Number({ description: 'Of the innovations: near 1 if the stated noise is right' })),
  alignmentArcsec: optional(Vector('From the nominal alignment, about the sensor axes, at the end')),
  alignmentSigmaArcsec: optional(Vector()),
  biasArcsecPerS: optional(Vector('In the body frame, at the end')),
  biasSigmaArcsecPerS: optional(Vector()),
  lateS: optional(Type.Number({ description: "How late the gyro's time tags are" })),
  lateSigmaS: optional(Type.Number()),
});
export type SensorSummary = Static<typeof SensorSummary>;

export const PointingSummary = Strict({
  method: Type.String(),
  samples: Type.Integer(),
  flagged: Type.Record(Type.String(), Type.Integer(), { description: 'How many samples carry each flag' }),
  gaps: Type.Integer({ description: 'Breaks between samples that have a solution' }),
  sensors: Type.Array(SensorSummary, { description: 'Once for each version of the sensors that the span meets' }),
  warnings: Warnings,
});
export type PointingSummary = Static<typeof PointingSummary>;
