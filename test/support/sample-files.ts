// A sample of every kind of file that is read: its parser, its route, and where what it brought is served.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { ALL_TIME, parseUtc, PlanetaryEphemeris } from '@alidade/astro';
import * as formats from '@alidade/formats';
import { bundledSky, readEarthOrientation, readLeapSeconds } from '@alidade/platform/compute';
import { segmentState } from '@alidade/trajectory';
import { npyFile } from './npy.ts';
import { packet } from './packet-definitions.ts';

const sky = bundledSky();
const own = (path) => readFileSync(new URL(`../../${path}`, import.meta.url));
export const fixture = (name) => own(`packages/formats/src/fixtures/${name}`);

const time = { column: 'time', scale: 'UTC' };
const TRACKING = {
  ...{ name: 'dish', time, taggedAt: 'receive', stationColumn: 'station' },
  measurements: [
    { type: 'range', column: 'range_km', unit: 'km' },
    { type: 'doppler', column: 'doppler_km_s', unit: 'km/s', countS: 0 },
    { type: 'azimuth', column: 'azimuth_deg', unit: 'deg' },
  ],
};
const SAMPLES = { time, parameters: ['volts', 'count'].map((column) => ({ name: column, column })) };
const DATASETS = [
  {
    time: { dataset: '/tracker/time', scale: 'GPS', countsFrom: { epoch: '2018-01-01T00:00:18', unit: 's' } },
    parameters: [{ name: 'Q{i}', dataset: '/tracker/q' }],
  },
  { time: { dataset: '/power/utc', scale: 'UTC' }, parameters: [{ name: 'V', dataset: '/power/volts' }] },
];
const CLOCK = { scale: 'TAI', epoch: '2020-01-01', fields: [{ parameter: 'RATE', unit: 's' }] };
export const SAMPLE_SPACECRAFT = {
  ...{ aliases: ['SAMPLESAT'], naifId: -19, trackingMappings: [TRACKING] },
  ...{ sampleMappings: { power: SAMPLES }, hdf5Mappings: { l1: { groups: DATASETS } } },
};

const data = (k) => [2, k % 3, 0, 10 * k, k, 0x42, 40 + k, 0, 0, 7, 8];
const PACKETS = Array.from({ length: 12 }, (_, k) =>
  packet(5, data(k), { count: k, flags: k < 9 ? 3 : [1, 0, 2][k - 9] }),
);

/** Every value of every parameter, but those that the packets do not have. */
function decode(definition, packets, clock?) {
  const chunk = { bytes: Buffer.concat(packets), arrivals: Uint32Array.from(packets.keys()) };
  const table = formats.PacketTable.of([chunk], [{ ...ALL_TIME, value: { definition, clock } }], sky);
  return formats.packetParameters(definition).map(({ path }) => {
    table.instants(path, sky);
    table.columns([path]);
    return [table.times, table.values(path).length];
  });
}

function readPackets(bytes) {
  const { definition } = formats.readPacketDefinition(fixture('fields.csv'));
  const matcher = formats.ContainerMatcher.of(definition);
  const starts = new formats.Framer((...place) => matcher.fills(...place)).frame(bytes, false);
  const packets = Array.from(starts, (at) => bytes.subarray(at, at + 7 + bytes.readUInt16BE(at + 4)));
  return packets.length > 0 ? decode(definition, packets, CLOCK) : [];
}

function readOrbit(bytes, id = '-19') {
  const file = formats.readOrbitFile(bytes, sky, (names) => names.includes(id));
  const states = file.orbit.segments.flatMap((segment) =>
    [0n, 1n, 3n].map((k) => segmentState(segment, segment.start + (k * (segment.stop - segment.start)) / 3n, sky)),
  );
  return { file, states };
}

/** A missing sample is NaN in memory, and is served as an empty cell. */
const withoutMissing = ({ columns, ...rest }) => [rest, columns.map(({ values }) => values.filter((x) => x === x))];

const parameters = (names) => () => names.map((name) => `spacecraft/{sc}/parameters/${name}`);
const kind = (route, read, served = () => [], more = {}) => ({ method: 'POST', route, read, served, ...more });
const orbit = kind('spacecraft/{sc}/orbits', readOrbit, ({ id }) =>
  ['', '/ephemeris', '/ephemeris?view=keplerian', '/ephemeris?format=oem', '/state', '/state?format=opm'].map(
    (part) => `orbits/${id}${part}`,
  ),
);
const attitude = kind(
  'spacecraft/{sc}/pointing',
  (bytes) => formats.readAttitudeFile(bytes, sky),
  ({ id }) => ['', '/attitude', '/attitude?format=aem'].map((part) => `pointing/${id}${part}`),
);
const tracking = (read) => kind('spacecraft/{sc}/tracking', read, () => ['spacecraft/{sc}/tracking']);
const tdm = tracking((bytes) => formats.readTdm(bytes, sky));
const definition = kind(
  'spacecraft/{sc}/packet-definition',
  (bytes) => decode(formats.readPacketDefinition(bytes).definition, PACKETS),
  () => ['spacecraft/{sc}/parameters', ...parameters(['TEMP', 'RATE', 'MODE'])()],
  { method: 'PUT', after: ['spacecraft/{sc}/telemetry', Buffer.concat(PACKETS)] },
);
const auxiliary = (name, read) =>
  kind(`auxiliary/${name}`, read, () => ['auxiliary', 'frames/rotation?from=ITRF&to=GCRF&time=2020-06-01'], {
    isShared: true,
  });
const weather = auxiliary('space-weather', (bytes) => formats.readSpaceWeather(bytes, sky));
const finals = gunzipSync(own('packages/astro/data/finals2000A.txt.gz')).toString();

