import { THIRD_BODIES } from '@alidade/astro';
import Type from 'typebox';
import type { Static } from 'typebox';
import {
  Aliases,
  Choice,
  Id,
  Name,
  nonNegative,
  optional,
  positive,
  Strict,
  Tagged,
  Text,
  Time,
  Vector,
} from './common.ts';
import { Instrument } from './instruments.ts';
import { TELEMETRY_FIELDS } from './sensors.ts';
import { SampleMappings } from './tables.ts';

export const ForceModel = Strict(
  {
    gravity: optional(
      Tagged(
        [
          Strict({ model: Type.Literal('point-mass') }),
          Strict({ model: Type.Literal('j2') }, { description: 'The default' }),
          Strict({
            model: Type.Literal('harmonics'),
            degree: Type.Integer({ minimum: 2, maximum: 150 }),
            order: optional(Type.Integer({ minimum: 0, maximum: 150, description: 'By default the degree' })),
            field: optional(
              Type.String({
                ...Id,
                description: 'An uploaded gravity field; by default EGM96, which goes to degree 70',
              }),
            ),
          }),
        ],
        'model',
      ),
    ),
    thirdBodies: optional(
      Type.Unsafe<readonly (typeof THIRD_BODIES)[number][]>(
        Type.Array(Choice(THIRD_BODIES), { uniqueItems: true, description: 'The Sun and the Moon by default' }),
      ),
    ),
    solarPressure: optional(Type.Boolean({ description: "On a sphere, with the Earth's shadow; off by default" })),
    relativity: optional(Type.Boolean({ description: "The Earth's Schwarzschild term; off by default" })),
    drag: optional(
      Tagged(
        [
          Strict({ model: Type.Literal('none') }, { description: 'The default' }),
          Strict({
            model: Type.Literal('jacchia-1971'),
            f107: Type.Number({ minimum: 50, maximum: 400, description: 'The solar flux, held constant' }),
            ap: Type.Number({ minimum: 0, maximum: 400, description: 'The geomagnetic index, held constant' }),
          }),
        ],
        'model',
      ),
    ),
    empirical: optional(
      Strict(
        {
          frame: Choice(['GCRF', 'RTN']),
          accelerationMps2: optional(Vector('At the epoch; zero by default', { minimum: -1, maximum: 1 })),
          rateMps3: optional(Vector('Zero by default', { minimum: -1e-3, maximum: 1e-3 })),
          epoch: optional(Time('Of the rate. By default the start of the arc that first estimates it')),
          sigmaMps2: nonNegative('The a priori of each component. With it, fits estimate the acceleration'),
          rateSigmaMps3: nonNegative('Likewise for the rate'),
        },
        { description: 'An acceleration that is linear in time', dependencies: { rateMps3: ['epoch'] } },
      ),
    ),
    tolerance: optional(
      Type.Number({
        minimum: 1e-15,
        maximum: 1e-6,
        description: "The integrator's error in one step, relative to the distance; 1e-13 by default",
      }),
    ),
  },
  { description: 'A field that is given replaces that field of the model that would hold otherwise' },
);

export const Spacecraft = Strict(
  {
    description: optional(Text('Free text', 2000)),
    objectId: optional(Text('The international designator, written as OBJECT_ID')),
    aliases: Aliases,
    massKg: positive('An OPM may override it, like the area and Cr'),
    solarAreaM2: nonNegative('The cross-section for solar pressure'),
    cr: nonNegative('The coefficient of solar pressure'),
    dragAreaM2: nonNegative('The cross-section for drag'),
    cd: nonNegative('The coefficient of drag'),
    forceModel: optional(ForceModel),
    tracking: optional(
      Strict({
        rangeSigmaM: positive('Of one two-way range, for half the round trip', { minimum: 1e-9 }),
        dopplerSigmaMps: positive('Of one two-way integrated Doppler count, for half the round trip', {
          minimum: 1e-12,
        }),
        rangeBiasSigmaM: nonNegative("The a priori of each station's range bias. Without it, no bias is estimated"),
        angleSigmaDeg: positive('Of one azimuth or elevation', { minimum: 1e-9 }),
        angleBiasSigmaDeg: nonNegative(
          "The a priori of each station's two angle biases. Without it, none is estimated",
        ),
        frequencySigmaHz: positive('Of one one-way received frequency', { minimum: 1e-9 }),
        transmitFrequencyHz: positive("The nominal frequency of the spacecraft's own oscillator", {
          minimum: 1,
          maximum: 1e15,
        }),
        transmitFrequencySigmaHz: nonNegative('The a priori of its offset. Without it, none is estimated'),
        troposphere: optional(
          Type.Boolean({
            default: false,
            description: 'Whether the measurements still hold its delay and refraction, which are then modelled',
          }),
        ),
        positionSigmaM: positive('Of each coordinate, when an ephemeris is fitted', { minimum: 1e-9 }),
        twoWayRange: optional(
          Choice(['half-round-trip', 'round-trip'], {
            default: 'half-round-trip',
            description: "What a TDM's two-way RANGE stands for",
          }),
        ),
      }),
    ),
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
      default: 7,
    }),
    thrusters: optional(
      Type.Array(
        Strict({ name: Name, ispS: Type.Number({ minimum: 1, maximum: 1e5, description: 'Specific impulse' }) }),
        { maxItems: 100 },
      ),
    ),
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
    instruments: optional(Type.Array(Instrument, { maxItems: 100 })),
  },
  { description: 'Nominal values. Every field is optional; a job that needs one that is missing fails, and names it' },
);
export type Spacecraft = Static<typeof Spacecraft>;
