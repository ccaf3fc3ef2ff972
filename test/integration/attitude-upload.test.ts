import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { quat, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder, useInstance } from '../support/instance.ts';
import { aem, quaternionOf } from '../support/orbits.ts';
import { readParquet, tableInBoth } from '../support/parquet.ts';
import { TUMBLER, uploadTumble } from '../support/tumble.ts';

const { api } = useInstance();
const url = '/v1/spacecraft/sat/pointing';
beforeAll(() => api.put('/v1/spacecraft/sat', {}));

const rowsOf = async (file, query = '') => api.table(`/v1/pointing/${(await api.post(url, file)).id}/attitude${query}`);
const T = '2023-01-01T00:00';
/** The quaternion of the ZXZ angles 10°, 20° and 30°. */
const Q = [0.17101, -0.030154, 0.336824, 0.925417];
const inXml = (type, state) =>
  `<aem version="2.0"><body><segment><metadata><REF_FRAME_A>ICRF</REF_FRAME_A><REF_FRAME_B>SC_BODY</REF_FRAME_B><TIME_SYSTEM>UTC</TIME_SYSTEM><START_TIME>${T}</START_TIME><STOP_TIME>${T}</STOP_TIME><ATTITUDE_TYPE>${type}</ATTITUDE_TYPE></metadata><data><attitudeState><s><EPOCH>${T}</EPOCH>${state}</s></attitudeState></data></segment></body></aem>`;

test.each([
  aem([[`${T} ${Q.join(' ')}`]]),
  aem([[`${T} -80 70 30 1`]], { ATTITUDE_TYPE: 'SPIN' }),
  aem([[`${T} 10 20 30`]], { ATTITUDE_TYPE: 'EULER_ANGLE', EULER_ROT_SEQ: 'ZXZ' }),
  aem([[`${T} -30 -20 -10 1 1 1`]], { ATTITUDE_TYPE: 'EULER_ANGLE/RATE', EULER_ROT_SEQ: '313', ATTITUDE_DIR: 'B2A' }),
  aem([[`${T} ${-Q[3]} ${Q.slice(0, 3).join(' ')}`]], {
    QUATERNION_TYPE: 'FIRST',
    REF_FRAME_A: 'SC_BODY_1',
    REF_FRAME_B: 'ICRF',
  }),
  inXml('QUATERNION', `<quaternion><QC>${Q[3]}</QC><Q1>${Q[0]}</Q1><Q2>${Q[1]}</Q2><Q3>${Q[2]}</Q3></quaternion>`),
])('one attitude reads the same in every form (%#)', async (file) => {
  expect(vec3.norm(quat.difference(quaternionOf((await rowsOf(file))[0]), Q))).toBeLessThan(2e-6);
});

test('an AEM keeps its gaps and its useable span, and comes back from our own download', async () => {
  const turned = (second, degrees) =>
    `${T}:${second} 0 0 ${Math.sin((degrees * Math.PI) / 360)} ${Math.cos((degrees * Math.PI) / 360)}`;
  const file = aem([
    [turned('00', 0), turned(10, 10)],
    [turned(10, 30), turned(20, 40)],
    [turned(30, 50), turned(40, 60)],
  ]).replace('STOP_TIME', `USEABLE_START_TIME = ${T}:05\nSTOP_TIME`);
  const angles = (rows) => rows.map((row) => row.qz && Math.round((Math.asin(row.qz) * 360) / Math.PI));
  expect(angles(await rowsOf(file, '?step=5'))).toEqual([5, 30, 35, 40, '', 50, 55, 60]);
  const ours = await api.get(`/v1/pointing/${(await api.post(url, file)).id}/attitude?format=aem`);
  expect(angles(await rowsOf(ours, '?step=5'))).toEqual([5, 30, 35, 40, '', 50, 55, 60]);
});

test.each([
  [aem([[`${T} 0 0 0 2`]]), /length must be 1/],
  [aem([[`${T} 0 0 1`]]), /4 numbers/],
  [aem([[`${T} 0 0 0 1`]], { QUATERNION_TYPE: '' }), /QUATERNION_TYPE/],
  [aem([[`${T} 0 0 0 1`]], { ATTITUDE_TYPE: 'TUMBLE' }), /ATTITUDE_TYPE is "TUMBLE"/],
  [aem([[`${T} 0 0 0 1`]], { REF_FRAME_B: 'STARTRACKER_2' }), /SC_BODY/],
  [aem([[`${T} 0 0 0 1`, `${T} 0 0 0 1`]]), /not later/],
])('a faulty AEM is refused with its line (%#)', async (file, cause) => {
  expect(await api.refusal('POST', url, file)).toMatchObject({
    detail: expect.stringMatching(cause),
    line: expect.any(Number),
  });
});

