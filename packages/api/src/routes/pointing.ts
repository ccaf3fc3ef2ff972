import Type from 'typebox';
import { Choice, Id, Name, optional, PageOf, Strict, Utc, Warnings } from '../common.ts';
import { MESSAGE_STYLE } from '../messages.ts';
import { KERNEL_FORMATS, KERNEL_TYPES, PointingSummary } from '../pointing-products.ts';
import { ProductOf } from '../products.ts';
import { Calibration, StarCorrections } from '../calibration.ts';
import { JulianYear } from '../star-sensors.ts';
import {
  BUCKETS,
  ById,
  BySpacecraft,
  list,
  read,
  ROWS,
  TABLE_TYPES,
  TAGGED,
  upload,
  VERSION,
  VERSIONED_PUT,
  VersionQuery,
} from './route.ts';
import type { Route } from './route.ts';

const pointing = { service: 'pointing', tag: 'Pointing' } as const;
const put = { ...pointing, ...VERSIONED_PUT, params: BySpacecraft } as const;
const getVersion = { ...pointing, ...read, params: BySpacecraft, query: VersionQuery } as const;

export const pointingRoutes = {
  putStarCatalogue: {
    ...put,
    url: '/v1/spacecraft/:sc/star-catalogue',
    summary: 'Store a version of the star catalogue',
    query: Strict({ ...put.query.properties, epoch: JulianYear('Of the positions, if the file has no epoch column') }),
    file: 'CSV with id, ra_deg and dec_deg in ICRS, and optionally pmra_mas_yr, pmdec_mas_yr, parallax_mas, mag and epoch',
    response: Strict({ ...VERSION, stars: Type.Integer(), epoch: JulianYear('As it was given'), warnings: Warnings }),
  },
  getStarCatalogue: {
    ...getVersion,
    url: '/v1/spacecraft/:sc/star-catalogue',
    summary: 'Get the star catalogue as it was sent',
    downloads: ['application/octet-stream'],
  },
  putStarCorrections: {
    ...put,
    url: '/v1/spacecraft/:sc/star-catalogue/corrections',
    summary:
      "Store a version of the star catalogue that has the newest one's file, and these corrections in place of its own",
    body: StarCorrections,
    response: Strict(VERSION),
  },
  getStarCorrections: {
    ...getVersion,
    url: '/v1/spacecraft/:sc/star-catalogue/corrections',
    summary: 'Get the corrections of a version of the star catalogue',
    response: StarCorrections,
  },
  putCalibration: {
    ...put,
    url: '/v1/spacecraft/:sc/calibration',
    summary: "Put a version of the sensors' calibration in force",
    body: Calibration,
    response: Strict(VERSION),
  },
  getCalibration: {
    ...getVersion,
    url: '/v1/spacecraft/:sc/calibration',
    summary: "Get the sensors' calibration",
    response: Calibration,
  },
  uploadAttitude: {
    ...pointing,
    ...upload,
    url: '/v1/spacecraft/:sc/pointing',
    summary: 'Upload an attitude history, such as a commanded one',
    description: 'Its id serves wherever that of a pointing product does.',
    file: 'AEMs or APMs in KVN or XML',
    response: Strict({ id: Id, start: Utc, stop: Utc, warnings: Warnings }),
  },
  listPointing: {
    ...pointing,
    ...list,
    url: '/v1/spacecraft/:sc/pointing',
    summary: "List a spacecraft's pointing products, newest first",
    response: PageOf(ProductOf(PointingSummary)),
  },
  getPointing: {
    ...pointing,
    ...read,
    url: '/v1/pointing/:id',
    summary: 'Describe a pointing product',
    params: ById,
    response: ProductOf(PointingSummary),
  },
  getAttitude: {
    ...pointing,
    ...read,
    ...TAGGED,
    url: '/v1/pointing/:id/attitude',
    summary: 'Get the attitude, with its covariance and flags',
    description:
      "A FITS or HDF5 file also holds the product's further tables, at their own times. An APM holds the attitude at start. The format spice is a tar archive of the SPICE kernels ck, sclk, fk, lsk and mk.",
    params: ById,
    query: Strict({
      ...ROWS,
      ...BUCKETS,
      format: optional(Choice(['csv', 'parquet', 'aem', 'apm', 'fits', 'hdf5', ...KERNEL_FORMATS], { default: 'csv' })),
      frame: optional(Choice(['ICRF', 'EME2000'], { description: 'Of an AEM or an APM. By default ICRF' })),
      ...MESSAGE_STYLE,
    }),
    downloads: [
      ...TABLE_TYPES,
      'text/plain',
      'application/xml',
      'application/fits',
      'application/x-hdf5',
      ...KERNEL_TYPES,
    ],
  },
  getPointingTable: {
    ...pointing,
    ...read,
    url: '/v1/pointing/:id/tables/:name',
    summary: "Get one of a product's further tables, such as its rejected stars",
    params: Strict({ id: Id, name: Name }),
    query: Strict({
      start: ROWS.start,
      stop: ROWS.stop,
      format: optional(Choice(['csv', 'parquet', 'fits', 'hdf5'], { default: 'csv' })),
    }),
    downloads: [...TABLE_TYPES, 'application/fits', 'application/x-hdf5'],
  },
} as const satisfies Record<string, Route>;
