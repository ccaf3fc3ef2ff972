import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { plusDays } from '../support/orbits.ts';
import { dataFile, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
let fixes;

/** One orbit of NOAA-20's GPS fixes, which are Earth-fixed, as an OEM. */
beforeAll(async () => {
  const lines = dataTable('attitude-real/packets-jpss1/decoded.csv.gz')
    .filter((_, i) => i % 10 === 0 && i <= 6090)
    .map((row) => {
      const time =
        new Date(Date.UTC(1958, 0, 1 + Number(row.ADAET1DAY)) + Number(row.ADAET1MS)).toISOString().slice(0, -1) +
        row.ADAET1US.padStart(3, '0');
      return [
        time,
        ...['POS', 'VEL'].flatMap((kind) => ['X', 'Y', 'Z'].map((axis) => row[`ADGPS${kind}${axis}`] / 1000)),
      ];
    });
  const metadata = `OBJECT_NAME = noaa\nOBJECT_ID = noaa\nCENTER_NAME = EARTH\nREF_FRAME = ITRF\nTIME_SYSTEM = UTC\nSTART_TIME = ${lines[0][0]}\nSTOP_TIME = ${lines.at(-1)[0]}`;
  await api.put('/v1/spacecraft/noaa', { tracking: { positionSigmaM: 5 }, estimation: { arcDays: 0.071 } });
  fixes = await api.uploadOrbit(
    'noaa',
    `CCSDS_OEM_VERS = 2.0\nMETA_START\n${metadata}\nMETA_STOP\n${lines.map((line) => line.join(' ')).join('\n')}`,
  );
});

const rmsM = async (gravity) =>
  1000 *
  (await api.run('orbit.determine', 'noaa', { apriori: fixes, ephemeris: fixes, forceModel: { gravity } }))
    .positionRmsKm;

test("one orbit of NOAA-20's GPS fixes fits with EGM96, and far better than with J2", async () => {
  const withEgm96 = await rmsM({ model: 'harmonics', degree: 20 });
  expect(figure('NOAA-20 with EGM96 20x20, m RMS', withEgm96)).toBeLessThan(12);
  expect(figure('NOAA-20 with EGM96 70x70, m RMS', await rmsM({ model: 'harmonics', degree: 70 }))).toBeLessThan(12);
  expect(figure('NOAA-20 with J2, m RMS', await rmsM({ model: 'j2' }))).toBeGreaterThan(3 * withEgm96);
});

test.each([
  ['JGM3.gfc', 'JGM3', 70, false],
  ['eigen-6s-truncated.gfc', 'EIGEN-6S', 20, true],
])('so it does with %s by upload', async (file, name, degree, variesInTime) => {
  const { id, ...field } = await api.post('/v1/auxiliary/gravity-fields', dataFile(`orbit-real/aux/gravity/${file}`));
  expect(field).toEqual({ name, degree, variesInTime });
  expect(await rmsM({ model: 'harmonics', degree: 20, field: id })).toBeLessThan(12);
  const input = {
    orbit: fixes,
    stop: '2021-04-10',
    forceModel: { gravity: { model: 'harmonics', degree: degree + 1, field: id } },
  };
  expect((await api.failure('orbit.propagate', 'noaa', input)).detail).toContain(
    `${name} goes only to degree ${degree}`,
  );
  await api.post(`/v1/uploads/${id}/withdraw`);
  expect((await api.failure('orbit.propagate', 'noaa', input)).field).toBe('input.forceModel.gravity.field');
});

test("NOAA-20's fixes come from its packets, with the example's configuration alone", async () => {
  const folder = 'attitude-real/packets-jpss1';
  await api.put('/v1/spacecraft/jpss1', example('jpss1'));
  await api.put('/v1/spacecraft/jpss1/packet-definition', dataFile(`${folder}/jpss1_geolocation_xtce_v1.xml`));
  const packets = await api.post(
    '/v1/spacecraft/jpss1/telemetry',
    dataFile(`${folder}/J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1`),
  );
  const { start } = await api.get(`/v1/orbits/${fixes}`);
  const apriori = await api.uploadOrbit('jpss1', await api.get(`/v1/orbits/${fixes}/state?time=${start}&format=opm`));

  const fit = await api.run('orbit.determine', 'jpss1', { apriori, stop: plusDays(start, 0.0705) });
  expect(fit).toMatchObject({ used: 6092, rejected: 0 });
  expect(figure('NOAA-20 from its packets, m RMS', 1000 * fit.positionRmsKm)).toBeLessThan(12);
  expect(fit.warnings).toContainEqual(expect.stringContaining('not independent'));
  const all = await api.run('orbit.determine', 'jpss1', { apriori });
  expect(all.used + all.rejected).toBe(7200);

  await api.post(`/v1/uploads/${packets.id}/withdraw`);
  expect((await api.failure('orbit.determine', 'jpss1', { apriori })).code).toBe('no-data');
});