test('Parquet has exact times, nulls in a gap, and its units, frame and provenance', async () => {
  await api.put('/v1/spacecraft/tumbler', TUMBLER);
  const id = await uploadTumble(api, 'tumbler', [
    [99, 101, 1],
    [103, 104, 1],
  ]);
  await tableInBoth(api, `/v1/pointing/${id}/instruments/Wide camera?step=0.7`);
  const { rows, facts } = await readParquet(api, `/v1/pointing/${id}/attitude?step=1.000000001`);
  expect(rows[1]).toMatchObject({ utc: '2016-12-31T23:59:60.000000001Z', tai_ns: 1861920036000000001n, flags: 0 });
  expect(rows[3]).toMatchObject({ qw: null, sigma_x_arcsec: null, flags: 1 });
  expect(facts).toMatchObject({ frame: 'ICRF', units: { cov_xy_arcsec2: 'arcsec**2' }, products: [{ id }] });
});

test('a C-kernel has an interval for each stretch, and comes with its text kernels in an archive', async () => {
  await api.put('/v1/spacecraft/spinner', TUMBLER);
  // A quarter turn about x, and then 0.2 rad about the body's z, which lies along -y.
  const line = (second, turn) =>
    `${T}:${second} ${quat.turn([Math.SQRT1_2, 0, 0, Math.SQRT1_2], [0, 0, turn]).join(' ')}`;
  const file = aem([
    [line('00', 0), line(10, 0.2)],
    [line(20, 0), line(30, 0.2)],
  ]);
  const path = `/v1/pointing/${(await api.post('/v1/spacecraft/spinner/pointing', file)).id}/attitude?format=`;
  const ck = await api.bytes(`${path}ck`);
  const summaryAt = 1024 * (ck.readInt32LE(76) - 1) + 24;
  const [frame, base, type, hasRates, first, last] = [0, 1, 2, 3, 4, 5].map((k) =>
    ck.readInt32LE(summaryAt + 16 + 4 * k),
  );
  expect([frame, base, type, hasRates]).toEqual([-77000, 1, 3, 1]);
  const values = Array.from({ length: last - first + 1 }, (_, k) => ck.readDoubleLE(8 * (first - 1 + k)));
  expect(values.slice(0, 7)).toEqual(
    [Math.SQRT1_2, -Math.SQRT1_2, 0, 0, 0, -0.02, 0].map((x) => expect.closeTo(x, 12)),
  );
  // In microseconds of TAI from 1958: the starts of the intervals, with their margins, and then the two counts.
  expect(values.slice(-4)).toEqual([2051222437e6 - 2, 2051222457e6 - 2, 2, 8]);

  const folder = scratchFolder();
  execFileSync('tar', ['-x', '-C', folder], { input: await api.bytes(`${path}spice`) });
  expect(readdirSync(folder)).toHaveLength(5);
  for (const format of ['ck', 'sclk', 'fk', 'lsk', 'mk']) {
    const { headers, text } = await api.send('GET', path + format);
    const [, name] = /filename="(.*)"/.exec(headers.get('content-disposition'));
    expect(readFileSync(join(folder, name), 'utf8')).toBe(text);
  }
  const frames = await api.get(`${path}fk`);
  expect(frames.match(/^\s*\\begindata/gm)).toHaveLength(1);
  expect(frames).toMatch(/^# \\begindata$.*^FRAME_SPINNER_WIDE_CAMERA_2 = -77002$/ms);
  await api.put('/v1/spacecraft/spinner', { ...TUMBLER, instruments: TUMBLER.instruments.slice(1) });
  expect(await api.get(`${path}fk`)).toBe(frames);
  expect(await api.refusal('GET', `${path}ck&step=1`)).toMatchObject({ field: 'step' });
  expect(await api.refusal('GET', `${path}ck&start=${T}:12&stop=${T}:13`)).toMatchObject({ code: 'no-data' });
});
