import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import { optional, Reference, Strict, Time, Utc, Warnings } from '../common.ts';
import { MESSAGE_STYLE } from '../messages.ts';
import { Provenance } from '../products.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

export const orbitFitTle = jobSpec({
  type: 'orbit.fit-tle',
  service: 'orbit',
  summary: 'Fits a TLE and an OMM to an orbit about the Earth, and gives their largest error',
  input: Strict({
    orbit: Reference('orbit', 'The orbit to fit'),
    start: optional(Time("Also the epoch. By default the start of the orbit's span")),
    stop: optional(Time("By default the end of the orbit's span")),
    drag: optional(
      Type.Boolean({
        description:
          'Whether B* is fitted. By default it is if the orbit comes below 2000 km. It needs three revolutions',
      }),
    ),
    omm: optional(
      Strict({ encoding: MESSAGE_STYLE.encoding, version: optional(Type.Number({ enum: [2, 3], default: 2 })) }),
    ),
  }),
  defaults: {},
  result: Strict({
    tle: Type.Array(Type.String(), { description: 'The two lines' }),
    omm: Type.String({ description: 'The same elements' }),
    epoch: Utc,
    start: Utc,
    stop: Utc,
    largestErrorKm: Type.Number({ description: 'From the orbit to SGP4 with the digits as written, over the span' }),
    largestErrorTime: Utc,
    rmsErrorKm: Type.Number(),
    largestPointingErrorDeg: Type.Number({
      description: 'A bound for any station: the error over the height, where that ratio is largest',
    }),
    warnings: Warnings,
    provenance: Provenance,
  }),
  excess: ({ start, stop }, seconds) =>
    start && stop && seconds(start, stop) > LIMITS.tleFitDays * 86_400
      ? ['stop', `a TLE is fitted to at most ${LIMITS.tleFitDays} days`]
      : undefined,
  example: { orbit: EXAMPLE_ID },
});
