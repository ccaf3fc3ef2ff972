import Type from 'typebox';
import { optional, Strict, Time, Vector, Warnings } from '../common.ts';
import type { Route } from './route.ts';

const FieldPoint = Strict({
  time: optional(Time('ISO 8601; UTC unless it has a zone. Give this or decimalYear')),
  decimalYear: optional(Type.Number({ description: 'Such as 2025.5' })),
  latitudeDeg: Type.Number({ minimum: -90, maximum: 90, description: 'Geodetic, on WGS84' }),
  longitudeDeg: Type.Number({ minimum: -360, maximum: 360, description: 'To the east' }),
  heightM: Type.Number({ minimum: -20_000, maximum: 1e10, description: 'Above the WGS84 ellipsoid' }),
});

const FIELD = {
  northNt: Type.Number(),
  eastNt: Type.Number(),
  downNt: Type.Number({ description: "Along the ellipsoid's normal" }),
  horizontalNt: Type.Number(),
  totalNt: Type.Number(),
  declinationDeg: Type.Number({ description: 'East of north' }),
  inclinationDeg: Type.Number({ description: 'Below the horizon' }),
  itrfNt: Vector('In Earth-fixed axes'),
};
const ABOUT = { model: Type.String(), warnings: Warnings };

const field = { service: 'telemetry', tag: 'Telemetry', url: '/v1/geomagnetic-field', scope: 'shared' } as const;

export const geomagneticRoutes = {
  getGeomagneticField: {
    ...field,
    method: 'GET',
    role: 'reader',
    summary: "Get the Earth's magnetic field at a place and time",
    query: FieldPoint,
    response: Strict({ ...FIELD, ...ABOUT }),
  },
  computeGeomagneticField: {
    ...field,
    method: 'POST',
    role: 'operator',
    summary: "Get the Earth's magnetic field at many places and times",
    description: 'Nothing is stored. The items are in the order of the points.',
    body: Strict({ points: Type.Array(FieldPoint, { minItems: 1, maxItems: 10_000 }) }),
    response: Strict({ items: Type.Array(Strict(FIELD)), ...ABOUT }),
  },
} as const satisfies Record<string, Route>;
