import Type from 'typebox';
import type { Static } from 'typebox';
import { Aliases, optional, Strict, Text } from './common.ts';

export const Station = Strict(
  {
    latitudeDeg: Type.Number({ minimum: -90, maximum: 90, description: 'Geodetic' }),
    longitudeDeg: Type.Number({ minimum: -180, maximum: 360, description: 'To the east' }),
    heightM: Type.Number({ minimum: -1000, maximum: 20000, description: 'Above the ellipsoid' }),
    minElevationDeg: optional(Type.Number({ minimum: -90, maximum: 90 })),
    aliases: Aliases,
    description: optional(Text('Free text', 2000)),
  },
  { description: 'A ground station, on WGS84 and fixed in ITRF' },
);
export type Station = Static<typeof Station>;
