import Type from 'typebox';
import type { TObject, TSchema } from 'typebox';
import { Name, PageOf, PAGING_BY_NAME, Strict, Timestamp } from '../common.ts';
import { Spacecraft } from '../spacecraft.ts';
import { Station } from '../station.ts';
import { BySpacecraft, VERSION, VERSIONED_PUT, VersionQuery } from './route.ts';
import type { Route } from './route.ts';

const STAMP = { ...VERSION, createdBy: Type.String(), createdAt: Timestamp };
const VersionOf = <T extends TSchema>(document: T): TObject<typeof STAMP & { document: T }> =>
  Strict({ ...STAMP, document });
const ByName = Strict({ name: Name });
const read = { method: 'GET', service: 'mission', role: 'reader', tag: 'Configuration' } as const;
const write = { ...VERSIONED_PUT, service: 'mission', tag: 'Configuration', response: Strict(VERSION) } as const;
const ETAG = 'It answers with the document as it was sent, and the version as the ETag.';

export const configurationRoutes = {
  putStation: {
    ...write,
    url: '/v1/stations/:name',
    summary: 'Store a version of a station',
    params: ByName,
    body: Station,
  },
  getStation: {
    ...read,
    url: '/v1/stations/:name',
    scope: 'shared',
    summary: 'Get a station',
    description: ETAG,
    params: ByName,
    query: VersionQuery,
    response: Station,
  },
  listStations: {
    ...read,
    url: '/v1/stations',
    scope: 'shared',
    summary: 'List the stations',
    query: Strict(PAGING_BY_NAME),
    response: PageOf(VersionOf(Station)),
  },
  listStationVersions: {
    ...read,
    url: '/v1/stations/:name/versions',
    scope: 'shared',
    summary: "List a station's versions",
    params: ByName,
    response: Strict({ items: Type.Array(VersionOf(Station)) }),
  },
  putSpacecraft: {
    ...write,
    url: '/v1/spacecraft/:sc',
    summary: 'Store a version of a spacecraft',
    params: BySpacecraft,
    body: Spacecraft,
  },
  getSpacecraft: {
    ...read,
    url: '/v1/spacecraft/:sc',
    summary: 'Get a spacecraft',
    description: ETAG,
    params: BySpacecraft,
    query: VersionQuery,
    response: Spacecraft,
  },
  listSpacecraft: {
    ...read,
    url: '/v1/spacecraft',
    scope: 'list',
    summary: 'List the spacecraft',
    query: Strict(PAGING_BY_NAME),
    response: PageOf(VersionOf(Spacecraft)),
  },
  listSpacecraftVersions: {
    ...read,
    url: '/v1/spacecraft/:sc/versions',
    summary: "List a spacecraft's versions",
    params: BySpacecraft,
    response: Strict({ items: Type.Array(VersionOf(Spacecraft)) }),
  },
} as const satisfies Record<string, Route>;
