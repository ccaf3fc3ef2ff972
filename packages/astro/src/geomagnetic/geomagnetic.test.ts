import { DEGREE, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import simpson from '../fixtures/simpson.json' with { type: 'json' };
import { decimalYear, geodeticToItrf, magneticElements, NANOTESLA, parseUtc, zenithOf } from '../index.ts';
import { coefficientIndex, harmonicField, schmidtToGauss } from './harmonics.ts';

const { geomagneticModel: igrf, leapSeconds } = bundledSky();
const placeOf = (latitude, longitude, heightM) => ({
  latitude: latitude * DEGREE,
  longitude: longitude * DEGREE,
  heightM,
});
const ned = (field, place) => {
  const { north, east, down } = magneticElements(field, place);
  return [north, east, down];
};

test.each([
  ["NOAA's calculator", 2010, [80, -170, 5e3], [3862.2, 970.0, 57368.1]],
  ["NOAA's calculator", 2010, [40, -70, 5e3], [20333.3, -5407.0, 46838.5]],
  ["NOAA's calculator", 2010, [-15, -30, 5e3], [17524.4, -7733.0, -16527.6]],
  ["NOAA's calculator", 2010, [-70, 10, 5e3], [16664.1, -8370.3, -33972.2]],
  ['ppigrf 2.1.0', 2025, [0, 0, 500e3], [21550.75, -1686.23, -10816.76]],
])('IGRF-14 agrees with %s in %d at %j', (_, year, where, expected) => {
  const place = placeOf(...where);
  const field = vec3.scale(igrf.field(geodeticToItrf(place), year), 1 / NANOTESLA);
  expect(vec3.distance(ned(field, place), expected)).toBeLessThan(0.1);
});

test("the factors are those of Simpson's Table II", () => {
  expect(simpson.tableII).toHaveLength(90);
  for (const [n, m, a, b, c] of simpson.tableII)
    expect(Math.abs(schmidtToGauss(n, m) / ((a / b) * Math.sqrt(c)) - 1), `${n} ${m}`).toBeLessThan(1e-12);
});

test.each([
  [[0, 0, 0], 6371.2e3, [27659.3, -4453.6, -14058.1]],
  [[30, 280, 0], 6871.2e3, [18880.6, -1264.6, 34583.5]],
])("Simpson's Table I gives the field of 1985 at %j", (where, radius, expected) => {
  const values = new Float64Array(coefficientIndex(11, 0));
  for (const [n, m, g, h] of simpson.tableI) values.set([g, h], coefficientIndex(n, m));
  const place = placeOf(...where);
  const field = harmonicField(10, values, values, 0, vec3.scale(zenithOf(place), radius));
  expect(vec3.distance(ned(field, place), expected)).toBeLessThan(1);
});

test('the field has no divergence and no curl, at the pole too', () => {
  for (const position of [
    [0, 0, 6.9e6],
    [3e6, -4e6, -5e6],
  ]) {
    const partials = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ].map((metre) =>
      vec3.sub(igrf.field(vec3.add(position, metre), 2023.4), igrf.field(vec3.sub(position, metre), 2023.4)),
    );
    const [x, y, z] = partials;
    expect(Math.hypot(x[0] + y[1] + z[2], x[1] - y[0], x[2] - z[0], y[2] - z[1])).toBeLessThan(1e-7 * vec3.norm(z));
  }
});

test('the field is linear in time between epochs', () => {
  const at = (year) => igrf.field([3e6, -4e6, -5e6], year);
  const blend = vec3.add(vec3.scale(at(2020), 0.3), vec3.scale(at(2025), 0.7));
  expect(vec3.distance(at(2023.5), blend)).toBeLessThan(1e-6 * NANOTESLA);
});

test.each([
  ['2030-01-01', 2030],
  ['2024-07-02', 2024.5],
  ['2023-07-02T12:00', 2023.5],
  ['2023-12-31T12:00', 2024 - 0.5 / 365],
  ['2016-12-31T23:59:60.5', 2017],
])('%s is the year %d', (time, year) => {
  expect(decimalYear(parseUtc(time, leapSeconds), leapSeconds)).toBeCloseTo(year, 10);
});

test('outside its years, and inside the Earth, the model refuses', () => {
  for (const year of [1899.99, 2030.001, NaN])
    expect(() => igrf.field([7e6, 0, 0], year)).toThrow(expect.objectContaining({ code: 'outside-span' }));
  expect(() => igrf.field([7000, 0, 0], 2020)).toThrow(expect.objectContaining({ code: 'invalid-input' }));
});
