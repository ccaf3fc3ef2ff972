import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { barycentreShift, parseUtc, PlanetaryEphemeris } from '@alidade/astro';
import { ARCSEC, median, quat, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { beforeAll, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { dataLines, positionOf, quaternionOf } from '../support/orbits.ts';
import { DATA, dataFile, dataTable, dataText, figure } from '../support/reference-data.ts';

const { api } = useInstance();
beforeAll(() => api.put('/v1/spacecraft/any', {}));

const filesIn = (folder) => readdirSync(join(DATA, 'orbit-real', folder)).map((name) => `orbit-real/${folder}/${name}`);
const routeFor = (path) =>
  `/v1/spacecraft/any/${/tdm/i.test(path) ? 'tracking' : /A[EP]M/.test(path) ? 'pointing' : 'orbits'}`;

/** Why a valid file may be refused. docs/formats.md lists each of these. */
const UNSUPPORTED =
  /an orbit about "MARS|TIME_SYSTEM is "(MRT|GMST)"|TIMETAG_REF is TRANSMIT|must be SC_BODY|useable span|segment overlaps|observer table/;

test.each(
  ['ccsds/opm', 'ccsds/oem', 'ccsds/tdm', 'ccsds/aem', 'ccsds/apm', 'tracking/doppler', 'l2-ephemerides'].flatMap(
    filesIn,
  ),
)('%s is read, or refused for a named feature', async (path) => {
  const { status, json } = await api.send('POST', routeFor(path), dataFile(path));
  if (/nasa_|esoc_|doppler|jwst|bsp/.test(path) || status < 300) expect(status, json.detail).toBe(201);
  else expect(json).toMatchObject({ status: 422, detail: expect.stringMatching(UNSUPPORTED) });
});

test.each(filesIn('ccsds/invalid'))('%s is refused with its line', async (path) => {
  const { status, detail, line } = await api.refusal('POST', routeFor(path), dataFile(path));
  expect(status).toBeLessThan(500);
  expect(line).toBeGreaterThan(1);
  // Most of these are about Mars, which must not be what they are refused for.
  expect(detail).not.toMatch(/orbit about|SC_BODY/);
});

test.each([
  ['LEO_60s', 'LEO_10s', 10],
  ['GEO_60s', 'GEO_20s', 20],
])('interpolating %s gives %s', async (coarse, fine, step) => {
  const id = await api.uploadOrbit('any', dataFile(`orbit-real/ccsds/oem/pyoem_${coarse}.oem`));
  const rows = await api.table(`/v1/orbits/${id}/ephemeris?step=${step}`);
  const truth = dataLines(dataText(`orbit-real/ccsds/oem/pyoem_${fine}.oem`));
  expect(rows).toHaveLength(truth.length);
  expect(1000 * Math.max(...rows.map((row, i) => vec3.distance(positionOf(row), truth[i].values)))).toBeLessThan(0.1);
});

test('a table that is corrected for light time agrees with the geometric one, as its source says', async () => {
  const [corrected, geometric] = await Promise.all(
    ['jwst_sun_icrf_lt_2022-10.horizons.txt', 'jwst_ssb_ecliptic_2021-2025.horizons.txt.gz'].map(async (name) => {
      const id = await api.uploadOrbit('any', dataFile(`orbit-real/l2-ephemerides/${name}`));
      return api.table(`/v1/orbits/${id}/ephemeris?start=2022-02-01&stop=2022-08-31&step=86400`);
    }),
  );
  // They rest on different orbit solutions. SOURCES.md gives 0.9 km, and 15000 km without the correction.
  expect(median(corrected.map((row, i) => vec3.distance(positionOf(row), positionOf(geometric[i]))))).toBeLessThan(1);
});

test('one attitude is the same as a quaternion, as Euler angles and as a spin', async () => {
  const [first, ...others] = await Promise.all(
    ['quaternion', 'euler-angles', 'spin'].map(async (name) => {
      const { id } = await api.post(
        '/v1/spacecraft/any/pointing',
        dataFile(`orbit-real/ccsds/apm/orekit_APM-${name}.xml`),
      );
      return quaternionOf((await api.table(`/v1/pointing/${id}/attitude`))[0]);
    }),
  );
  for (const other of others) expect(vec3.norm(quat.difference(first, other))).toBeLessThan(1e-12);
});

test("Cassini's attitude, sent as samples, comes back between them as SPICE interpolates it", async () => {
  const parameters = ['w', 'x', 'y', 'z'].map((part) => ({ name: part, column: `q_${part}` }));
  const quaternion = { x: 'x', y: 'y', z: 'z', w: 'w' };
  await api.put('/v1/spacecraft/cassini', {
    sampleMappings: { records: { time: { column: 'utc', scale: 'UTC' }, parameters } },
    sensors: [{ name: 'own', type: 'onboard-attitude', quaternion, frame: 'GCRF', direction: 'from-inertial' }],
  });
  await api.post('/v1/spacecraft/cassini/samples', dataFile('attitude-real/spice-cassini/records.csv.gz'));
  const { product } = await api.run('pointing.reconstruct', 'cassini', {});
  const angles = [];
  for (const row of dataTable('attitude-real/spice-cassini/interpolated.csv')) {
    const [ours] = await api.table(`/v1/pointing/${product}/attitude?start=${row.utc}&stop=${row.utc}`);
    // SPICE's matrix takes J2000 to the body, and ours is its transpose.
    const toInertial = [1, 2, 3].flatMap((i) => [1, 2, 3].map((j) => Number(row[`c${j}${i}`])));
    expect(ours.qw, row.utc).not.toBe('');
    angles.push(vec3.norm(quat.difference(quat.fromMatrix(toInertial), quaternionOf(ours))) / ARCSEC);
  }
  expect(angles).toHaveLength(50);
  expect(figure('Cassini against SPICE, arcsec', Math.max(...angles))).toBeLessThan(0.1);
});

test("the shift between DE421's and DE440's barycentres is known to about 0.1 km", () => {
  const [de421, de440] = [
    bundledSky().ephemeris,
    new PlanetaryEphemeris(dataFile('orbit-real/aux/planets/de440s_2000_2030.bsp')),
  ];
  for (let year = 2001; year <= 2030; year++) {
    const time = parseUtc(`${year}-05-17`, bundledSky().leapSeconds);
    const sunOf = (ephemeris) =>
      vec3.sub(ephemeris.geocentricState('sun', time), ephemeris.geocentricState('solar-system-barycentre', time));
    expect(vec3.distance(vec3.add(sunOf(de440), barycentreShift('DE441', 'DE421', time)), sunOf(de421))).toBeLessThan(
      110,
    );
  }
});

test('the IERS files load, and agree with the bundled ones', async () => {
  const path = '/v1/frames/rotation?from=ITRF&to=GCRF&time=2016-12-31T23:59:60.5';
  const bundled = await api.get(path);
  expect(
    (await api.post('/v1/auxiliary/leap-seconds', dataFile('orbit-real/aux/time/Leap_Second.dat'))).leapSeconds
      .taiMinusUtcS,
  ).toBe(37);
  await api.post('/v1/auxiliary/earth-orientation', dataFile('orbit-real/aux/eop/finals2000A_from2009.txt.gz'));
  expect(await api.get(path)).toEqual(bundled);
  const problem = await api.refusal(
    'POST',
    '/v1/auxiliary/planetary-ephemeris',
    dataFile('orbit-real/l2-ephemerides/gaia_2014-01-22.bsp'),
  );
  expect(problem).toMatchObject({ code: 'invalid-file', detail: expect.stringContaining('cannot place sun') });
});
