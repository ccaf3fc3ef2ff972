import { seededRandom, TURN } from '@alidade/math';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { observatoryScenario, restingOrbit } from '../support/observatory.ts';
import { GYRO, named, upload } from '../support/sunpointer.ts';

const { api } = useInstance();

test("a planted vibration is recovered from a gyro's rates, across a gap", async () => {
  const random = seededRandom(3);
  const rows = [...Array(6000).keys()]
    .filter((i) => i < 2500 || i > 2600)
    .map((i) => {
      const [x, y, z] = random.normal3(0.01);
      // The mean rate of 2 arcsec at 1 Hz, over the 0.1 s about this time.
      const shaking = 20 * (Math.sin(TURN * (i / 10 + 0.05)) - Math.sin(TURN * (i / 10 - 0.05)));
      return { t: i / 10, ...named('RATE', [x, y + 200 + shaking, z]) };
    });
  const axes = [...'XYZ'].map((name, k) => ({
    rate: `RATE_${name}`,
    direction: [0, 1, 2].map((j) => Number(j === k)),
  }));
  await upload(api, 'shaky', rows, [{ ...GYRO, axes, unit: 'arcsec/s', sampling: 'mean-before' }]);
  const result = await api.run('pointing.measure-jitter', 'shaky', {});
  expect(result.axes.map(({ lines }) => lines)).toEqual([
    [],
    [{ frequencyHz: expect.closeTo(1, 2), amplitudeArcsec: expect.closeTo(2, 1) }],
    [],
  ]);
  expect(result.stretches[0].rmsArcsec[1]).toBeCloseTo(Math.SQRT2, 1);

  const failure = (input) => api.failure('pointing.measure-jitter', 'shaky', input);
  expect((await failure({ detrendS: 0.2 })).detail).toContain('detrendS must be at least 0.800');
  expect((await failure({ stretchS: 500 })).code).toBe('no-data');
  expect((await failure({ sensor: 'other' })).field).toBe('input.sensor');
  expect((await api.failure('pointing.measure-noise', 'shaky', {})).code).toBe('missing-configuration');
});

test("the stars' planted noise is recovered, whatever noise is configured", async () => {
  const { spacecraft, xtce, packets, catalogue } = observatoryScenario();
  const sensors = [{ ...spacecraft.sensors[0], noiseArcsec: 10 }];
  await api.put('/v1/spacecraft/obs', { ...spacecraft, sensors });
  await api.put('/v1/spacecraft/obs/packet-definition', xtce);
  await api.put('/v1/spacecraft/obs/star-catalogue', catalogue);
  await api.post('/v1/spacecraft/obs/telemetry', packets);
  const { noiseArcsec, spots } = await api.run('pointing.measure-noise', 'obs', {
    orbit: await api.uploadOrbit('obs', restingOrbit()),
  });
  expect(Math.abs(noiseArcsec - 2.9)).toBeLessThan(0.1);
  expect(spots).toHaveLength(18);
  for (const spot of spots) expect(Math.abs(spot.noiseArcsec - 2.9)).toBeLessThan(4 * spot.sigmaArcsec);
});
