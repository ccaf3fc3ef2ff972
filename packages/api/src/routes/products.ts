import Type from 'typebox';
import { Choice, Id, Name, nonNegative, optional, PageOf, Strict, Time, Utc, Warnings } from '../common.ts';
import { Exclusion } from '../exclusion.ts';
import { CovarianceAxes, MESSAGE_STYLE, STATE_AXES } from '../messages.ts';
import {
  EphemerisView,
  FitSummary,
  OffLoadingList,
  OrbitState,
  OrbitSummary,
  OtherObjects,
  ProductOf,
} from '../products.ts';
import { ById, BySpacecraft, list, read, ROWS, TABLE_TYPES, TableFormat, upload } from './route.ts';
import type { Route } from './route.ts';

const orbit = { service: 'orbit', tag: 'Orbits' } as const;
const WHOSE = {
  spacecraft: optional(
    Type.String({ ...Name, description: 'Needed if the id is "current". The orbit of another is refused' }),
  ),
};
const JsonOrOpm = optional(Choice(['json', 'opm'], { default: 'json' }));

export const productRoutes = {
  uploadOrbit: {
    ...orbit,
    ...upload,
    url: '/v1/spacecraft/:sc/orbits',
    summary: 'Upload an orbit',
    file: 'OPMs, OEMs or OMMs in KVN or XML, OMMs in JSON or CSV, a JPL Horizons vector table, an SPK file, or TLEs',
    response: Strict({
      id: Id,
      source: Type.String(),
      start: Utc,
      stop: Utc,
      otherObjects: OtherObjects,
      warnings: Warnings,
    }),
  },
  uploadTracking: {
    ...orbit,
    ...upload,
    url: '/v1/spacecraft/:sc/tracking',
    summary: 'Upload tracking data',
    file: 'A TDM in KVN or XML, or CSV for which the spacecraft has a mapping',
    query: Strict({
      mapping: optional(
        Type.String({ ...Name, description: 'For CSV, if the spacecraft has several trackingMappings' }),
      ),
    }),
    response: Strict({
      id: Id,
      measurements: Type.Integer({ description: 'Those that are new, or have a new value' }),
      duplicates: Type.Integer(),
      superseded: Type.Integer({ description: 'Of the measurements, those that replace an earlier value' }),
      otherObjects: OtherObjects,
      start: Utc,
      stop: Utc,
      warnings: Warnings,
    }),
  },
  getTracking: {
    ...orbit,
    ...read,
    url: '/v1/spacecraft/:sc/tracking',
    summary: 'Get the stored tracking as a TDM',
    description: 'Each measurement comes once, with its newest value, whether or not it has been excluded from fits.',
    params: BySpacecraft,
    query: Strict({
      start: optional(Time('By default the first measurement')),
      stop: optional(Time('Included. By default the last measurement')),
      format: optional(Choice(['tdm'])),
      ...MESSAGE_STYLE,
    }),
    downloads: ['text/plain', 'application/xml'],
  },
  addExclusion: {
    ...orbit,
    ...upload,
    url: '/v1/spacecraft/:sc/exclusions',
    summary: 'Keep some measurements out of all later fits',
    description: 'It is listed and withdrawn like an upload, of the kind exclusion.',
    body: Exclusion,
    response: Strict({ id: Id, ...Exclusion.properties }),
  },
  uploadOffLoadings: {
    ...orbit,
    ...upload,
    url: '/v1/spacecraft/:sc/off-loadings',
    summary: 'Upload a list of wheel off-loadings, which every later integration applies',
    description: 'One at the same instant as an earlier one replaces it.',
    file: 'CSV with the columns utc, dv1_mps, dv2_mps and dv3_mps, and optionally delta_mass_kg and sigma_mps',
    query: Strict({
      frame: Choice(['GCRF', 'EME2000', 'RTN', 'TNW']),
      sigmaMps: nonNegative('Of each component, for rows that give none. With 0 they are exact', { maximum: 100 }),
    }),
    response: Strict({ id: Id, ...OffLoadingList.properties, warnings: Warnings }),
  },
  listOrbits: {
    ...orbit,
    ...list,
    url: '/v1/spacecraft/:sc/orbits',
    summary: "List a spacecraft's orbits, newest first",
    response: PageOf(ProductOf(OrbitSummary)),
  },
  getOrbit: {
    ...orbit,
    ...read,
    url: '/v1/orbits/:id',
    summary: 'Describe an orbit',
    params: ById,
    query: Strict(WHOSE),
    response: ProductOf(OrbitSummary),
  },
  getEphemeris: {
    ...orbit,
    ...read,
    url: '/v1/orbits/:id/ephemeris',
    summary: 'Get the states of an orbit',
    params: ById,
    query: Strict({
      ...WHOSE,
      ...ROWS,
      format: optional(Choice(['csv', 'parquet', 'oem', 'spk'], { default: 'csv' })),
      ...STATE_AXES,
      view: optional(EphemerisView),
      covariance: optional(CovarianceAxes),
      ...MESSAGE_STYLE,
    }),
    downloads: [...TABLE_TYPES, 'text/plain', 'application/xml', 'application/octet-stream'],
  },
  getPredictions: {
    ...orbit,
    ...read,
    url: '/v1/orbits/:id/predictions',
    summary: "Get a station's azimuth, elevation, range, Doppler and Doppler rate",
    params: ById,
    query: Strict({
      ...WHOSE,
      station: Name,
      ...ROWS,
      step: optional(Type.Number({ minimum: 1e-3, maximum: 1e10, default: 60, description: 'In seconds' })),
      link: optional(
        Choice(['down', 'up', 'two-way', 'geometric'], {
          default: 'down',
          description:
            'Times are those of reception at the station, or for up, of transmission. A geometric one has no light time',
        }),
      ),
      frequencyHz: optional(
        Type.Number({
          exclusiveMinimum: 0,
          maximum: 1e16,
          description: 'That which would be received at rest. With it, CSV has the Doppler shift in Hz',
        }),
      ),
      refraction: optional(
        Type.Boolean({ default: false, description: 'Whether a standard atmosphere raises the elevation' }),
      ),
      visibleOnly: optional(
        Type.Boolean({ default: false, description: "Leaves out the times below the station's horizon" }),
      ),
      format: optional(Choice(['csv', 'parquet', 'tdm'], { default: 'csv' })),
      ...MESSAGE_STYLE,
    }),
    downloads: [...TABLE_TYPES, 'text/plain', 'application/xml'],
  },
  listPasses: {
    ...orbit,
    ...read,
    url: '/v1/orbits/:id/passes',
    summary: 'List the passes over the stations, for up to a week',
    description: 'The elevation is geometric, as in the job orbit.events.',
    params: ById,
    query: Strict({
      ...WHOSE,
      start: ROWS.start,
      stop: optional(Time('By default a day later, or the end of the span')),
      station: optional(Type.String({ ...Name, description: 'By default all' })),
    }),
    response: Strict({
      start: Utc,
      stop: Utc,
      items: Type.Array(
        Strict({
          station: Name,
          start: Utc,
          stop: Utc,
          rises: Type.Boolean({ description: 'False if it is under way where the search or the orbit begins' }),
          sets: Type.Boolean({ description: 'False if it goes on where the search or the orbit ends' }),
        }),
      ),
      warnings: Warnings,
    }),
  },
  getOrbitState: {
    ...orbit,
    ...read,
    url: '/v1/orbits/:id/state',
    summary: 'Get one state with its covariance',
    params: ById,
    query: Strict({
      ...WHOSE,
      time: optional(Time('By default the end of the span')),
      format: JsonOrOpm,
      ...STATE_AXES,
      covariance: optional(CovarianceAxes),
      ...MESSAGE_STYLE,
    }),
    response: OrbitState,
    downloads: ['text/plain', 'application/xml'],
  },
  listFits: {
    ...orbit,
    ...list,
    url: '/v1/spacecraft/:sc/fits',
    summary: "List a spacecraft's fits, failed ones included",
    response: PageOf(ProductOf(FitSummary)),
  },
  getFit: {
    ...orbit,
    ...read,
    url: '/v1/fits/:id',
    summary: "Get a fit's iterations, estimates and covariance",
    description: "A fit has its job's id.",
    params: ById,
    response: ProductOf(FitSummary),
  },
  getResiduals: {
    ...orbit,
    ...read,
    url: '/v1/fits/:id/residuals',
    summary: "Get a fit's residuals",
    params: ById,
    query: Strict({ format: TableFormat }),
    downloads: TABLE_TYPES,
  },
} as const satisfies Record<string, Route>;
