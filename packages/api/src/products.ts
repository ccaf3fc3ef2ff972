import { EOP_STATUSES } from '@alidade/astro';
import Type from 'typebox';
import type { Static, TObject, TProperties } from 'typebox';
import {
  Choice,
  Id,
  LocalOrInertial,
  Name,
  Nullable,
  optional,
  Strict,
  Timestamp,
  Utc,
  Vector,
  Warnings,
} from './common.ts';
import { ForceModel } from './spacecraft.ts';

export const EarthOrientationStatus = Choice(EOP_STATUSES, {
  description: 'The worst that the Earth-orientation data is over the span',
});

export const SpaceWeatherStatus = optional(
  Choice(['observed', 'predicted'], {
    description: 'The worst that the uploaded space weather is over the span, if drag uses it',
  }),
);

export const AuxiliaryVersions = Strict(
  {
    leapSeconds: Nullable(Id),
    earthOrientation: Type.Array(Id),
    planetaryEphemeris: Nullable(Id),
    spaceWeather: Type.Array(Id),
  },
  { description: "The uploads that were in force. Without one, the release's bundled data was" },
);
export type AuxiliaryVersions = Static<typeof AuxiliaryVersions>;

const PacketLookup = Strict({
  start: Utc,
  stop: Utc,
  containers: Type.Array(Type.String()),
  conditions: Type.Array(Type.String(), { description: 'Containers whose last packets before the span count too' }),
  parameters: optional(Type.Array(Type.String(), { description: 'Any later container that has one counts too' })),
  digest: Type.String({ description: 'Of what was found' }),
});
export type PacketLookup = Static<typeof PacketLookup>;

/** In what the sender of a file is told. */
export const OtherObjects = optional(
  Type.Array(Type.String(), {
    description: "The file's names for what is not this spacecraft. Rules use it only once it is confirmed",
  }),
);

export const Provenance = Strict({
  software: Type.String(),
  node: Type.String(),
  createdBy: Type.String(),
  requestId: Type.String(),
  job: optional(
    Strict({ id: Id, type: Type.String(), input: Type.Unknown(), seed: Type.Integer(), asOfEvent: Type.Integer() }),
  ),
  configuration: Type.Array(Strict({ kind: Type.String(), name: Name, version: Type.Integer() })),
  uploads: Type.Array(Id),
  products: Type.Array(Id),
  auxiliary: AuxiliaryVersions,
  packets: optional(
    Type.Array(PacketLookup, { description: 'Where it looked for packets. A change there makes it stale' }),
  ),
});
export type Provenance = Static<typeof Provenance>;

const PRODUCT = {
  id: Id,
  spacecraft: Name,
  start: Utc,
  stop: Utc,
  createdAt: Timestamp,
  withdrawn: Type.Boolean(),
  provenance: Provenance,
};
export const ProductOf = <P extends TProperties>(summary: TObject<P>): TObject<typeof PRODUCT & P> =>
  Strict({ ...PRODUCT, ...summary.properties });

export const Manoeuvre = Strict({
  epoch: Type.String({ ...Utc, description: 'Of a finite burn, its middle' }),
  deltaVMps: Vector(),
  frame: LocalOrInertial({ description: 'GCRF for every burn that has been applied' }),
  deltaMassKg: Type.Number(),
  durationS: optional(Type.Number()),
  steered: optional(
    Strict(
      { frame: Choice(['RTN', 'TNW']), deltaVMps: Vector() },
      { description: 'For a finite burn that followed these axes: what it gave along them' },
    ),
  ),
  plans: optional(
    Type.Array(Type.String(), {
      description: "The plan that it comes from: its id, with /2 and so on for the plan's later burns",
    }),
  ),
  offLoading: optional(Type.Boolean({ description: 'Set if it comes from a list of wheel off-loadings' })),
  unannounced: optional(
    Type.Boolean({ description: 'Set if a fit found it. Its mass is then not known, and is taken as zero' }),
  ),
});
export type Manoeuvre = Static<typeof Manoeuvre>;

export const OffLoadingList = Strict({
  offLoadings: Type.Array(
    Strict({
      epoch: Utc,
      frame: LocalOrInertial(),
      deltaVMps: Vector(),
      deltaMassKg: Type.Number(),
      sigmaMps: Type.Number(),
    }),
  ),
});
export type OffLoadingList = Static<typeof OffLoadingList>;

const VEHICLE = {
  massKg: optional(Type.Number()),
  solarAreaM2: optional(Type.Number()),
  cr: optional(Type.Number()),
  solarScale: optional(Type.Number({ description: 'What a fit has multiplied the solar pressure on plates by' })),
  dragAreaM2: optional(Type.Number()),
  cd: optional(Type.Number()),
};

export const OrbitSummary = Strict({
  source: Choice(['OPM', 'OEM', 'OMM', 'Horizons', 'TLE', 'SPK', 'prediction', 'solution', 'joined', 'design']),
  pieces: optional(
    Type.Array(Strict({ orbit: Id, start: Utc, stop: Utc }), { description: 'What a joined orbit is made of' }),
  ),
  forceModel: optional(ForceModel),
  ...VEHICLE,
  hasCovariance: Type.Boolean(),
  failedGates: optional(Type.Array(Type.String(), { description: 'Of a solution that failed its quality gates: how' })),
  otherObjects: OtherObjects,
  predictedFrom: optional(Type.String({ description: 'In UTC: from then on, no measurement or given state holds it' })),
  manoeuvres: Type.Array(Manoeuvre, { description: 'The burns within the span' }),
  pendingManoeuvres: Type.Array(Manoeuvre, {
    description: 'The burns that a propagation from the end of the span will apply',
  }),
  earthOrientation: EarthOrientationStatus,
  spaceWeather: SpaceWeatherStatus,
  planetaryEphemeris: Type.String(),
  warnings: Warnings,
});
export type OrbitSummary = Static<typeof OrbitSummary>;

/** It stands for a spacecraft's current orbit wherever an orbit's id is asked for. */
export const CURRENT = 'current';

export const CurrentOrbit = Strict({
  orbit: Id,
  restores: optional(Type.Integer({ description: 'After a roll-back, the version that it went back to' })),
  refreshes: optional(Type.Integer({ description: 'After a change of burns, the version that was predicted again' })),
});
export type CurrentOrbit = Static<typeof CurrentOrbit>;

export const EphemerisView = Choice(['cartesian', 'keplerian', 'sun-earth-rotating'], {
  default: 'cartesian',
  description: 'An OEM is always Cartesian',
});
export type EphemerisView = Static<typeof EphemerisView>;

export const OrbitState = Strict({
  epoch: Utc,
  positionKm: Vector(),
  velocityKmS: Vector(),
  covariance: Nullable(Type.Array(Type.Array(Type.Number()), { description: '6×6, in km and km/s' })),
  ...VEHICLE,
  warnings: Warnings,
});
export type OrbitState = Static<typeof OrbitState>;

export * from './fits.ts';
