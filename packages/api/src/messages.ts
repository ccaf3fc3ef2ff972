import { FRAMES, ORBIT_CENTRES } from '@alidade/astro';
import Type from 'typebox';
import { Choice, optional } from './common.ts';

/** How a CCSDS message is written. */
export const MESSAGE_STYLE = {
  encoding: optional(
    Choice(['kvn', 'xml', 'ndm'], {
      description: 'Of a CCSDS message: KVN by default, XML, or XML within a combined message',
    }),
  ),
  version: optional(
    Type.Number({ enum: [1, 2, 3], description: 'Of a CCSDS message. By default 2, and 1 for the AEM and the APM' }),
  ),
};

export const STATE_AXES = {
  frame: optional(Choice(FRAMES, { default: 'GCRF' })),
  centre: optional(Choice(ORBIT_CENTRES, { default: 'earth' })),
};

export const CovarianceAxes = Choice(['RTN', 'TNW', 'inertial'], {
  description:
    "The axes of the covariance. An OEM has one at every point only if this is given. Inertial ones are the frame's own, or GCRF for an Earth-fixed frame",
});
