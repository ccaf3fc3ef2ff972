// A product that is made in chunks must be that of one pass.
import { beforeAll, expect, test } from 'vitest';
import { sql, useInstance } from '../support/instance.ts';
import { attitudesApart } from '../support/seams.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

const shared = useInstance();
const { api } = shared;
const SLOW = { st1: { sampleIntervalS: 1 }, st2: { sampleIntervalS: 1 }, gyro: { sampleIntervalS: 0.2 } };
const blind = (startS, stopS, ...names) => names.map((name) => ({ name, blinded: [{ startS, stopS }] }));

async function fly(name, changes, sensors, durationS = 900) {
  const craft = await prepare(api, name, altimeterWith(changes), { durationS: durationS + 300 });
  const motion = { jitter: [{ periodS: 90, amplitudeArcsec: [3, 3, 3] }] };
  const simulate = (input) => craft.run('simulate', { stop: at(durationS), sensors, motion, truthStepS: 10, ...input });
  await simulate();
  const both = (input) => Promise.all([0, 150].map((chunkS) => craft.run('reconstruct', { chunkS, ...input })));
  return { ...craft, simulate, both };
}

async function expectAlike(products, query = 'step=1.3') {
  const [apart, sigmas] = await attitudesApart(api, products, query);
  expect(apart).toBeLessThan(0.1);
  expect(sigmas).toBeLessThan(0.02);
  const [one, chunked] = products.map(({ start, stop, samples, gaps, flagged, stretches }) => ({
    start,
    stop,
    samples,
    gaps,
    flagged,
    stretches,
  }));
  expect(chunked).toEqual(one);
}

let craft, one, chunked;
beforeAll(async () => {
  // The first chunks see no star, and so know the attitude a hundred times worse than the product does.
  const lrs = { name: 'lrs', intervalS: 1, blinded: [{ startS: 0, stopS: 430 }] };
  craft = await fly('whole', { ...SLOW, lrs: {}, laser: { sampleIntervalS: 0.2 } }, [lrs]);
  [one, chunked] = await craft.both();
});

test('the samples, the summary and the tables are those of one pass', async () => {
  expect([one.chunks, chunked.chunks]).toEqual([undefined, { chunkS: 150, count: 6, reused: 0 }]);
  await expectAlike([one, chunked]);
  await expectAlike([one, chunked], `start=${at(200)}&stop=${at(300)}`);
  const alike = (value) =>
    typeof value === 'number'
      ? Number.isInteger(value)
        ? value
        : expect.toSatisfy((x) => Math.abs(x - value) < 0.02 * Math.max(1, Math.abs(value)))
      : typeof value === 'object'
        ? Array.isArray(value)
          ? value.map(alike)
          : Object.fromEntries(Object.entries(value).map(([k, v]) => [k, alike(v)]))
        : value;
  // The parity's scatter is taken over other windows in each chunk, so it is another draw of the same thing.
  const [st1, st2, gyro] = alike(one.sensors);
  expect(chunked.sensors.slice(0, 3)).toEqual([st1, st2, { ...gyro, parityNoiseRatio: expect.closeTo(1, 1) }]);
  expect(chunked.sensors[3].sightings.seen).toBe(one.sensors[3].sightings.seen);
  expect(chunked.sigmaArcsec).toEqual(alike(one.sigmaArcsec));
  const rows = async ({ product }, route) =>
    (await api.table(`/v1/pointing/${product}/${route}`)).map(({ utc, id }) => [utc, id]);
  for (const route of ['tables/star-passes', `beams?start=${at(400)}&stop=${at(500)}`])
    expect(await rows(chunked, route)).toEqual(await rows(one, route));
  const [a, b] = await Promise.all(
    [one, chunked].map(async ({ product }) => (await api.get(`/v1/pointing/${product}`)).provenance),
  );
  for (const field of ['uploads', 'products', 'configuration']) expect(new Set(b[field])).toEqual(new Set(a[field]));
});

