// The words by which commands name routes.
import type { Item, Method, PathFor } from '@alidade/api/client';
import type { FileKind } from '@alidade/formats/recognise';

export type Call = { [M in Method]: { readonly method: M; readonly path: PathFor<M> } }[Method];
export type Kinds<Entry extends Call = Call> = Readonly<Record<string, Entry>>;

export const get = (path: PathFor<'get'>): Call => ({ method: 'get', path });
export const put = (path: PathFor<'put'>): Call => ({ method: 'put', path });
export const post = (path: PathFor<'post'>): Call => ({ method: 'post', path });
export const remove = (path: PathFor<'delete'>): Call => ({ method: 'delete', path });

type Column<P extends PathFor<'get'>> = (keyof Item<P> & string) | `${keyof Item<P> & string}.${string}`;
export type Listing = Call & { readonly columns: readonly string[] };
const table = <P extends PathFor<'get'>>(path: P, ...columns: Column<P>[]): Listing => ({ ...get(path), columns });

const SPAN = ['id', 'start', 'stop'] as const;
const VERSIONS = ['version', 'validFrom', 'createdBy', 'createdAt'] as const;
export const EVENT_COLUMNS = ['seq', 'at', 'actor', 'spacecraft', 'type', 'subject'] as const;

export const LISTS = {
  spacecraft: table('/v1/spacecraft', 'name', 'version', 'document.description'),
  stations: table('/v1/stations', 'name', 'version', 'document.latitudeDeg', 'document.longitudeDeg'),
  jobs: table('/v1/jobs', 'id', 'spacecraft', 'type', 'state', 'progress', 'createdAt'),
  uploads: table('/v1/uploads', 'id', 'spacecraft', 'kind', 'bytes', 'withdrawn', 'createdAt'),
  alerts: table('/v1/alerts', 'id', 'spacecraft', 'kind', 'severity', 'state', 'message'),
  orbits: table('/v1/spacecraft/{sc}/orbits', ...SPAN, 'source'),
  fits: table('/v1/spacecraft/{sc}/fits', ...SPAN, 'converged', 'used', 'rejected', 'normalisedRms'),
  plans: table('/v1/spacecraft/{sc}/plans', 'id', 'state', 'epoch', 'totalDeltaVMps', 'method'),
  pointing: table('/v1/spacecraft/{sc}/pointing', ...SPAN, 'method', 'samples', 'flagged'),
  studies: table('/v1/spacecraft/{sc}/studies', ...SPAN, 'runs', 'lost'),
  'launch-windows': table('/v1/spacecraft/{sc}/launch-windows', ...SPAN),
  comparisons: table('/v1/spacecraft/{sc}/comparisons', ...SPAN, 'compared', 'normalisedRms'),
  slews: table('/v1/spacecraft/{sc}/slews', ...SPAN, 'peakRateDegPerS'),
  stale: table('/v1/spacecraft/{sc}/stale', ...SPAN, 'kind', 'stale.0.detail'),
  parameters: table('/v1/spacecraft/{sc}/parameters', 'name', 'unit', 'path'),
  passes: table('/v1/orbits/{id}/passes', 'station', 'start', 'stop'),
  'current-orbits': table('/v1/spacecraft/{sc}/current-orbit/versions', 'version', 'orbit', 'createdBy', 'createdAt'),
  'spacecraft-versions': table('/v1/spacecraft/{sc}/versions', ...VERSIONS),
  'station-versions': table('/v1/stations/{name}/versions', ...VERSIONS),
  audit: table('/v1/audit', ...EVENT_COLUMNS),
  webhooks: table('/v1/webhooks', 'id', 'spacecraft', 'state', 'after', 'url'),
  deliveries: table('/v1/webhooks/{id}/deliveries', 'at', 'event', 'attempt', 'outcome', 'status', 'error'),
  'webhook-hosts': table('/v1/webhook-hosts', 'host', 'createdBy', 'createdAt'),
  tokens: table('/v1/tokens', 'id', 'name', 'role', 'createdAt', 'revokedAt'),
} satisfies Kinds<Listing>;

export const FLEET = table(
  '/v1/fleet',
  'name',
  'currentOrbit.determinedUntil',
  'nextBurn.ignition',
  'draftBurn.ignition',
  'newestPointing.stop',
  'runningJobs',
  'queuedJobs',
);

