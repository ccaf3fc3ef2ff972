import { quat, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { aem, quaternionOf } from '../support/orbits.ts';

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