test('another span or more telemetry remakes only the chunks near the change, and old products stay as they were', async () => {
  const before = await api.get(`/v1/pointing/${chunked.product}/attitude?step=50`);
  const shorter = await craft.both({ start: at(100), stop: at(800) });
  expect(shorter[1].chunks.reused).toBeGreaterThan(0);
  await expectAlike(shorter);

  const warm = await craft.both({ start: at(800), warmStart: shorter[1].product });
  const reference = await craft.run('reconstruct', { start: at(800), warmStart: shorter[0].product });
  expect((await attitudesApart(api, [reference, warm[0]], 'step=1'))[0]).toBeLessThan(0.1);

  await craft.simulate({ start: at(1100), stop: at(1160), seed: 2 });
  const longer = await craft.run('reconstruct', { chunkS: 150 });
  expect(longer.chunks.reused).toBe(4);
  expect(await api.get(`/v1/pointing/${chunked.product}/attitude?step=50`)).toBe(before);
  // These packets come from a spacecraft with other alignments.
  expect(longer.flagged.poorFit).toBeGreaterThan(0);
  expect(longer.warnings.join()).toContain('disagree with the others');
});

const WALKING = { sampleIntervalS: 1, alignmentCycle: undefined, alignmentWalkArcsecPerRootS: 0.02 };
test.each([
  ['walking', { ...SLOW, st1: WALKING, st2: WALKING }, blind(100, 700, 'st2')],
  [
    'uncalibrated',
    { ...SLOW, gyro: { ...SLOW.gyro, scaleSigmaPpm: 100, axisSigmaArcsec: 30 } },
    blind(0, 40, 'st1', 'st2'),
  ],
  ['coasting', SLOW, blind(260, 480, 'st1', 'st2')],
  ['silent', SLOW, blind(200, 640, 'st1', 'st2', 'gyro')],
  ['gyroless', { st1: SLOW.st1, st2: SLOW.st2 }, blind(400, 430, 'st1', 'st2')],
])('so they are for a spacecraft that is %s', async (name, changes, planted) => {
  await expectAlike(await (await fly(name, changes, planted)).both());
});

test('a chunked product runs on through a whole turn and a change of the configuration, also for the forces', async () => {
  const sparse = { st1: { sampleIntervalS: 10 }, st2: { sampleIntervalS: 10 }, gyro: { sampleIntervalS: 5 } };
  const turning = await fly('turning', sparse, [], 6000);
  const forceModel = { solarPressure: true, plates: [{ areaM2: 1, normal: [0, 0, 1], specular: 0.2, diffuse: 0.2 }] };
  const changed = altimeterWith({ ...sparse, st2: { ...sparse.st2, alignmentSigmaArcsec: 30 } });
  await api.put(`${turning.base}?validFrom=${at(2002)}`, { ...changed, massKg: 100, forceModel });
  const both = (input) => Promise.all([0, 2000].map((chunkS) => turning.run('reconstruct', { chunkS, ...input })));
  const products = await both();
  await expectAlike(products, 'step=13');
  for (const span of [
    { start: at(2002), stop: at(2500) },
    { start: at(1500), stop: at(1980) },
  ])
    await expectAlike(await both(span), 'step=3');
  const { product } = products[1];
  await api.run('orbit.propagate', 'turning', {
    orbit: turning.orbit,
    start: at(2100),
    stop: at(5900),
    forceModel: { attitude: { product } },
  });
});

test('a part that fails ends its job with the cause, and no part outlives its job', async () => {
  const faulty = await fly('faulty', SLOW, [], 600);
  await api.put(faulty.base, altimeterWith({ ...SLOW, st2: { ...SLOW.st2, noiseArcsec: undefined } }));
  expect(await faulty.failure('reconstruct', { chunkS: 150 })).toMatchObject({
    code: 'missing-configuration',
    detail: expect.stringContaining('sensors[1].noiseArcsec'),
  });
  expect((await api.get('/v1/jobs?spacecraft=faulty')).items).toHaveLength(2);
  expect(await sql(shared.stores.DATABASE_URL, 'SELECT id FROM jobs WHERE parent_id IS NOT NULL')).toEqual([]);
});