function readPlanets(bytes) {
  const ephemeris = new PlanetaryEphemeris(bytes);
  const at = parseUtc('2020-06-01', sky.leapSeconds);
  return [
    ephemeris.coverage(['sun', 'moon']),
    ephemeris.geocentricState('sun', at),
    ephemeris.geocentricState('moon', at),
  ];
}

const KINDS = [
  [orbit, 'state.opm', 'state.opm.xml', 'ephemeris.oem', 'ephemeris.oem.xml', 'vectors.horizons.txt', 'types.bsp'],
  [{ ...orbit, isSlow: true }, 'elements.tle', 'elements.omm', 'elements.json', 'elements.csv'],
  [attitude, 'attitude.aem', 'attitude.aem.xml', 'attitude.apm', 'attitude.apm.xml'],
  [tdm, 'tracking.tdm', 'tracking.tdm.xml'],
  [tracking((bytes) => formats.readTrackingTable(bytes, TRACKING, 'SAMPLESAT', sky)), 'tracking.csv'],
  [definition, 'fields.csv', 'packets.xtce.xml'],
  [weather, 'weather.csv', 'weather.txt', 'forecast.txt'],
  [auxiliary('gravity-fields', formats.readIcgem), 'field.gfc'],
  [
    kind('spacecraft/{sc}/off-loadings?frame=RTN', (bytes) => formats.readOffLoadings(bytes, { frame: 'RTN' }, sky)),
    'off-loadings.csv',
  ],
  [
    kind(
      'spacecraft/{sc}/samples',
      (bytes) => withoutMissing(formats.readSampleTable(bytes, SAMPLES, sky)),
      parameters(['volts', 'count']),
    ),
    'samples.csv',
  ],
  [
    kind(
      'spacecraft/{sc}/clock-correlation',
      (bytes) => formats.correlate([{ source: 'it', pairs: formats.readClockPairs(bytes, sky) }]),
      () => ['spacecraft/{sc}/clock-correlation'],
    ),
    'clock-pairs.csv',
  ],
  [
    kind('spacecraft/{sc}/star-catalogue', formats.readStarCatalogue, () => ['spacecraft/{sc}/star-catalogue'], {
      method: 'PUT',
    }),
    'stars.csv',
  ],
];

const GPS = { scale: 'GPS', unit: 's', epoch: '1980-01-06' };
function readTimes(bytes, options) {
  if (!formats.isNpy(bytes)) return formats.readTextTimes(bytes, options, sky);
  const array = formats.npyTimes(bytes, options);
  const values = bytes.subarray(array.offset);
  return formats.readNpyTimes(values.subarray(0, values.length & ~7), 0, array, sky.leapSeconds);
}

const times = (name, file, options = {}) => ({
  ...kind(`spacecraft/{sc}/attitude?${new URLSearchParams(options)}`, (bytes) => readTimes(bytes, options)),
  ...{ name, bytes: Buffer.from(file), before: ['POST', 'spacecraft/{sc}/pointing', fixture('attitude.aem')] },
});

export const SAMPLE_FILES = [
  times('times.csv', 'keV;utc\n1,5;2020-06-01 12:00:01,5\n2;1 Jun 2020 12:00:02\n3;2020-153T13:00:03+01:00\n'),
  times('times.txt', '# GPS\n1275048019.5\n1275048020.25\n', GPS),
  times('times.json', '["2020-06-01T12:00:01.5Z", "2020-06-01T12:00:02"]'),
  times('seconds.npy', npyFile('<f8', [1275048019.5, 1275048020.25]), GPS),
  times('dates.npy', npyFile('<M8[ms]', [1591012801500n, 1591012802000n])),
  {
    ...kind(
      'spacecraft/{sc}',
      (bytes) => void formats.parseJson(formats.decodeText(bytes), 'invalid-input'),
      () => ['spacecraft/{sc}'],
    ),
    ...{ name: 'spacecraft.json', method: 'PUT', bytes: own('examples/altimeter/spacecraft.json') },
  },
  ...KINDS.flatMap(([each, ...names]) => names.map((name) => ({ ...each, name, bytes: fixture(name) }))),
  ...['-1', '-2', '-3', '-9', '-12', '-18', '-21'].map((id) => ({
    ...{ name: `types.bsp, type ${-id}`, bytes: fixture('types.bsp') },
    read: (bytes) => readOrbit(bytes, id),
  })),
  {
    ...kind('spacecraft/{sc}/telemetry', readPackets, parameters(['TEMP', 'LOG', 'RATE', 'REST', 'MODE'])),
    ...{ name: 'packets', bytes: Buffer.concat(PACKETS) },
    before: ['PUT', 'spacecraft/{sc}/packet-definition', fixture('fields.csv')],
  },
  {
    ...kind('spacecraft/{sc}/samples', undefined, parameters(['Q0', 'V'])),
    ...{ name: 'telemetry.h5', bytes: own('test/fixtures/telemetry.h5') },
  },
  {
    ...auxiliary('leap-seconds', readLeapSeconds),
    ...{ name: 'Leap_Second.dat', bytes: own('packages/astro/data/Leap_Second.dat') },
  },
  {
    ...auxiliary('earth-orientation', (bytes) => readEarthOrientation(bytes, sky.leapSeconds)),
    ...{ name: 'finals2000A.txt', bytes: Buffer.from(/^20 531 (?:.*\n){4}/m.exec(finals)[0]) },
  },
  { ...auxiliary('planetary-ephemeris', readPlanets), name: 'planets.bsp', bytes: fixture('planets.bsp') },
];
