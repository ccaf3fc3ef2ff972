import { ARCSEC, mat3, quat, rms, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { ALTIMETER } from '../support/altimeter-run.ts';
import { altimeterScenario, tiltAt } from '../support/altimeter.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { tableInBoth } from '../support/parquet.ts';

const { api } = useInstance();
const { run, spacecraft, xtce, packets, oem, catalogue, secondsOf } = altimeterScenario();
const at = (seconds) => new Date(Date.UTC(2024, 4, 1) + 1000 * seconds).toISOString();
const directionOf = ({ x, y, z }) => [x, y, z].map(Number);
const withSensor = (index, change) => ({
  ...spacecraft,
  sensors: spacecraft.sensors.with(index, { ...spacecraft.sensors[index], ...change }),
});
const base = '/v1/spacecraft/alt';

async function beamsOf({ product }, query = `start=${at(0.5)}&step=1`) {
  return (await api.table(`/v1/pointing/${product}/beams?${query}`)).map((row) => {
    const t = secondsOf(row);
    const error = vec3.angle(directionOf(row), run.beamsAt(t)[row.beam - 1]) / ARCSEC;
    return { row, t, error, sigma: Number(row.sigma_arcsec) };
  });
}

function expectHonest(beams, mostArcsec) {
  const good = beams.filter(({ row }) => row.flags === '0');
  expect(good.length).toBeGreaterThan(0.95 * beams.length);
  expect(rms(good.map(({ error }) => error))).toBeLessThan(mostArcsec);
  expect(Math.max(...good.map(({ error, sigma }) => error / sigma))).toBeLessThan(3.5);
  return rms(good.map(({ sigma }) => sigma));
}

let orbit, bare, whole;
const reconstruct = (input) => api.run('pointing.reconstruct', 'alt', { orbit, ...input });
beforeAll(async () => {
  await api.put(base, spacecraft);
  await api.put(`${base}/packet-definition`, xtce);
  await api.post(`${base}/telemetry`, packets);
  bare = await reconstruct();
  orbit = await api.uploadOrbit('alt', oem);
  await api.put(`${base}/star-catalogue`, catalogue());
  whole = await reconstruct();
});

test('stars, trackers and spots give the attitude and the beams, though the sensor tilts while it is blind', async () => {
  expect(whole).toMatchObject({ beams: 6, warnings: [], tables: ['star-passes', 'reference-motion'] });
  const seen = run.frames.flatMap((frame) => frame.stars);
  const stars = seen.filter(({ id }) => id > 0);
  const { sightings, measuredNoiseArcsec } = whole.sensors[3];
  // The first frame was exposed before any other sensor's first sample.
  const unsolved = run.frames[0].stars.length;
  expect(sightings).toMatchObject({ seen: seen.length, unidentified: 0, biased: 0, unsolved });
  expect(sightings.transient).toBeGreaterThanOrEqual(seen.length - stars.length - 1);
  expect((sightings.used + unsolved) / stars.length).toBeGreaterThan(0.997);
  expect(measuredNoiseArcsec).toBeCloseTo(3.465, 0.7);

  for (const row of await api.table(`/v1/pointing/${whole.product}/attitude?step=2`)) {
    const errors = quat.difference(run.truth(secondsOf(row)), quaternionOf(row));
    errors.forEach((error, axis) => expect(Math.abs(error) / ARCSEC).toBeLessThan(4 * attitudeSigmasOf(row)[axis]));
  }
  const beams = await beamsOf(whole);
  expect(expectHonest(beams, 0.2)).toBeLessThan(0.2);
  expectHonest(
    beams.filter(({ t }) => run.isBlind(t)),
    0.2,
  );
  expect(
    beams.filter(({ row }) => row.flags !== '0').map(({ row, t }) => [t, row.beam, row.flags, row.sigma_arcsec]),
  ).toEqual([
    [30.5, '3', '2', ''],
    [31.5, '3', '2', ''],
  ]);

  const passes = await tableInBoth(api, `/v1/pointing/${whole.product}/tables/star-passes`);
  for (const { id, sightings: count, east_sigma_arcsec } of passes.filter((pass) => pass.sightings > 300)) {
    // A faint star's first flickers in the last slot are too far apart to be joined.
    expect(count / stars.filter((star) => star.id === Number(id)).length).toBeCloseTo(1, 1.4);
    expect(east_sigma_arcsec / 3.465).toBeCloseTo(1, 0.5);
  }
  const toTracker = quat.toMatrix(quat.conjugate(ALTIMETER.laser));
  const motion = await api.table(`/v1/pointing/${whole.product}/tables/reference-motion`);
  expect(motion).toHaveLength(240);
  for (const row of motion) {
    const [x, y] = mat3.apply(toTracker, tiltAt(secondsOf(row))).map((angle) => angle / ARCSEC);
    expect(Math.hypot(row.x_arcsec - x, row.y_arcsec - y)).toBeLessThan(0.2);
  }
});

test("by default the beams come at the laser's own samples, each once", async () => {
  const beams = await beamsOf(whole, '');
  expect(beams.map(({ t, row }) => 6 * Math.round(25 * t) + (row.beam - 1))).toEqual([...Array(6 * 6000).keys()]);
  expect((await api.refusal('GET', `/v1/pointing/${whole.product}/beams?start=${at(500)}`)).status).toBe(422);
  const without = await reconstruct({ sensors: ['st1', 'gyro'], stop: at(10) });
  expect((await api.refusal('GET', `/v1/pointing/${without.product}/beams`)).detail).toContain('laser-tracker');
});

test('without a catalogue or an orbit the beams rest on the trackers, and own up to their alignment', async () => {
  expect(bare.warnings).toEqual([expect.stringContaining('no star catalogue'), expect.stringContaining('no orbit')]);
  expect(expectHonest(await beamsOf(bare), 60)).toBeGreaterThan(0.4);
});

test('a misplaced star is found in the passes, and a new version of the catalogue mends it', async () => {
  const [far, near] = run.frames[150].stars
    .map(({ id }) => id)
    .filter((id) => id > 0 && run.frames[450].stars.some((star) => star.id === id));
  await api.put(`${base}/star-catalogue`, catalogue({ [far]: 12, [near]: -3.5 }));
  const spoilt = await reconstruct();
  expect(spoilt.sensors[3].sightings.biased).toBeGreaterThan(300);
  const review = (products) => api.run('pointing.review-catalogue', 'alt', { products, leastPasses: 1 });
  const { badStars, corrections, passes } = await review([spoilt.product]);
  expect(badStars.map(({ id }) => id).sort()).toEqual([far, near].sort());
  expect(badStars.find(({ id }) => id === far).offsetArcsec).toEqual({
    east: expect.closeTo(0, -0.3),
    north: expect.closeTo(-12, -0.3),
  });

  expect(await api.put(`${base}/star-catalogue/corrections`, corrections)).toMatchObject({ version: 3 });
  expect(await api.get(`${base}/star-catalogue/corrections`)).toEqual(corrections);
  const mended = await reconstruct();
  expect(mended.sensors[3].sightings.biased).toBe(0);
  expectHonest(await beamsOf(mended), 0.2);
  // The old passes count from the corrected places, and the same passes in two products count once.
  expect(await review([spoilt.product, mended.product])).toMatchObject({ badStars: [], passes, corrections });

  const refused = await api.refusal('PUT', `${base}/star-catalogue/corrections`, {
    stars: [{ id: 99999, flagged: true }],
  });
  expect(refused.detail).toContain('no star 99999');
  await api.put(`${base}/star-catalogue/corrections`, { stars: [far, near].map((id) => ({ id, flagged: true })) });
  expect((await reconstruct({ stop: at(60) })).sensors[3].sightings).toMatchObject({
    biased: 0,
    unidentified: expect.toSatisfy((count) => count > 600),
  });
  await api.put(`${base}/star-catalogue`, catalogue());
});

test('a warm start carries the alignments into a run without stars, and is refused if it would count data twice', async () => {
  const { product } = await reconstruct({ stop: at(200) });
  const input = { orbit, start: at(200), sensors: ['st1', 'st2', 'gyro'], warmStart: product };
  const [warm, cold] = await Promise.all([input, { ...input, warmStart: undefined }].map(reconstruct));
  expect(warm.sigmaArcsec.median[0]).toBeLessThan(0.2 * cold.sigmaArcsec.median[0]);
  for (const row of await api.table(`/v1/pointing/${warm.product}/attitude?step=10`)) {
    const errors = quat.difference(run.truth(secondsOf(row)), quaternionOf(row));
    errors.forEach((error, axis) => expect(Math.abs(error) / ARCSEC).toBeLessThan(4 * attitudeSigmasOf(row)[axis]));
  }
  const failure = async (change) => (await api.failure('pointing.reconstruct', 'alt', { ...input, ...change })).detail;
  expect(await failure({ start: at(190) })).toContain('count twice');
  expect(await failure({ sensors: ['st1', 'gyro'] })).toContain('other sensors');
});

test('ocean scans turn the beams about the body axes, and bring their sigma', async () => {
  const oceanScans = [
    { time: at(0), rotationArcsec: [0, 2, 0], sigmaArcsec: 0.5 },
    { time: at(200), rotationArcsec: [0, 6, 0], sigmaArcsec: 0.5 },
  ];
  const put = (scans) => [`${base}/calibration`, { lasers: [{ name: 'laser', oceanScans: scans }] }];
  expect((await api.refusal('PUT', ...put(oceanScans.toReversed()))).detail).toContain('oceanScans[1].time');
  await api.put(...put(oceanScans));
  const corrected = await reconstruct();
  await api.put(`${base}/calibration`, {});
  expect(corrected.warnings).toEqual([expect.stringContaining('outside its ocean scans')]);
  const [[before], [after]] = await Promise.all(
    [whole, corrected].map((each) => beamsOf(each, `start=${at(100)}&stop=${at(100)}`)),
  );
  const moved = mat3.apply(
    quat.toMatrix(quat.conjugate(run.truth(100))),
    vec3.sub(directionOf(after.row), directionOf(before.row)),
  );
  // A turn about +y takes a beam along +z towards +x.
  expect(moved.map((each) => each / ARCSEC)).toEqual([4, 0, 0].map((each) => expect.closeTo(each, 1.5)));
  expect(after.sigma).toBeCloseTo(Math.hypot(before.sigma, 0.5, 0.5), 3);
});

test('an imager that is mounted degrees from where it is said to be is not used, with a warning', async () => {
  await api.put(base, withSensor(3, { sensorToBody: quat.turn(ALTIMETER.imager, [0.03, 0, 0]) }));
  const result = await reconstruct({ stop: at(30) });
  await api.put(base, spacecraft);
  expect(result.sensors[3].sightings.used).toBe(0);
  expect(result.warnings.join()).toContain('check its alignment');
});

test.each([
  [3, { star: { x: 'X_{i}', y: 'Y', age: 'A_{i}' } }, 'sensors[3].star'],
  [3, { ageUnit: undefined }, 'sensors[3].ageUnit'],
  [3, { alignmentCycle: { periodS: 5677, sigmaArcsec: [1] } }, 'sensors[3].alignmentCycle'],
  [3, { alignmentSigmaArcsec: 5 }, 'must define the body frame'],
  [4, { mountedOn: 'st1' }, 'no star imager'],
  [
    4,
    {
      referenceSpots: {
        x: 'X{b}',
        y: 'Y{b}',
        nominalPx: [
          [1, 1],
          [1, 1],
        ],
      },
    },
    'nominalPx[1]',
  ],
])('a faulty configuration is refused with its place: %j %j', async (index, change, words) => {
  expect((await api.refusal('PUT', base, withSensor(index, change))).detail).toContain(words);
});

test('a product that was made without a catalogue or an orbit is stale once they are there', async () => {
  await api.put(`${base}/current-orbit`, { orbit });
  const { stale } = await api.get(`/v1/products/${bare.product}/lineage`);
  expect(stale).toMatchObject([{ detail: expect.stringContaining('the star catalogue') }, { cause: 'current-orbit' }]);
});