export const DESCRIPTIONS: Kinds = {
  spacecraft: get('/v1/spacecraft/{sc}'),
  station: get('/v1/stations/{name}'),
  job: get('/v1/jobs/{id}'),
  upload: get('/v1/uploads/{id}'),
  alert: get('/v1/alerts/{id}'),
  orbit: get('/v1/orbits/{id}'),
  state: get('/v1/orbits/{id}/state'),
  fit: get('/v1/fits/{id}'),
  plan: get('/v1/plans/{id}'),
  pointing: get('/v1/pointing/{id}'),
  grade: get('/v1/pointing/{id}/grade'),
  'attitude-sources': get('/v1/spacecraft/{sc}/attitude/sources'),
  study: get('/v1/studies/{id}'),
  'launch-window': get('/v1/launch-windows/{id}'),
  comparison: get('/v1/comparisons/{id}'),
  slew: get('/v1/slews/{id}'),
  lineage: get('/v1/products/{id}/lineage'),
  'upload-lineage': get('/v1/uploads/{id}/lineage'),
  'current-orbit': get('/v1/spacecraft/{sc}/current-orbit'),
  propellant: get('/v1/spacecraft/{sc}/propellant'),
  calibration: get('/v1/spacecraft/{sc}/calibration'),
  'clock-correlation': get('/v1/spacecraft/{sc}/clock-correlation'),
  'star-corrections': get('/v1/spacecraft/{sc}/star-catalogue/corrections'),
  rules: get('/v1/spacecraft/{sc}/rules'),
  automation: get('/v1/spacecraft/{sc}/automation'),
  webhook: get('/v1/webhooks/{id}'),
  token: get('/v1/token'),
  auxiliary: get('/v1/auxiliary'),
};

export const CONFIGURATIONS: Kinds = {
  spacecraft: put('/v1/spacecraft/{sc}'),
  station: put('/v1/stations/{name}'),
  rules: put('/v1/spacecraft/{sc}/rules'),
  'current-orbit': put('/v1/spacecraft/{sc}/current-orbit'),
  propellant: put('/v1/spacecraft/{sc}/propellant'),
  calibration: put('/v1/spacecraft/{sc}/calibration'),
  'star-corrections': put('/v1/spacecraft/{sc}/star-catalogue/corrections'),
};

export const UPLOADS: Kinds = {
  orbit: post('/v1/spacecraft/{sc}/orbits'),
  tracking: post('/v1/spacecraft/{sc}/tracking'),
  attitude: post('/v1/spacecraft/{sc}/pointing'),
  telemetry: post('/v1/spacecraft/{sc}/telemetry'),
  samples: post('/v1/spacecraft/{sc}/samples'),
  'packet-definition': put('/v1/spacecraft/{sc}/packet-definition'),
  'star-catalogue': put('/v1/spacecraft/{sc}/star-catalogue'),
  'clock-correlation': post('/v1/spacecraft/{sc}/clock-correlation'),
  'off-loadings': post('/v1/spacecraft/{sc}/off-loadings'),
  'leap-seconds': post('/v1/auxiliary/leap-seconds'),
  'earth-orientation': post('/v1/auxiliary/earth-orientation'),
  'gravity-field': post('/v1/auxiliary/gravity-fields'),
  'space-weather': post('/v1/auxiliary/space-weather'),
  'planetary-ephemeris': post('/v1/auxiliary/planetary-ephemeris'),
} satisfies Record<FileKind | 'planetary-ephemeris', Call>;

/** The downloads that are also answered at a list of times. */
export const AT_TIMES: Kinds = {
  attitude: post('/v1/pointing/{id}/attitude'),
  beams: post('/v1/pointing/{id}/beams'),
  instrument: post('/v1/pointing/{id}/instruments/{name}'),
  'joined-attitude': post('/v1/spacecraft/{sc}/attitude'),
  'joined-beams': post('/v1/spacecraft/{sc}/beams'),
  'joined-instrument': post('/v1/spacecraft/{sc}/instruments/{name}'),
};

export const DOWNLOADS: Kinds = {
  ephemeris: get('/v1/orbits/{id}/ephemeris'),
  state: get('/v1/orbits/{id}/state'),
  predictions: get('/v1/orbits/{id}/predictions'),
  residuals: get('/v1/fits/{id}/residuals'),
  plan: get('/v1/plans/{id}'),
  runs: get('/v1/studies/{id}/runs'),
  'launch-window': get('/v1/launch-windows/{id}'),
  attitude: get('/v1/pointing/{id}/attitude'),
  beams: get('/v1/pointing/{id}/beams'),
  instrument: get('/v1/pointing/{id}/instruments/{name}'),
  'joined-attitude': get('/v1/spacecraft/{sc}/attitude'),
  'joined-beams': get('/v1/spacecraft/{sc}/beams'),
  'joined-instrument': get('/v1/spacecraft/{sc}/instruments/{name}'),
  table: get('/v1/pointing/{id}/tables/{name}'),
  comparison: get('/v1/comparisons/{id}/errors'),
  slew: get('/v1/slews/{id}/profile'),
  tracking: get('/v1/spacecraft/{sc}/tracking'),
  parameter: get('/v1/spacecraft/{sc}/parameters/{name}'),
  'packet-definition': get('/v1/spacecraft/{sc}/packet-definition'),
  'star-catalogue': get('/v1/spacecraft/{sc}/star-catalogue'),
  upload: get('/v1/uploads/{id}/content'),
};
