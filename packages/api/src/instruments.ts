import Type from 'typebox';
import type { Static } from 'typebox';
import { Name, optional, Quaternion, Strict, Time } from './common.ts';

export const Instrument = Strict({
  name: Name,
  alignments: Type.Array(
    Strict({
      validFrom: optional(Time('By default for all times')),
      instrumentToBody: Quaternion("The boresight is the instrument's z axis"),
    }),
    { minItems: 1, maxItems: 1000 },
  ),
});
export type Instrument = Static<typeof Instrument>;
