// @module-tag slow
import { expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataFile, figure } from '../support/reference-data.ts';
import { attitudesApart, beamsApart } from '../support/seams.ts';
import { at, prepare } from '../support/simulated.ts';

const { api } = useInstance();
const file = (name) => dataFile(`attitude-sim/altimeter/${name}`);

async function expectSeamless(name, products, stepS) {
  expect(products[1].chunks.count).toBeGreaterThan(2);
  for (const [what, apart] of [
    ['attitude', attitudesApart],
    ['beams', beamsApart],
  ]) {
    const worst = await apart(api, products, `step=${stepS}`);
    figure(`${name} in chunks against one pass: the worst of the ${what} in sigmas, and of the sigmas`, worst);
    expect(worst[0]).toBeLessThan(0.1);
  }
}

test("the altimeter's dirty stream gives the same in chunks as in one pass", async () => {
  await api.put('/v1/spacecraft/alt', example('altimeter'));
  await api.put('/v1/spacecraft/alt/packet-definition', file('packets.xtce.xml'));
  await api.put('/v1/spacecraft/alt/star-catalogue', file('stars.csv'));
  await api.post('/v1/spacecraft/alt/telemetry', file('packets-dirty.bin'));
  const orbit = await api.uploadOrbit('alt', file('orbit.oem'));
  const products = await Promise.all(
    [0, 1200].map((chunkS) => api.run('pointing.reconstruct', 'alt', { orbit, chunkS })),
  );
  await expectSeamless('altimeter', products, 1.46);
});

test.runIf(process.env.ALIDADE_FULL_RUNS)(
  'so do four simulated hours, in the default chunks',
  { timeout: 1_800_000 },
  async () => {
    const craft = await prepare(api, 'hours', JSON.parse(example('altimeter')), { durationS: 14_400 });
    const blinded = [1650, 7000].map((startS) => ({ startS, stopS: startS + 600 }));
    await craft.run('simulate', { stop: at(14_400), truthStepS: 10, sensors: [{ name: 'lrs', blinded }] });
    await expectSeamless(
      'four hours',
      [await craft.run('reconstruct', { chunkS: 0 }), await craft.run('reconstruct')],
      2.3,
    );
  },
);
