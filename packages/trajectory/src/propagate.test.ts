import { addSeconds, BODIES, EARTH_J2, EARTH_RADIUS_M, parseUtc, rotationToGcrf, stateToGcrf } from '@alidade/astro';
import { DAY, DEGREE, mat3, matrix, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import { litFraction } from './forces/shadow.ts';
import { DEFAULT_FORCE_MODEL, propagate } from './index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const epoch = utc('2020-03-20T00:00:00');
const after = (seconds) => addSeconds(epoch, seconds);
const GM = BODIES.earth.gm;
const LOW_ORBIT = [7000e3, 100e3, -300e3, 100, 6000, 4500];
const vehicle = { massKg: 100, solarAreaM2: 20, cr: 1.3 };

const conditions = (state, forceModel, more) => ({
  epoch,
  state: Float64Array.from(state),
  vehicle,
  forceModel: { ...DEFAULT_FORCE_MODEL, ...forceModel },
  flown: [],
  pending: [],
  ...more,
});

describe('the propagator', () => {
  test('closes a two-body orbit after a hundred periods', () => {
    const axis = 1 / (2 / vec3.norm(LOW_ORBIT) - vec3.norm(vec3.at(LOW_ORBIT, 3)) ** 2 / GM);
    const { end } = propagate(
      conditions(LOW_ORBIT, { gravity: { model: 'point-mass' }, thirdBodies: [] }),
      after(200 * Math.PI * Math.sqrt(axis ** 3 / GM)),
      sky,
    );
    expect(vec3.distance(end.state, LOW_ORBIT)).toBeLessThan(0.05);
  });

  test('conserves energy under J2, and turns a sun-synchronous orbit once a year', () => {
    const [radius, inclination] = [7078137, 98.188 * DEGREE];
    const speed = Math.sqrt(GM / radius);
    const state = matrix.apply(
      stateToGcrf('TOD', epoch, sky),
      Float64Array.of(radius, 0, 0, 0, speed * Math.cos(inclination), speed * Math.sin(inclination)),
    );
    const { end } = propagate(conditions(state, { thirdBodies: [] }), after(10 * DAY), sky);
    const ofDate = (vector) => mat3.apply(mat3.transpose(rotationToGcrf('TOD', epoch, sky)), vector);
    const energy = (y) => {
      const r = vec3.norm(y);
      return (
        vec3.norm(vec3.at(y, 3)) ** 2 / 2 -
        (GM / r) * (1 - (EARTH_J2 / 2) * (EARTH_RADIUS_M / r) ** 2 * (3 * (ofDate(y)[2] / r) ** 2 - 1))
      );
    };
    expect(energy(end.state) / energy(state)).toBeCloseTo(1, 7);
    const normal = ofDate(vec3.cross(end.state, vec3.at(end.state, 3)));
    expect(Math.atan2(normal[0], -normal[1]) / DEGREE / 10 / 0.9856).toBeCloseTo(1, 1);
  });

  test("flies the Herschel/Planck report's transfer out to L2", () => {
    // The perigee state of table 3.7 in Hechler and Yáñez 2006, and the distances of an independent integration.
    const perigee = utc('2007-11-15T13:21:40.43');
    const state = matrix.apply(
      stateToGcrf('EME2000', perigee, sky),
      Float64Array.of(-2295892.6, -6246613.4, -754557.2, 10063.42915, -3417.36305, -2329.32226),
    );
    const distanceKm = (days) =>
      vec3.norm(
        propagate(
          conditions(state, { gravity: { model: 'point-mass' } }, { epoch: perigee }),
          addSeconds(perigee, days * DAY),
          sky,
        ).end.state,
      ) / 1000;
    expect(Math.abs(distanceKm(2) - 346_731)).toBeLessThan(10);
    expect(Math.abs(distanceKm(30) - 1_385_787)).toBeLessThan(200);
  });

  const burns = [
    { epoch: after(2000), frame: 'TNW', deltaVMps: [40, -10, 25], deltaMassKg: -5 },
    { epoch: after(5000), frame: 'GCRF', deltaVMps: [1, 2, -3], deltaMassKg: -1 },
  ];
  const full = conditions(LOW_ORBIT, { solarPressure: true }, { pending: burns });

  test('has partials that match finite differences, through eclipses and burns', () => {
    const sensitivities = [{ kind: 'cr' }, { kind: 'burn', frame: 'GCRF', epoch: burns[1].epoch, axis: 1 }];
    const { partials, end } = propagate(full, after(9000), sky, { sensitivities });
    expect(end.state).toEqual(propagate(full, after(9000), sky).end.state);
    const nudges = [
      ...LOW_ORBIT.map((_, j) => [
        j < 3 ? 1 : 1e-3,
        (h) => ({ state: full.state.map((value, i) => value + (i === j ? h : 0)) }),
      ]),
      [0.1, (h) => ({ vehicle: { ...vehicle, cr: vehicle.cr + h } })],
      [1e-3, (h) => ({ pending: [burns[0], { ...burns[1], deltaVMps: [1, 2 + h, -3] }] })],
    ];
    nudges.forEach(([step, change], column) => {
      const [plus, minus] = [step, -step].map((h) => propagate({ ...full, ...change(h) }, after(9000), sky).end.state);
      const numeric = plus.map((value, i) => (value - minus[i]) / (2 * step));
      expect(
        vec3.distance(numeric, vec3.at(partials, 6 * column)) / vec3.norm(numeric),
        `column ${column}`,
      ).toBeLessThan(2e-5);
    });
  });

  test('goes back the way it came, undoing its burns', () => {
    const there = propagate(full, after(9000), sky);
    expect(there.end.vehicle.massKg).toBe(94);
    expect(vec3.norm(there.end.flown[0].deltaVMps)).toBeCloseTo(vec3.norm(burns[0].deltaVMps), 10);
    const back = propagate({ ...there.end, flown: burns }, epoch, sky).end;
    expect(vec3.distance(back.state, LOW_ORBIT)).toBeLessThan(1e-3);
    expect(back).toMatchObject({
      vehicle: { massKg: 100 },
      flown: [],
      pending: [{ epoch: burns[0].epoch }, { epoch: burns[1].epoch }],
    });
  });

  test('does not step over an eclipse that is much shorter than its steps', () => {
    const antiSun = vec3.unit(vec3.scale(sky.ephemeris.geocentricState('sun', epoch), -1));
    const centre = conditions([...vec3.scale(antiSun, 1e9), 0, 0, 900], { solarPressure: true });
    const start = propagate(centre, after(-4.3 * DAY), sky).end;
    let stepped = start;
    while (stepped.epoch < after(4 * DAY)) stepped = propagate(stepped, addSeconds(stepped.epoch, 600), sky).end;
    // Missing the shadow would be worth kilometres.
    expect(vec3.distance(propagate(start, stepped.epoch, sky).end.state, stepped.state)).toBeLessThan(0.05);
  });

  test('fails with the reason when it cannot go on', () => {
    const failure = (from, seconds) => () => propagate(from, after(seconds), sky);
    expect(failure(conditions([7000e3, 0, 0, 0, 5000, 0]), DAY)).toThrow(/below the Earth's surface/);
    const nearMoon = sky.ephemeris.geocentricState('moon', epoch).map((value, i) => value + [5e6, 0, 0, 0, 300, 0][i]);
    expect(failure(conditions(nearMoon), DAY)).toThrow(/below the Moon's surface/);
    expect(failure({ ...full, vehicle: { cr: 1, massKg: 1 } }, 60)).toThrow(
      expect.objectContaining({ code: 'missing-configuration', message: expect.stringContaining('solarAreaM2') }),
    );
    expect(failure({ ...full, vehicle: { ...vehicle, massKg: 4 } }, DAY)).toThrow(/more than the whole mass/);
  });
});

test.each([
  [0.5, 1.2],
  [2, 1.6],
  [0.6, 0.2],
  [3, 2.1],
])('the lit share of the Sun is the counted one, for an Earth of radius %f at %f', (bodyRadius, separation) => {
  let [inSun, lit] = [0, 0];
  for (let x = -0.999; x < 1; x += 0.002) {
    for (let y = -0.999; y < 1; y += 0.002) {
      if (Math.hypot(x, y) > 1) continue;
      inSun++;
      if (Math.hypot(x - separation, y) > bodyRadius) lit++;
    }
  }
  expect(litFraction({ sunRadius: 1, bodyRadius, separation })).toBeCloseTo(lit / inSun, 3);
});
