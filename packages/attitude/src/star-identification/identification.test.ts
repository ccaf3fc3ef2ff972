import { apparentDirection, secondsBetween, starPlace } from '@alidade/astro';
import { ARCSEC, DEGREE, quat, seededRandom, vec3 } from '@alidade/math';
import { randomStars } from '@alidade/simulator';
import { describe, expect, test } from 'vitest';
import { ALTIMETER, altimeterRun, range } from '../../../../test/support/altimeter-run.ts';
import { centroidTangents } from '../centroid-model.ts';
import { DEFAULT_LIMITS, eastAndNorth, identifyStars, passStatistics, StarIndex } from './index.ts';
import { reduceResiduals } from './quartiles.ts';

test('the index finds what a search of every star finds, at the poles and for fast stars too', () => {
  const random = seededRandom(1);
  const catalogue = randomStars(random, 3000);
  catalogue.set(9001, { ...starPlace(1, 0.3, -0.8 * ARCSEC, 10.3 * ARCSEC), parallax: 0.55 * ARCSEC });
  const index = new StarIndex(catalogue, () => 1991.25);
  const observer = { julianYear: 2030, positionAu: [1, 0, 0], velocity: [0, 1e-4, 2e-5] };
  const apparent = [...catalogue].map(([id, star]) => ({ id, at: apparentDirection(star, 1991.25, observer) }));
  const searches = [
    ...[[0, 0, 1], [0, 0, -1], vec3.unit([0.03, 0, 1])].map((point) => [point, 8 * DEGREE]),
    ...range(50).map(() => [vec3.unit(random.normal3(1)), 8 * DEGREE]),
    [apparent.at(-1).at, ARCSEC],
  ];
  for (const [point, radius] of searches) {
    const expected = apparent.filter(({ at }) => vec3.angle(at, point) <= radius).map(({ id }) => id);
    expect(expected.length).toBeGreaterThan(0);
    expect(
      index
        .seenNear(point, radius, observer)
        .map(({ id }) => id)
        .sort((a, b) => a - b),
    ).toEqual(expected);
  }
});

test('the camera models give the tangents of their equations', () => {
  const out = new Float64Array(4);
  centroidTangents({ model: 'pinhole', focalLengthPx: 5000, principalPointPx: [500, 510] }, 800, 110, out, 0);
  const quadratic = {
    model: 'quadratic',
    radPerPx3: 4e-12,
    radPerPx2: -2e-9,
    radPerPx: 2e-4,
    principalPointPx: [500, 510],
  };
  // At 500 pixels from the centre the two terms cancel.
  centroidTangents(quadratic, 800, 110, out, 2);
  expect([...out]).toEqual([0.06, -0.08, Math.tan(0.06), Math.tan(-0.08)].map((each) => expect.closeTo(each, 14)));
  centroidTangents(quadratic, 750, 510, out, 0);
  expect(out[0]).toBeCloseTo(Math.tan(250 * 1.9975e-4), 14);
  centroidTangents(quadratic, 65535, 65535, out, 0);
  expect(out[0]).toBeNaN();
});

test("a pass's statistics leave out what lies beyond 1.5 interquartile ranges", () => {
  expect(reduceResiduals(Float64Array.of(5, 1, 40, 3, 2, 4))).toEqual([3, Math.sqrt(2.5), 2, 3, 4]);
});

