import { FRAMES, THIRD_BODIES, TIME_SCALES } from '@alidade/astro';
import Type from 'typebox';
import { Choice, Id, Nullable, optional, Strict, Time, Utc, Vector, Warnings } from '../common.ts';
import { AuxiliaryVersions, EarthOrientationStatus } from '../products.ts';
import type { Route } from './route.ts';

const Day = Type.String({ description: 'A date' });
const COVERAGE = {
  leapSeconds: Strict({ taiMinusUtcS: Type.Integer(), since: Day, validUntil: Nullable(Day) }),
  earthOrientation: Strict({ observedUntil: Day, predictedUntil: Day }),
  planetaryEphemeris: Strict({ name: Type.String(), start: Day, stop: Day }),
  spaceWeather: Nullable(Strict({ start: Day, observedUntil: Nullable(Day), stop: Day })),
};

const AT = { time: Time('ISO 8601, in the given scale'), scale: optional(Choice(TIME_SCALES, { default: 'UTC' })) };
const read = { method: 'GET', service: 'mission', role: 'reader', tag: 'Time, frames and sky' } as const;
const upload = {
  ...read,
  method: 'POST',
  role: 'operator',
  statuses: [201],
  response: Strict({ id: Id, ...COVERAGE, warnings: Warnings }),
} as const;
const Matrix = Type.Array(Type.Array(Type.Number()));

export const skyRoutes = {
  getAuxiliary: {
    ...read,
    url: '/v1/auxiliary',
    scope: 'shared',
    summary: 'Say what the auxiliary data in force covers',
    response: Strict({ ...COVERAGE, uploads: AuxiliaryVersions }),
  },
  uploadLeapSeconds: {
    ...upload,
    url: '/v1/auxiliary/leap-seconds',
    summary: 'Replace the leap seconds',
    file: "The IERS's Leap_Second.dat, or leap-seconds.list",
  },
  uploadEarthOrientation: {
    ...upload,
    url: '/v1/auxiliary/earth-orientation',
    summary: 'Add Earth-orientation data',
    file: 'IERS finals2000A.all, .data or .daily',
  },
  uploadPlanetaryEphemeris: {
    ...upload,
    url: '/v1/auxiliary/planetary-ephemeris',
    summary: 'Replace the planetary ephemeris',
    file: 'A binary SPK file, such as de440s.bsp',
  },
  uploadSpaceWeather: {
    ...upload,
    url: '/v1/auxiliary/space-weather',
    summary: 'Add F10.7 and Ap, for drag',
    file: "CelesTrak's space-weather file as CSV or text, a forecast table of NASA Marshall, or CSV with the columns date, f107 and ap",
  },
  uploadGravityField: {
    ...upload,
    url: '/v1/auxiliary/gravity-fields',
    summary: 'Add a gravity field, which a force model can then name by its id',
    file: 'An ICGEM file (.gfc), fully normalised',
    response: Strict({
      id: Id,
      name: Type.String(),
      degree: Type.Integer({ description: 'Terms beyond 150 are not used' }),
      variesInTime: Type.Boolean(),
    }),
  },
  convertTime: {
    ...read,
    url: '/v1/time',
    scope: 'shared',
    summary: 'Give one instant in every time scale',
    query: Strict(AT),
    response: Strict({
      utc: Utc,
      tai: Type.String(),
      tt: Type.String(),
      tdb: Type.String(),
      gps: Type.String(),
      ut1: Type.String(),
      taiNs: Type.String(),
      earthOrientation: EarthOrientationStatus,
    }),
  },
  getFrameRotation: {
    ...read,
    url: '/v1/frames/rotation',
    scope: 'shared',
    summary: 'Give the rotation between two frames',
    query: Strict({ from: Choice(FRAMES), to: Choice(FRAMES), ...AT }),
    response: Strict({
      utc: Utc,
      matrix: Type.Unsafe<number[][]>({
        ...Matrix,
        description: "Takes a vector's components in `from` to those in `to`",
      }),
      ratePerS: Type.Unsafe<number[][]>({
        ...Matrix,
        description: 'velocity(to) = matrix × velocity(from) + ratePerS × position(from)',
      }),
      earthOrientation: EarthOrientationStatus,
    }),
  },
  getBodyState: {
    ...read,
    url: '/v1/bodies/:body',
    scope: 'shared',
    summary: 'Give the geometric state of the Sun, the Moon or a planet, in Earth-centred GCRF',
    params: Strict({ body: Choice(THIRD_BODIES) }),
    query: Strict(AT),
    response: Strict({ utc: Utc, positionKm: Vector(), velocityKmS: Vector(), planetaryEphemeris: Type.String() }),
  },
} as const satisfies Record<string, Route>;
