import { ARCSEC, quat } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataLines, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const folder = 'attitude-real/packets-jpss1';
const decoded = dataTable(`${folder}/decoded.csv.gz`);
const packets = dataFile(`${folder}/J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1`);

const utcOf = (day, ms, us) =>
  `${new Date(Date.UTC(1958, 0, 1 + Number(day)) + Number(ms)).toISOString().slice(0, -1)}${us.padStart(3, '0')}000Z`;

async function load(name, configuration, definition = 'jpss1_geolocation_xtce_v1.xml') {
  await api.put(`/v1/spacecraft/${name}`, configuration);
  await api.put(`/v1/spacecraft/${name}/packet-definition`, dataFile(`${folder}/${definition}`));
  expect(await api.post(`/v1/spacecraft/${name}/telemetry`, packets)).toMatchObject({
    packets: 7200,
    duplicates: 0,
    idle: 0,
    unknownApid: 0,
    truncatedBytes: 0,
  });
}

beforeAll(() => load('jpss1', example('jpss1')));

test('every field of every packet decodes to the value that space_packet_parser gives', async () => {
  const times = decoded.map((row) => utcOf(row.DOY, row.MSEC, row.USEC));
  for (const name of Object.keys(decoded[0])) {
    const rows = await api.table(`/v1/spacecraft/jpss1/parameters/${name}`);
    expect(
      rows.map((row) => Number(row.value)),
      name,
    ).toEqual(decoded.map((row) => Number(row[name])));
    expect(rows.map((row) => row.utc)).toEqual(times);
  }
});

test('with no configuration, and with the other container hierarchy, the values come in order of arrival', async () => {
  await load('bare', {}, 'contrived_inheritance_structure.xml');
  const rows = await api.table('/v1/spacecraft/bare/parameters/ADGPSPOSX');
  expect(rows.map((row) => [row.utc, Number(row.value)])).toEqual(decoded.map((row) => ['', Number(row.ADGPSPOSX)]));
});

test("the spacecraft's own quaternions are a pointing product, at their own times", async () => {
  const { product, method } = await api.run('pointing.reconstruct', 'jpss1', {});
  expect(method).toBe('onboard');
  const rows = await api.table(`/v1/pointing/${product}/attitude`);
  expect(rows.map((row) => row.utc)).toEqual(decoded.map((row) => utcOf(row.ADAET2DAY, row.ADAET2MS, row.ADAET2US)));
  expect(new Set(rows.map((row) => `${row.sigma_x_arcsec}|${row.flags}`))).toEqual(new Set(['|0']));

  // They are given in J2000, which the frame bias turns by 23.1 mas from ICRF.
  const own = decoded.map((row) => quat.normalise([1, 2, 3, 4].map((i) => Number(row[`ADCFAQ${i}`]))));
  const offsets = rows.map((row, i) => (1000 * Math.hypot(...quat.difference(own[i], quaternionOf(row)))) / ARCSEC);
  expect(figure("JPSS-1, from the packets' J2000 quaternions, mas", Math.max(...offsets))).toBeCloseTo(23.15, 1);
  expect(Math.min(...offsets)).toBeCloseTo(23.15, 1);
  expect(rows.every((row, i) => i === 0 || quat.dot(quaternionOf(row), quaternionOf(rows[i - 1])) > 0)).toBe(true);
  expect(dataLines(await api.get(`/v1/pointing/${product}/attitude?format=aem`)).map(({ values }) => values)).toEqual(
    rows.map(quaternionOf),
  );
});

test("through our frames, the body's z axis points at the GPS position's geodetic nadir", async () => {
  const { product } = await api.run('pointing.reconstruct', 'jpss1', {});
  const angles = [];
  for (const row of decoded.filter((_, i) => i % 400 === 7)) {
    const time = utcOf(row.ADAET1DAY, row.ADAET1MS, row.ADAET1US);
    const [attitude] = await api.table(`/v1/pointing/${product}/attitude?start=${time}&stop=${time}`);
    const { matrix } = await api.get(`/v1/frames/rotation?from=GCRF&to=ITRF&time=${time}`);
    const toIcrf = quat.toMatrix(quaternionOf(attitude));
    const down = matrix.map((line) => line[0] * toIcrf[2] + line[1] * toIcrf[5] + line[2] * toIcrf[8]);
    const [x, y, z] = ['X', 'Y', 'Z'].map((axis) => Number(row[`ADGPSPOS${axis}`]));
    // The normal to WGS84 through a point about 830 km up, to well under a thousandth of a degree.
    const normal = [x, y, z / (1 - (0.00669438 * 6385e3) / (6385e3 + 830e3))];
    angles.push(
      (Math.acos(-down.reduce((sum, value, i) => sum + value * normal[i], 0) / Math.hypot(...normal)) * 180) / Math.PI,
    );
  }
  expect(figure('JPSS-1, body z from geodetic nadir, deg', Math.max(...angles))).toBeLessThan(0.015);
});
