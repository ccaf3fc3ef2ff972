// The routine of a spacecraft in a low orbit: its burns, a sensor that needs the orbit, and processes that come and go.
import { vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { eventually, freshStores, instanceForTest, useInstance } from '../support/instance.ts';
import { LOW, operateLow, rows, truePositionKm } from '../support/low-flight.ts';
import { opm, positionOf, velocityOf } from '../support/orbits.ts';
import { HOUR, SPACECRAFT, utcAt } from '../support/routine.ts';

const { api } = useInstance();
const ORBIT = { orbit: { arcDays: 2 / 24 } };
const SLOW = { tags: ['slow'] };

test('a burn that turns out partial, and an off-loading that is listed late, are fitted again', SLOW, async () => {
  const spacecraft = { ...LOW, thrusters: [{ name: 'main', ispS: 220 }] };
  const craft = await operateLow(api, 'burning', { ...ORBIT, predictions: {} }, { spacecraft });
  await craft.fixes(0, HOUR);
  await craft.settled();
  const [burnAt, wheelsAt] = [utcAt(1.5 * HOUR), utcAt(2.5 * HOUR)];
  const burn = (epoch, along) => ({ epoch, frame: 'RTN', deltaVMps: [0, along, 0] });
  const { plan } = await api.run('manoeuvre.enter', 'burning', { orbit: 'current', burns: [burn(burnAt, 1)] });
  await api.post(`/v1/plans/${plan}/approve`);

  // The truth is flown for another spacecraft, which has no plans.
  await api.put('/v1/spacecraft/twin', LOW);
  const velocity = vec3.scale(vec3.sub(truePositionKm(1e-3), truePositionKm(-1e-3)), 500);
  const start = await api.uploadOrbit('twin', opm({ epoch: utcAt(0), state: [...truePositionKm(0), ...velocity] }));
  const manoeuvres = [burn(burnAt, 0.6), burn(wheelsAt, 0.2)];
  const { orbit } = await api.run('orbit.propagate', 'twin', { orbit: start, stop: utcAt(4 * HOUR), manoeuvres });
  const truth = await api.table(`/v1/orbits/${orbit}/ephemeris?step=60`);
  const send = (from, to) =>
    craft.send(
      'samples?mapping=fixes',
      rows('X,Y,Z', from + 60, to, 60, (t) => positionOf(truth[t / 60])),
    );
  async function speedErrorMps(t) {
    const [row] = await api.table(`/v1/orbits/current/ephemeris?spacecraft=burning&start=${utcAt(t)}&step=3600`);
    return 1000 * vec3.distance(velocityOf(row), velocityOf(truth[t / 60]));
  }

  await send(HOUR, 2 * HOUR);
  await craft.settled();
  await api.post(`/v1/plans/${plan}/execution`, { outcome: 'partial', fraction: 0.6 });
  expect(await craft.raised()).toEqual([]);
  const [{ result }] = await craft.jobs('orbit.determine');
  expect(result.reconstructed).toMatchObject([{ plan, scale: expect.closeTo(1, 1) }]);
  expect(await speedErrorMps(2 * HOUR)).toBeLessThan(0.01);

  await send(2 * HOUR, 3 * HOUR);
  expect(await craft.raised()).toEqual([expect.stringMatching(/quality-gate|rule-failed/)]);
  await craft.send('off-loadings?frame=RTN&sigmaMps=0.01', `utc,dv1_mps,dv2_mps,dv3_mps\n${wheelsAt},0,0.2,0`);
  expect(await craft.raised()).toEqual([]);
  expect(await speedErrorMps(4 * HOUR)).toBeLessThan(0.01);
  expect(await craft.stale()).toEqual([]);
});

test('pointing that needs an orbit waits for one, grows with it, and goes stale with it', SLOW, async () => {
  const sun = {
    ...{ name: 'sun', type: 'sun-sensor', vector: { x: 'SX', y: 'SY', z: 'SZ' } },
    ...{ sensorToBody: [0, 0, 0, 1], noiseArcsec: 3600, alignmentSigmaArcsec: 0 },
  };
  const spacecraft = { ...LOW, predictionDays: 0.01, sensors: [SPACECRAFT.sensors[0], sun] };
  const craft = await operateLow(api, 'sunlit', { ...ORBIT, pointing: {} }, { spacecraft });
  const valuesAt = () => [0, 0, 0, 1, ...vec3.unit([0.959, -0.26, -0.113])];
  await craft.send('samples?mapping=sun', rows('QX,QY,QZ,QW,SX,SY,SZ', 0, 2 * HOUR, 20, valuesAt));
  expect((await craft.settled()).pointing).toMatchObject({
    state: 'blocked',
    detail: expect.stringContaining('needs an orbit'),
  });
  await api.put(`${craft.path}/rules`, await api.get(`${craft.path}/rules`));
  await craft.settled();
  expect(await craft.jobs('pointing.reconstruct')).toHaveLength(2);

  const warnings = async () => (await craft.settled(), (await craft.jobs('pointing.reconstruct'))[0].result.warnings);
  await craft.fixes(HOUR / 2, HOUR);
  expect((await warnings()).join()).toMatch(/no orbit for them/);
  await craft.fixes(HOUR, 2 * HOUR);
  expect((await warnings()).join()).not.toMatch(/no orbit for them/);
  expect([await craft.stale(), await craft.alerts()]).toEqual([[], []]);

  await craft.fixes(0, HOUR / 2);
  await craft.settled();
  expect(await craft.stale()).toMatchObject([{ kind: 'pointing', stale: [{ cause: 'current-orbit' }] }]);
  await craft.remake();
  await craft.settled();
  expect(await craft.stale()).toEqual([]);
});

test('two processes work off a backlog once, though one of them is killed on the way', SLOW, async () => {
  const env = { ...(await freshStores()), ALIDADE_LOCK_S: '3' };
  const [doomed, other] = [await instanceForTest(env), await instanceForTest(env)];
  const craft = await operateLow(other.api, 'shared', ORBIT);
  await craft.fixes(0, 8 * HOUR);
  await eventually(async () => expect((await craft.jobs()).length).toBeGreaterThan(4));
  await doomed.stop('SIGKILL');
  expect(await craft.raised()).toEqual([]);
  const fits = await craft.jobs('orbit.determine');
  expect(fits.map(({ input }) => input.stop).reverse()).toEqual([2, 3, 4, 5, 6, 7, 8].map((h) => utcAt(h * HOUR)));
  expect((await craft.jobs()).map(({ state }) => state)).toEqual(Array(14).fill('succeeded'));
  expect(await craft.errorM(7 * HOUR)).toBeLessThan(5);
});
