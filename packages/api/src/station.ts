import Type from 'typebox';
import type { Static } from 'typebox';
import { Aliases, optional, Strict, Text, Vector } from './common.ts';

export const Station = Strict(
  {
    latitudeDeg: Type.Number({ minimum: -90, maximum: 90, description: 'Geodetic' }),
    longitudeDeg: Type.Number({ minimum: -180, maximum: 360, description: 'To the east' }),
    heightM: Type.Number({ minimum: -1000, maximum: 20000, description: 'Above the ellipsoid' }),
    positionSigmaM: optional(
      Vector('Along x, y and z of ITRF. With it, fits estimate or consider the error of this place', {
        minimum: 0,
        maximum: 100,
      }),
    ),
    minElevationDeg: optional(Type.Number({ minimum: -90, maximum: 90 })),
    mask: optional(
      Type.Array(
        Strict({
          azimuthDeg: Type.Number({ minimum: 0, exclusiveMaximum: 360, description: 'From north through east' }),
          elevationDeg: Type.Number({ minimum: -10, maximum: 70 }),
        }),
        {
          minItems: 1,
          maxItems: 3600,
          description:
            'The horizon, by ascending azimuth, with straight lines between its points. minElevationDeg still holds where it is higher',
        },
      ),
    ),
    aliases: Aliases,
    description: optional(Text('Free text', 2000)),
  },
  { description: 'A ground station, on WGS84 and fixed in ITRF' },
);
export type Station = Static<typeof Station>;
