import Type from 'typebox';
import type { Static, TNumber, TOptional } from 'typebox';
import { Choice, Name, nonNegative, optional, positive, Strict, Text } from './common.ts';
import { Column, TimeColumn } from './tables.ts';

type NoiseFields<Stem extends string, Unit extends string> = Record<
  `${Stem}${'' | 'Bias' | 'PassBias'}Sigma${Unit}`,
  TOptional<TNumber>
>;

/** The noise of one kind of measurement, and the a priori of its two kinds of bias. */
const noise = <Stem extends string, Unit extends string>(stem: Stem, unit: Unit, of: string): NoiseFields<Stem, Unit> =>
  ({
    [`${stem}Sigma${unit}`]: positive(`Of ${of}`, { minimum: 1e-12 }),
    [`${stem}BiasSigma${unit}`]: nonNegative(
      "The a priori of each station's bias in that. Without it, none is estimated",
    ),
    [`${stem}PassBiasSigma${unit}`]: nonNegative('Likewise for a bias that is new in each pass'),
  }) as NoiseFields<Stem, Unit>;

export const DEFAULT_PASS_GAP_S = 3600;

export const Tracking = Strict({
  ...noise('range', 'M', 'one two-way range, for half the round trip'),
  ...noise('doppler', 'Mps', 'one two-way Doppler value or frequency, as the rate of half the round trip'),
  ...noise('oneWayRange', 'M', 'one one-way range'),
  ...noise('oneWayDoppler', 'Mps', 'one one-way Doppler value'),
  ...noise('frequency', 'Hz', 'one one-way received frequency'),
  ...noise('angle', 'Deg', 'one azimuth or elevation'),
  ...noise('raDec', 'Arcsec', 'one right ascension or declination, as an angle on the sky'),
  positionSigmaM: positive('Of each coordinate, when an ephemeris is fitted', { minimum: 1e-9 }),
  noiseByElevation: optional(
    Type.Array(
      Strict({
        belowDeg: Type.Number({ minimum: -90, maximum: 90 }),
        factor: Type.Number({ minimum: 1e-3, maximum: 1e9 }),
      }),
      {
        maxItems: 90,
        description: "A station's sigmas are multiplied by the factor of the lowest step that the spacecraft is below",
      },
    ),
  ),
  passGapS: positive("A longer gap in a station's measurements ends a pass", {
    maximum: 1e7,
    default: DEFAULT_PASS_GAP_S,
  }),
  transmitFrequencyHz: positive("The nominal frequency of the spacecraft's own oscillator, where a TDM gives none", {
    minimum: 1,
    maximum: 1e15,
  }),
  transmitFrequencySigmaHz: nonNegative('The a priori of its offset. Without it, none is estimated'),
  transponderDelayS: nonNegative(
    'From reception to transmission on board, where a TDM gives no delay of its own for that',
    {
      maximum: 0.01,
    },
  ),
  troposphere: optional(
    Type.Boolean({
      default: false,
      description: 'Whether the measurements still hold its delay and refraction, which are then modelled',
    }),
  ),
  twoWayRange: optional(
    Choice(['half-round-trip', 'round-trip'], {
      default: 'half-round-trip',
      description: 'What a two-way range in km or s stands for',
    }),
  ),
  raDec: optional(
    Choice(['astrometric', 'apparent'], {
      description:
        'Astrometric angles are measured against the catalogue places of stars, and differ from apparent ones by the yearly aberration of up to 20″',
    }),
  ),
});
export type Tracking = Static<typeof Tracking>;

export const TrackingMapping = Strict(
  {
    name: Name,
    time: TimeColumn,
    taggedAt: Choice(['receive', 'transmit']),
    stationColumn: optional(Column),
    station: optional(Text('In place of stationColumn, the station of every row')),
    measurements: Type.Array(
      Strict({
        type: Choice([
          ...(['range', 'one-way-range', 'doppler', 'one-way-doppler'] as const),
          ...(['frequency', 'two-way-frequency', 'uplink-frequency'] as const),
          ...(['azimuth', 'elevation', 'right-ascension', 'declination'] as const),
        ]),
        column: Column,
        unit: Choice(['m', 'km', 's', 'm/s', 'km/s', 'Hz', 'deg', 'rad', 'h']),
        where: optional(
          Strict({ column: Column, equals: Text('In any letter case') }, { description: 'Which rows hold it' }),
        ),
        countS: nonNegative('Required for Doppler and received frequencies; 0 if they are instantaneous', {
          maximum: 86400,
        }),
        countTaggedAt: optional(Choice(['start', 'middle', 'end'], { description: 'Required with a count' })),
        modulus: positive("Of a range, in the column's unit"),
        turnaround: optional(
          Type.Array(Type.Integer({ minimum: 1 }), {
            minItems: 2,
            maxItems: 2,
            description: 'Required for a two-way frequency: the numerator and the denominator',
          }),
        ),
        frame: optional(
          Choice(['GCRF', 'EME2000', 'MOD', 'TOD', 'TEME'], {
            description: 'Required for right ascension and declination',
          }),
        ),
      }),
      { minItems: 1, maxItems: 32 },
    ),
  },
  { description: 'What the columns of tracking in CSV hold' },
);
export type TrackingMapping = Static<typeof TrackingMapping>;