describe('identification', () => {
  const OPTIONS = {
    noise: ALTIMETER.starNoise,
    magnitudeSigma: 0.1,
    searchRadius: 300 * ARCSEC,
    memoryS: 60,
    limits: DEFAULT_LIMITS,
  };
  const plain = altimeterRun(2, { durationS: 120, rateHz: 10 });
  const lasting = plain.frames[0].stars
    .map(({ id }) => id)
    .filter((id) => plain.frames[400].stars.some((star) => star.id === id));

  function identify(run, { catalogue = run.catalogue, extra = () => [], error = [60, -90, 150], sigma = 100 } = {}) {
    const seen = run.frames.flatMap(({ t, stars }) => [...stars, ...extra(t)].map((star) => ({ ...star, t })));
    const sightings = {
      times: BigInt64Array.from(seen, ({ t }) => run.at(t)),
      tangents: Float64Array.from(seen.flatMap(({ h, v }) => [h, v])),
      magnitudes: Float64Array.from(seen, ({ magnitude }) => magnitude),
      ages: Float64Array.from(seen, ({ age = 0 }) => age),
    };
    const guideOff = (turn) => (time) => ({
      attitude: quat.turn(quat.multiply(run.truth(secondsBetween(run.at(0), time)), ALTIMETER.imager), turn),
      sigma: sigma * ARCSEC,
    });
    const index = new StarIndex(catalogue, () => 2000);
    const sky = {
      indexAt: () => index,
      observerAt: () => ({ julianYear: 2021, positionAu: [1, 0, 0], velocity: run.velocity }),
    };
    const found = identifyStars(sightings, guideOff(vec3.scale(error, ARCSEC)), sky, OPTIONS);
    const used = found.passes.filter(({ verdict }) => verdict === 'used');
    return {
      share: used.reduce((sum, { members }) => sum + members.length, 0) / seen.filter(({ id }) => id > 0).length,
      wrong: used.flatMap(({ id, members }) => [...members].filter((i) => seen[i].id !== id)).length,
      passesOf: (id) => found.passes.filter(({ members }) => seen[members[0]].id === id),
      statistics: passStatistics(sightings.times, found, guideOff(vec3.ZERO), ALTIMETER.imager),
    };
  }
  const verdicts = (passes) => [...new Set(passes.map(({ verdict }) => verdict))];

  test('names every star, though the guide is minutes of arc off and the magnitudes have an offset', () => {
    const catalogue = new Map(
      [...plain.catalogue].map(([id, star]) => [id, { ...star, magnitude: star.magnitude + 0.8 }]),
    );
    const { share, wrong } = identify(plain, { catalogue });
    expect(wrong).toBe(0);
    expect(share).toBeGreaterThan(0.998);
  });

  test('rejects flashes, a hot pixel and a slow satellite', () => {
    const random = seededRandom(3);
    const noisy = (id, h, v) => ({
      id,
      magnitude: 4,
      h: h + 1.7e-5 * random.normal(),
      v: v + 1.7e-5 * random.normal(),
    });
    const creeping = (t) =>
      plain.frames[Math.round(10 * t)].stars
        .filter(({ id }) => id === lasting[0])
        .map(({ h, v }) => noisy(-3, h + 0.01, v + 3 * ARCSEC * t));
    const extra = (t) => [
      noisy(-1, 0.2 * random.uniform() - 0.1, 0.2 * random.uniform() - 0.1),
      noisy(-2, 0.02, 0.03),
      ...creeping(t),
    ];
    const { share, wrong, passesOf } = identify(plain, { extra });
    expect([wrong, share > 0.998]).toEqual([0, true]);
    for (const id of [-1, -3]) expect(verdicts(passesOf(id))).toEqual(['transient']);
    expect(passesOf(-2).filter(({ id }) => id !== undefined)).toEqual([]);
  });

  test('tells a biased, a misplaced, a too bright and a double star, and measures the bias', () => {
    const catalogue = new Map(plain.catalogue);
    const moved = (id, east, north) => {
      const { direction, ...rest } = catalogue.get(id);
      const [e, n] = eastAndNorth(direction);
      return {
        ...rest,
        direction: vec3.unit(direction.map((each, k) => each + ARCSEC * (east * e[k] + north * n[k]))),
      };
    };
    const [biased, misplaced, bright, double] = lasting;
    catalogue
      .set(biased, moved(biased, -9, 5))
      .set(misplaced, moved(misplaced, 90, 0))
      .set(9001, moved(double, 0, 15));
    catalogue.set(bright, { ...catalogue.get(bright), magnitude: catalogue.get(bright).magnitude + 1 });
    const { passesOf, statistics, wrong } = identify(plain, { catalogue });
    expect(lasting.slice(0, 4).map((id) => passesOf(id)[0].verdict)).toEqual([
      'biased',
      'unidentified',
      'wrong-magnitude',
      'ambiguous',
    ]);
    expect(wrong).toBe(0);
    const { own, all } = statistics(passesOf(biased)[0]);
    const medians = range(6).map((axis) => own[5 * axis + 3] / ARCSEC);
    expect(medians.slice(4)).toEqual([expect.closeTo(9, 0), expect.closeTo(-5, 0)]);
    for (const axis of [0, 2]) expect(Math.hypot(medians[axis], medians[axis + 1])).toBeCloseTo(Math.hypot(9, 5), 0);
    expect((all[2] - all[0]) / ALTIMETER.starNoise).toBeCloseTo(1.35, 0.6);
  });

  test('carries each star from its own exposure to the time of its frame', () => {
    const run = altimeterRun(2, { durationS: 30, rateHz: 10, ages: { frameAgeS: 0.02, slotAgeS: 0.008 } });
    const { share, passesOf, statistics } = identify(run);
    expect(share).toBeGreaterThan(0.99);
    // Left alone, the ages would move the stars by 5 to 20 arcsec.
    const { all } = statistics(passesOf(lasting[0])[0]);
    expect(Math.hypot(all[1], all[4])).toBeLessThan(0.4 * ARCSEC);
  });

  test('takes a lone star within the sigma of the guide, and nothing if the guide is degrees off', () => {
    const lone = altimeterRun(2, { durationS: 60, slots: 1 });
    expect(identify(lone, { error: [20, 20, 20], sigma: 20 })).toMatchObject({ wrong: 0, share: expect.closeTo(1, 1) });
    expect(identify(lone, { error: [150, 0, 0], sigma: 5 }).share).toBe(0);
    const dense = randomStars(seededRandom(4), 60_000);
    expect(identify(plain, { catalogue: dense, error: [9000, 5000, 0] }).share).toBe(0);
  });
});
