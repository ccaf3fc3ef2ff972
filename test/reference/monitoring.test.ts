import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataFile, figure } from '../support/reference-data.ts';

const { api } = useInstance();

const ARCSEC_PER_MICRORAD = 0.206265;

async function load(name) {
  const file = (each) => dataFile(`attitude-sim/${name}/${each}`);
  await api.put(`/v1/spacecraft/${name}`, example(name));
  await api.put(`/v1/spacecraft/${name}/packet-definition`, file('packets.xtce.xml'));
  await api.post(`/v1/spacecraft/${name}/telemetry`, file('packets.bin'));
  return { file, orbit: await api.uploadOrbit(name, file('orbit.oem')) };
}

let altimeter;
beforeAll(async () => void (altimeter = await load('altimeter')));

test("the altimeter's six beams have the planted noise, though they wander together", { tags: ['slow'] }, async () => {
  const { noiseArcsec, spots } = await api.run('pointing.measure-noise', 'altimeter', { sensor: 'laser' });
  figure('altimeter laser noise by triangles, microrad', noiseArcsec / ARCSEC_PER_MICRORAD);
  expect(spots.map(({ id, noiseArcsec: own }) => [id, own / ARCSEC_PER_MICRORAD])).toEqual(
    [1, 2, 3, 4, 5, 6].map((id) => [id, expect.closeTo(1.5, 1)]),
  );
});

test("the altimeter's unlabelled stars have the planted noise", { tags: ['slow'] }, async () => {
  await api.put('/v1/spacecraft/altimeter/star-catalogue', altimeter.file('stars.csv'));
  const { noiseArcsec } = await api.run('pointing.measure-noise', 'altimeter', {
    sensor: 'lrs',
    orbit: altimeter.orbit,
  });
  figure('altimeter star noise by triangles, microrad', noiseArcsec / ARCSEC_PER_MICRORAD);
  expect(noiseArcsec / ARCSEC_PER_MICRORAD / 16.8).toBeCloseTo(1, 1.7);
});

test(
  "the altimeter's jitter is found in the bands where it was planted, and its scan is pointed out",
  { tags: ['slow'] },
  async () => {
    const measure = (input) => api.run('pointing.measure-jitter', 'altimeter', { detrendS: 60, ...input });
    const { axes, resolutionHz, warnings } = await measure({ start: '2021-03-14T06:32:00' });
    expect(warnings).toEqual([]);
    for (const { axis, densityArcsec2PerHz, noiseDensityArcsec2PerHz, lines } of axes) {
      const band = (density, from, to) =>
        Math.sqrt(
          density.reduce(
            (sum, each, k) => sum + (k * resolutionHz > from && k * resolutionHz < to ? each * resolutionHz : 0),
            0,
          ),
        );
      const [slow, fast] = [band(densityArcsec2PerHz, 0.07, 1.2), band(densityArcsec2PerHz, 1.2, 4.5)];
      const quiet = band(densityArcsec2PerHz, 5, 25) / band(noiseDensityArcsec2PerHz, 5, 25);
      figure(`altimeter jitter about ${axis} from 0.1 to 1 Hz, arcsec`, slow);
      figure(`altimeter jitter about ${axis} from 1.5 to 4 Hz, arcsec`, fast);
      figure(`altimeter spectrum about ${axis} above 5 Hz, over the stated noise`, quiet);
      for (const ratio of [slow / 0.4, fast / 0.08, quiet]) expect(ratio).toBeCloseTo(1, 1);
      expect(lines.filter(({ frequencyHz }) => frequencyHz > 1.5 && frequencyHz < 4)).not.toEqual([]);
      expect(lines.filter(({ frequencyHz }) => frequencyHz > 4.1)).toEqual([]);
    }
    expect((await measure()).warnings).toEqual([expect.stringMatching(/from 2021-03-14T06:(2|30).*dominates/)]);
  },
);

test("the observatory's stars have the planted noise", { tags: ['slow'] }, async () => {
  const { file, orbit } = await load('observatory');
  await api.put('/v1/spacecraft/observatory/star-catalogue', file('stars.csv'));
  const { noiseArcsec, spots } = await api.run('pointing.measure-noise', 'observatory', { orbit });
  figure('observatory star noise by triangles, arcsec', noiseArcsec);
  expect(noiseArcsec).toBeCloseTo(2.9, 1);
  for (const spot of spots) expect(Math.abs(spot.noiseArcsec - 2.9)).toBeLessThan(4 * spot.sigmaArcsec);
});
