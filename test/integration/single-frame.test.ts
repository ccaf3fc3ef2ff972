import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';

const { api } = useInstance();
const TRUTH = quat.normalise([0.5, -0.1, 0.8, 0.02]);
const toBody = (v, q = TRUTH) => mat3.apply(quat.toMatrix(quat.conjugate(q)), v);
const seen = (body, sigmaArcsec) => ({ body, reference: mat3.apply(quat.toMatrix(TRUTH), body), sigmaArcsec });
const PAIR = [seen([2, 0, 0], 3), seen([0, 5, 0], 4)];
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));

test.each([
  ['esoq2', 2.4],
  ['quest', 2.4],
  ['q-method', 2.4],
  ['triad', 3],
])('%s gives the attitude, and the sigmas of two directions at right angles', async (method, sigmaZ) => {
  const fix = await api.post('/v1/attitude/fix', { method, observations: PAIR });
  expect(fix).toMatchObject({ quaternion: close(TRUTH, 12), sigmaArcsec: close([4, 3, sigmaZ], 9), warnings: [] });
  expect(fix.taste === undefined).toBe(method === 'triad');
});

test('a wrong direction shows in TASTE, its residual and a warning, whatever the method', async () => {
  const wrong = { ...seen([0, 1, 0], 4), body: [Math.sin(100 * ARCSEC), Math.cos(100 * ARCSEC), 0] };
  const fix = await api.post('/v1/attitude/fix', { observations: [PAIR[0], wrong] });
  expect(fix).toMatchObject({
    taste: expect.closeTo(400, 4),
    degreesOfFreedom: 1,
    residualsArcsec: close([36, 64], 4),
  });
  for (const method of ['esoq2', 'triad', 'two-vector']) {
    const { warnings } = await api.post('/v1/attitude/fix', { method, observations: [PAIR[0], wrong] });
    expect(warnings).toEqual([expect.stringContaining('TASTE is 400')]);
  }
});

test('parallel vectors are refused alone, and keep their place in a batch', async () => {
  const parallel = [PAIR[0], seen([-1, 0, 0], 1)];
  expect(await api.refusal('POST', '/v1/attitude/fix', { observations: parallel })).toMatchObject({
    code: 'unobservable',
    detail: expect.stringContaining('parallel'),
  });
  const frames = [PAIR, parallel, [], [PAIR[0], { ...PAIR[1], body: [0, 0, 0] }]].map((observations) => ({
    observations,
  }));
  expect(await api.post('/v1/attitude/fixes', { method: 'two-vector', frames })).toMatchObject({
    solved: 1,
    refused: 3,
    fixes: [
      { quaternion: close(TRUTH, 12) },
      ...[/parallel/, /two directions/, /\[1\]\.body/].map((cause) => ({ refused: expect.stringMatching(cause) })),
    ],
  });
});

test("the two-vector analysis gives the eigenvalues of Peng and Choukroun's table 2", async () => {
  const sigmas = { bodySigmaArcsec: 0.01 / ARCSEC, referenceSigmaArcsec: 0.01 / ARCSEC };
  const observations = [
    { body: [0, 1, 0], reference: [1, 0, 0], ...sigmas },
    { body: [-1, 0, 0], reference: [0, 1, 0], ...sigmas },
  ];
  const url = '/v1/attitude/two-vector-errors';
  const analysis = await api.post(url, { observations, noise: 'additive' });
  expect(analysis.additive.eigenvalues).toEqual(close([0.5e-4, 0.5e-4, 0.5e-4, 3.75e-9], 13));
  expect(analysis.sigmaArcsec).toEqual(close(Array(3).fill(Math.sqrt(2e-4) / ARCSEC), 6));
  expect(await api.refusal('POST', url, { observations, halfTurn: 'x' })).toMatchObject({
    code: 'unobservable',
    field: 'halfTurn',
  });
});

const MG = 9.80665e-3;
const site = { gravityMps2: 997.836 * MG, fieldNt: 22939.8, declinationDeg: -21.82, inclinationDeg: -38.377 };

test.each([
  ['triad', [0.0779, -0.8095, 1.6754]],
  ['quest', [0.1802, -0.5542, 1.6754]],
  ['fqa', [0.2871, -0.2871, 1.6754]],
  ['atan', [0.2871, -0.2871, 1.6754]],
])("%s has the errors of Silva's table 1, and finds heading, pitch and roll", async (method, alignmentDeg) => {
  const common = { method, site, gravityWeight: method === 'quest' ? 0.75 : undefined };
  const biases = {
    specificForceMps2: [5 * MG, 5 * MG, 5 * MG],
    fieldNt: [500, 500, 500],
    site: { gravityMps2: 0.005 * MG, fieldNt: 10, declinationDeg: 0.1, inclinationDeg: 0.1 },
  };
  expect((await api.post('/v1/attitude/stationary-errors', { ...common, biases })).alignmentDeg).toEqual(
    close(alignmentDeg, 3),
  );

  const turned = mat3.product(mat3.turnX(0.3), mat3.turnY(-0.4), mat3.turnZ(1.2));
  const toField = mat3.product(mat3.turnZ(-site.declinationDeg * DEGREE), mat3.turnY(site.inclinationDeg * DEGREE));
  const reading = {
    specificForceMps2: mat3.apply(turned, [0, 0, -site.gravityMps2]),
    fieldNt: mat3.apply(mat3.product(turned, toField), [site.fieldNt, 0, 0]),
  };
  const request = { ...common, readings: Array(4).fill(reading), specificForceSigmaMps2: 0.01, fieldSigmaNt: 100 };
  const [mean, each] = await Promise.all(
    [true, false].map((average) => api.post('/v1/attitude/stationary-alignment', { ...request, average })),
  );
  const { headingDeg, pitchDeg, rollDeg, sigmaArcsec } = mean.fixes[0];
  expect([headingDeg, pitchDeg, rollDeg]).toEqual(close(vec3.scale([1.2, -0.4, 0.3], 1 / DEGREE), 9));
  expect(each.fixes.map((fix) => fix.sigmaArcsec)).toEqual(Array(4).fill(close(vec3.scale(sigmaArcsec, 2), 6)));
  expect(mean.warnings).toEqual([]);
});

test('a stationary alignment warns of readings in the wrong unit, and of a body that moves', async () => {
  const readings = [quat.IDENTITY, quat.fromRotationVector([0.02, 0, 0])].map((q) => ({
    specificForceMps2: toBody([0, 0, -site.gravityMps2], q),
    fieldNt: toBody([16.7, -6.7, -14.2], q),
  }));
  const request = { method: 'fqa', site, readings, specificForceSigmaMps2: 0.01, fieldSigmaNt: 0.1 };
  expect((await api.post('/v1/attitude/stationary-alignment', request)).warnings).toEqual([
    expect.stringContaining('site.fieldNt'),
    expect.stringContaining('the body moved'),
  ]);
});
