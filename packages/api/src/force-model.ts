import { THIRD_BODIES } from '@alidade/astro';
import Type from 'typebox';
import type { Static, TSchema, TUnsafe } from 'typebox';
import {
  Choice,
  Id,
  nonNegative,
  optional,
  positive,
  Quaternion,
  Reference,
  Strict,
  Tagged,
  Time,
  Vector,
} from './common.ts';

const List = <T extends TSchema>(item: T, maxItems: number, description: string): TUnsafe<readonly Static<T>[]> =>
  Type.Unsafe<readonly Static<T>[]>(Type.Array(item, { maxItems, description }));

const Share = (description: string): Type.TNumber => Type.Number({ minimum: 0, maximum: 1, description });

const Plate = Strict({
  areaM2: Type.Number({ exclusiveMinimum: 0, maximum: 1e6 }),
  normal: optional(Vector('Outwards, in the body frame')),
  turnsAbout: optional(Vector('In place of a normal: the body axis about which it turns to face the Sun')),
  twoSided: optional(Type.Boolean({ description: 'Whether its back is exposed too, and is like its front' })),
  specular: Share('Of the light, the share that it mirrors'),
  diffuse: Share('The share that it scatters. The rest is absorbed'),
});

const Aim = Strict({
  axis: Vector('In the body frame'),
  target: Choice(['sun', 'earth', 'velocity', 'orbit-normal', 'ecliptic-north']),
});

const Attitude = Strict(
  {
    product: optional(Reference('pointing', 'A pointing product or an uploaded AEM')),
    law: optional(
      Tagged([
        Strict({ type: Type.Literal('inertial'), bodyToIcrf: Quaternion('The attitude') }),
        Strict(
          { type: Type.Literal('aligned'), primary: Aim, secondary: Aim },
          { description: 'The primary axis points at its target, and the secondary as near to its own as that allows' },
        ),
      ]),
    ),
  },
  {
    description: 'What turns the plates: the product where it has an attitude, and the law elsewhere',
    minProperties: 1,
  },
);

const NoiseFrame = Choice(['GCRF', 'RTN']);
const Correlation = Type.Number({
  minimum: 1e-3,
  maximum: 1e10,
  description: 'The time in which it forgets all but 1/e',
});
const scaling = <T extends string>(
  type: T,
): Type.TObject<{ type: Type.TLiteral<T>; sigmaFraction: Type.TNumber; correlationS: Type.TNumber }> =>
  Strict({
    type: Type.Literal(type),
    sigmaFraction: Share('Of that force, in the steady state'),
    correlationS: Correlation,
  });

const NoiseSource = Tagged([
  Strict({
    type: Type.Literal('white-acceleration'),
    frame: NoiseFrame,
    densityMpsPerRootS: Vector('How far the velocity wanders in a second, on each axis', { minimum: 0, maximum: 1 }),
  }),
  Strict({
    type: Type.Literal('acceleration'),
    frame: NoiseFrame,
    sigmaMps2: Vector('In the steady state, on each axis', { minimum: 0, maximum: 1 }),
    correlationS: Correlation,
  }),
  scaling('solar-pressure'),
  scaling('drag'),
]);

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
    solarPressure: optional(Type.Boolean({ description: "With the Earth's shadow; off by default" })),
    relativity: optional(Type.Boolean({ description: "The Earth's Schwarzschild term; off by default" })),
    drag: optional(
      Tagged(
        [
          Strict({ model: Type.Literal('none') }, { description: 'The default' }),
          Strict({
            model: Type.Literal('jacchia-1971'),
            f107: optional(
              Type.Number({
                minimum: 50,
                maximum: 400,
                description: 'A constant solar flux; by default the uploaded one',
              }),
            ),
            ap: optional(Type.Number({ minimum: 0, maximum: 400, description: 'Likewise for the geomagnetic index' })),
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
        { description: 'An acceleration that is linear in time', dependentRequired: { rateMps3: ['epoch'] } },
      ),
    ),
    plates: optional(
      List(Plate, 200, 'They take the place of the areas and of Cr. Without any, the spacecraft is a sphere'),
    ),
    attitude: optional(Attitude),
    processNoise: optional(
      List(
        NoiseSource,
        12,
        'Random forces: white, or first-order Gauss-Markov. The filter estimates them, and a covariance grows by them',
      ),
    ),
    noiseStepS: positive(
      'How long a random force is held. By default a 500th of the span, and at most a 20th of the period',
      {
        minimum: 1,
        maximum: 1e7,
      },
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
