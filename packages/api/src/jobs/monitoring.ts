import Type from 'typebox';
import { Choice, Name, optional, positive, Strict, Time, Utc, Vector, Warnings } from '../common.ts';
import { TELEMETRY } from './pointing.ts';
import { jobSpec } from './spec.ts';

const Series = Type.Array(Type.Number());

export const pointingMeasureJitter = jobSpec({
  type: 'pointing.measure-jitter',
  service: 'pointing',
  summary: 'Gives the spectrum of the fast pointing variations that a gyro has seen',
  input: Strict({
    start: optional(Time()),
    stop: optional(Time()),
    sensor: optional(Type.String({ ...Name, description: 'Needed if there are several gyros' })),
    detrendS: positive('The window of the trend that is taken out'),
    degree: optional(Type.Integer({ minimum: 0, maximum: 2, description: "Of the trend's local polynomial" })),
    stretchS: positive('The least length of the stretches whose spectra are averaged'),
  }),
  defaults: { detrendS: 10, degree: 2, stretchS: 60 },
  result: Strict({
    resolutionHz: Type.Number({ description: 'Entry k of a spectrum is at k times this' }),
    axes: Type.Array(
      Strict({
        axis: Choice(['x', 'y', 'z']),
        rmsArcsec: Type.Number({ description: "Of the detrended angle, the gyro's noise included" }),
        noiseRmsArcsec: Type.Number({ description: "What the gyro's stated noise alone would give" }),
        lines: Type.Array(Strict({ frequencyHz: Type.Number(), amplitudeArcsec: Type.Number() }), {
          description: 'The largest first',
        }),
        densityArcsec2PerHz: Series,
        noiseDensityArcsec2PerHz: Series,
      }),
    ),
    stretches: Type.Array(Strict({ start: Utc, stop: Utc, rmsArcsec: Vector() })),
    warnings: Warnings,
  }),
  example: {},
});

export const pointingMeasureNoise = jobSpec({
  type: 'pointing.measure-noise',
  service: 'pointing',
  summary: 'Measures the noise of each spot that a camera tracks, by the triangle method',
  input: Strict({
    ...TELEMETRY,
    sensor: optional(Type.String({ ...Name, description: 'Needed if there are several such sensors' })),
  }),
  defaults: {},
  result: Strict({
    noiseArcsec: Type.Number({ description: 'The RMS over the spots, weighted by their frames' }),
    spots: Type.Array(
      Strict({
        id: Type.Number({ description: "A star's id, or a beam's number from 1" }),
        noiseArcsec: Type.Number({ description: 'Along each axis' }),
        sigmaArcsec: Type.Number({ description: 'Of that noise' }),
        frames: Type.Integer(),
      }),
    ),
    warnings: Warnings,
  }),
  example: {},
});
