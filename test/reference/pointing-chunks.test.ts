import { ARCSEC, quat, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const file = (name) => dataFile(`attitude-sim/altimeter/${name}`);

async function prepare(name, packets, change = (sensor) => sensor) {
  const spacecraft = JSON.parse(example('altimeter'));
  await api.put(`/v1/spacecraft/${name}`, { ...spacecraft, sensors: spacecraft.sensors.map(change) });
  await api.put(`/v1/spacecraft/${name}/packet-definition`, file('packets.xtce.xml'));
  await api.put(`/v1/spacecraft/${name}/star-catalogue`, file('stars.csv'));
  await api.post(`/v1/spacecraft/${name}/telemetry`, packets);
  const orbit = await api.uploadOrbit(name, file('orbit.oem'));
  return (input) => api.run('pointing.reconstruct', name, { orbit, ...input });
}

/** The largest differences between two products, in the first one's sigmas. */
async function compare(one, other, route, valueOf) {
  const [a, b] = await Promise.all([one, other].map(({ product }) => api.table(`/v1/pointing/${product}/${route}`)));
  expect(b.map(({ utc, flags }) => [utc, flags])).toEqual(a.map(({ utc, flags }) => [utc, flags]));
  const apart = a.flatMap((row, i) => (Number(row.flags) & 2 ? [] : valueOf(row, b[i])));
  return [0, 1].map((k) => apart.reduce((most, pair) => Math.max(most, Math.abs(pair[k])), 0));
}

const attitudes = (one, other) =>
  compare(one, other, 'attitude?step=0.73', (a, b) =>
    quat.difference(quaternionOf(a), quaternionOf(b)).map((angle, axis) => {
      const [sigma, again] = [a, b].map((row) => attitudeSigmasOf(row)[axis]);
      return [angle / ARCSEC / sigma, again / sigma - 1];
    }),
  );
const beams = (one, other) =>
  compare(one, other, 'beams?step=1.46', (a, b) => {
    const angle = vec3.angle(...[a, b].map(({ x, y, z }) => [x, y, z].map(Number)));
    return [[angle / ARCSEC / a.sigma_arcsec, b.sigma_arcsec / a.sigma_arcsec - 1]];
  });

test.each([
  ['clean', 'packets.bin', undefined, {}],
  ['dirty', 'packets-dirty.bin', undefined, {}],
  [
    'walk',
    'packets.bin',
    (s) => (s.alignmentCycle ? { ...s, alignmentCycle: undefined, alignmentWalkArcsecPerRootS: 0.02 } : s),
    {},
  ],
  [
    'k',
    'packets-dirty.bin',
    (s) => (s.type === 'gyro' ? { ...s, timeSigmaS: 0.01, axisSigmaArcsec: 0, scaleSigmaPpm: 100 } : s),
    { sensors: ['st1', 'st2', 'gyro', 'laser'] },
  ],
])('%s', async (name, packets, change, input) => {
  const run = await prepare(name, file(packets), change);
  const [one, chunked] = [await run(input), await run({ ...input, chunkS: 150 })];
  if (name === 'dirty') console.log(JSON.stringify(one), '\n', JSON.stringify(chunked));
  console.log(name, chunked.warnings, await attitudes(one, chunked), await beams(one, chunked));
});
