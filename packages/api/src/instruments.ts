import Type from 'typebox';
import type { Static } from 'typebox';
import { Name, optional, Quaternion, Strict, Time, Vector } from './common.ts';

export const Instrument = Strict({
  name: Name,
  alignments: Type.Array(
    Strict({
      validFrom: optional(Time('By default for all times')),
      instrumentToBody: Quaternion("The boresight is the instrument's z axis"),
      sigmaArcsec: optional(
        Vector("Of the alignment, about the instrument's axes. It adds to the attitude's covariance", {
          minimum: 0,
          maximum: 1e6,
        }),
      ),
    }),
    { minItems: 1, maxItems: 1000 },
  ),
});
export type Instrument = Static<typeof Instrument>;
