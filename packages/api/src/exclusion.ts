import type { Static } from 'typebox';
import { Choice, optional, Strict, Text, Time } from './common.ts';

export const Exclusion = Strict({
  start: Time('The first time tag that is left out'),
  stop: Time('Included'),
  station: optional(Text('By default every station, and GNSS fixes')),
  type: optional(
    Choice(['range', 'doppler', 'angles', 'gnss'], {
      description: 'By default all. A received frequency counts as Doppler',
    }),
  ),
  reason: optional(Text('Free text', 2000)),
});
export type Exclusion = Static<typeof Exclusion>;
