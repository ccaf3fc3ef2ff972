import { AlidadeError } from '@alidade/errors';
import { seededRandom, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { deadBands } from './dead-band.ts';
import { runBatch, statisticsOf } from './monte-carlo.ts';
import { leastFuelFiring } from './off-loading.ts';

test('with frequent chances, the dead band is that of the continuous problem', () => {
  // Reflected at ±b, dx = λx dt + dW costs 1 / (2 Dawson(b√λ)) times √λ. Dawson's integral peaks at 0.9241. Looking only
  // every so often moves a barrier inwards by 0.5826 sigma of a step.
  const rate = 0.01;
  const [band] = deadBands(Array.from({ length: 400 }, () => ({ growth: Math.exp(rate), sigmaMps: 1 })));
  expect(band / (0.9241 / Math.sqrt(rate) - 0.5826)).toBeCloseTo(1, 1);
  expect(deadBands([1, 2].map(() => ({ growth: 2, sigmaMps: 0 })))).toEqual([0, 0]);
});

test('a narrower or a wider band costs more', () => {
  const wait = { growth: 1.25, sigmaMps: 1 };
  const [band] = deadBands(Array(40).fill(wait));
  const [narrow, best, wide] = [0.7, 1, 1.4].map((factor) => {
    const random = seededRandom(1);
    let [escape, spent] = [0, 0];
    for (let i = 0; i < 1e5; i++) {
      escape = wait.growth * escape + random.normal();
      const excess = Math.max(0, Math.abs(escape) - factor * band);
      [escape, spent] = [escape - Math.sign(escape) * excess, spent + excess];
    }
    return spent;
  });
  expect(best).toBeLessThan(Math.min(narrow, wide));
});

test('no other firing gives the momentum for less', () => {
  const random = seededRandom(2);
  const axes = [1, -1].flatMap((s) => [
    [s, 0, 0],
    [0, s, 0],
    [0, 0, s],
  ]);
  const jets = [...axes, ...[1, 2, 3, 4].map(() => random.normal3(1))].map((torqueNm) => ({
    torqueNm,
    forceN: random.normal3(1),
    flowKgPerS: 1 + random.uniform(),
  }));
  const fire = leastFuelFiring(jets);
  const momentumOf = (times) => jets.map(({ torqueNm }, i) => vec3.scale(torqueNm, times[i])).reduce(vec3.add);
  for (let trial = 0; trial < 500; trial++) {
    const times = jets.map(() => (random.uniform() < 0.3 ? random.uniform() : 0));
    const { timesS, propellantKg } = fire(momentumOf(times));
    expect(vec3.distance(momentumOf(timesS), momentumOf(times))).toBeLessThan(1e-8);
    expect(propellantKg).toBeLessThanOrEqual(1e-8 + times.reduce((sum, t, i) => sum + t * jets[i].flowKgPerS, 0));
  }
  expect(() => leastFuelFiring(jets.slice(0, 3))([-1, 0, 0])).toThrow(/no firing/);
  expect(() => leastFuelFiring([0, 1, 3, 4].map((i) => jets[i]))).toThrow(/one plane/);
});

test('batches of any size give the same runs, and a lost run keeps its place', () => {
  const run = (random) => {
    const value = random.normal();
    if (value > 1) throw new AlidadeError('no-solution', 'lost');
    return [value];
  };
  const batch = (first, count) => runBatch({ columns: ['x'], facts: {}, run }, { seed: 7, first, count });
  const whole = batch(0, 30);
  expect([...batch(0, 11).values, ...batch(11, 19).values]).toEqual([...whole.values]);
  expect(whole.losses.map(Boolean)).toEqual([...whole.values].map(Number.isNaN));
  expect(whole.losses).toContain('lost');
});

test("the statistics are NumPy's", () => {
  const { percentiles, ...moments } = statisticsOf(Float64Array.of(10, 1, 4, 2, 3), [0, 50, 90]);
  expect(moments).toEqual({ mean: 4, sigma: Math.sqrt(12.5), min: 1, max: 10 });
  expect(percentiles.map(({ value }) => value)).toEqual([1, 3, expect.closeTo(7.6, 12)]);
});
