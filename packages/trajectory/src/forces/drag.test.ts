import { addSeconds, parseUtc } from '@alidade/astro';
import { DAY, DEGREE, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import { DEFAULT_FORCE_MODEL, keplerianElements, propagate } from '../index.ts';
import { exosphericTemperature, staticDensity } from './atmosphere.ts';
import { empiricalParameters } from './empirical.ts';

const sky = bundledSky();
const epoch = parseUtc('2020-03-20T00:00:00', sky.leapSeconds);
const GM = 398600.436233e9;
const RADIUS = 6.778e6;
const SPEED = Math.sqrt(GM / RADIUS);
const orbit = (forces, vehicle) => ({
  epoch,
  state: Float64Array.of(RADIUS, 0, 0, 0, 0.6 * SPEED, 0.8 * SPEED),
  vehicle: { massKg: 100, dragAreaM2: 2, cd: 2.2, ...vehicle },
  forceModel: { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' }, thirdBodies: [], ...forces },
  flown: [],
  pending: [],
});
const fly = (from, seconds, sensitivities) => propagate(from, addSeconds(epoch, seconds), sky, { sensitivities });

// CIRA 1972 is Jacchia's model. These are its values as Vallado tabulates them, in table 8-4.
test.each([
  [150, 2.07e-9],
  [200, 2.789e-10],
  [300, 2.418e-11],
  [400, 3.725e-12],
  [500, 6.967e-13],
  [700, 3.614e-14],
  [1000, 3.019e-15],
])('at %i km and 1,000 K, the density is that of CIRA 1972', (heightKm, density) => {
  expect(Math.abs(staticDensity(heightKm, 1000) / density - 1)).toBeLessThan(0.03);
});

test('the air is hottest in the afternoon, by 30%', () => {
  const byHour = Array.from({ length: 24 }, (_, hour) =>
    exosphericTemperature({ f107: 150, meanF107: 150, ap: 0 }, 0, 0, (hour - 12) * 15 * DEGREE),
  );
  expect(byHour.indexOf(Math.max(...byHour))).toBe(14);
  expect(Math.max(...byHour) / Math.min(...byHour)).toBeCloseTo(1.3, 2);
});

test("a push along the track raises the orbit as Gauss's equation says, whenever its rate counts from", () => {
  const empirical = {
    frame: 'RTN',
    accelerationMps2: [0, 1e-6, 0],
    rateMps3: [0, 2e-11, 0],
    epoch: '2020-03-19T00:00:00',
  };
  const raised = keplerianElements(fly(orbit({ empirical }), DAY).end.state, GM).semiMajorAxisM - RADIUS;
  expect(raised / (((2 * RADIUS) / SPEED) * (1e-6 + 2e-11 * 1.5 * DAY) * DAY)).toBeCloseTo(1, 3);
});

test('the partials by Cd, by empirical terms and by the state match finite differences', () => {
  const drag = { model: 'jacchia-1971', f107: 200, ap: 15 };
  const empirical = { frame: 'RTN', accelerationMps2: [1e-7, 0, 0], rateMps3: [0, 0, 0], epoch: '2020-03-19T00:00:00' };
  const from = orbit({ drag, empirical });
  const { partials } = fly(from, DAY / 4, [
    { kind: 'cd' },
    empiricalParameters(empirical, 0)[1],
    empiricalParameters(empirical, 1)[2],
  ]);
  const cases = [
    [0, 10, (h) => ({ ...from, state: from.state.with(0, RADIUS + h) })],
    [6, 0.01, (h) => orbit({ drag, empirical }, { cd: 2.2 + h })],
    [7, 1e-7, (h) => orbit({ drag, empirical: { ...empirical, accelerationMps2: [1e-7, h, 0] } })],
    [8, 1e-10, (h) => orbit({ drag, empirical: { ...empirical, rateMps3: [0, 0, h] } })],
  ];
  for (const [column, step, varied] of cases) {
    const [plus, minus] = [step, -step].map((h) => vec3.at(fly(varied(h), DAY / 4).end.state));
    const numerical = vec3.scale(vec3.sub(plus, minus), 1 / (2 * step));
    expect(vec3.distance(numerical, vec3.at(partials, 6 * column)) / vec3.norm(numerical)).toBeLessThan(1e-3);
  }
});

test('an orbit that decays ends in a refusal', () => {
  expect(() =>
    fly(orbit({ drag: { model: 'jacchia-1971', f107: 250, ap: 50 } }, { dragAreaM2: 500 }), 5 * DAY),
  ).toThrow("below the Earth's surface");
});
