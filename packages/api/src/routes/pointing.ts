import { Choice, Id, optional, PageOf, Strict, Utc, Warnings } from '../common.ts';
import { PointingSummary } from '../pointing-products.ts';
import { ProductOf } from '../products.ts';
import { ById, list, read, ROWS, upload } from './route.ts';
import type { Route } from './route.ts';

const pointing = { service: 'pointing', tag: 'Pointing' } as const;

export const pointingRoutes = {
  uploadAttitude: {
    ...pointing,
    ...upload,
    url: '/v1/spacecraft/:sc/pointing',
    summary: 'Upload an attitude history, such as a commanded one',
    description: 'Its id serves wherever that of a pointing product does.',
    file: 'An AEM in KVN or XML',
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
    url: '/v1/pointing/:id/attitude',
    summary: 'Get the attitude, with its sigmas and flags',
    params: ById,
    query: Strict({ ...ROWS, format: optional(Choice(['csv', 'aem'], { default: 'csv' })) }),
    downloads: ['text/csv', 'text/plain'],
  },
} as const satisfies Record<string, Route>;
