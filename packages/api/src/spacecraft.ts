import Type from 'typebox';
import type { Static } from 'typebox';
import { Aliases, nonNegative, optional, positive, Strict, Text } from './common.ts';
import { ForceModel } from './force-model.ts';
import { Instrument } from './instruments.ts';
import { TELEMETRY_FIELDS } from './sensors.ts';
import { PROPULSION_FIELDS } from './thrusters.ts';
import { Tracking, TrackingMapping } from './tracking.ts';
import { Hdf5Mappings, SampleMappings } from './tables.ts';

export * from './force-model.ts';
export * from './tracking.ts';

export const DEFAULT_PREDICTION_DAYS = 7;

export const Spacecraft = Strict(
  {
    description: optional(Text('Free text', 2000)),
    objectId: optional(Text('The international designator, written as OBJECT_ID')),
    catalogueNumber: optional(
      Type.Integer({ minimum: 1, maximum: 999_999_999, description: "NORAD's, for TLEs and OMMs" }),
    ),
    naifId: optional(
      Type.Integer({
        minimum: -2_000_000,
        maximum: -1,
        description: 'Its id in SPICE kernels. Without it, -999 is written',
      }),
    ),
    aliases: Aliases,
    massKg: positive('An OPM may override it, like the area and Cr'),
    solarAreaM2: nonNegative('The cross-section for solar pressure'),
    cr: nonNegative('The coefficient of solar pressure'),
    dragAreaM2: nonNegative('The cross-section for drag'),
    cd: nonNegative('The coefficient of drag'),
    forceModel: optional(ForceModel),
    tracking: optional(Tracking),
    trackingMappings: optional(Type.Array(TrackingMapping, { maxItems: 32 })),
    estimation: optional(
      Strict({
        arcDays: positive('The length of an arc for which no start is given', { maximum: 3660 }),
        crSigma: positive('The a priori of Cr. Without it, Cr has none', { minimum: 1e-9 }),
        cdSigma: positive('Likewise for Cd', { minimum: 1e-9 }),
        burnSigmaFraction: nonNegative(
          "The a priori of each component of a burn in the arc, as a fraction of the burn's size; with 0, burns are exact",
          { default: 1 },
        ),
      }),
    ),
    predictionDays: positive('How far the current orbit reaches past the newest accepted solution', {
      minimum: 1e-3,
      maximum: 3660,
      default: DEFAULT_PREDICTION_DAYS,
    }),
    ...PROPULSION_FIELDS,
    burnErrors: optional(
      Strict(
        {
          magnitudeFraction: Type.Number({ minimum: 0, maximum: 1 }),
          directionDeg: Type.Number({
            minimum: 0,
            maximum: 90,
            description: 'About each of the two axes across the burn',
          }),
        },
        {
          description:
            'How well burns are executed, at 1 sigma. A covariance that is carried across a burn grows by these',
        },
      ),
    ),
    ...TELEMETRY_FIELDS,
    sampleMappings: optional(SampleMappings),
    hdf5Mappings: optional(Hdf5Mappings),
    instruments: optional(Type.Array(Instrument, { maxItems: 100 })),
  },
  { description: 'Nominal values. Every field is optional; a job that needs one that is missing fails, and names it' },
);
export type Spacecraft = Static<typeof Spacecraft>;
