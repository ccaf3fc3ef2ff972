import { readFileSync } from 'node:fs';
import { ARCSEC, DEGREE, mat3, matrix, quat, vec3 } from '@alidade/math';
import { bundledSky, packagePath } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import erfa from './fixtures/erfa.json' with { type: 'json' };
import {
  EarthOrientation,
  geodeticToItrf,
  parseUtc,
  PlanetaryEphemeris,
  rotationToGcrf,
  stateFromGcrf,
  stateToGcrf,
} from './index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const microarcsecFrom = (fromGcrf, frame, instant) =>
  (1e6 *
    vec3.norm(quat.toRotationVector(quat.fromMatrix(mat3.product(fromGcrf, rotationToGcrf(frame, instant, sky)))))) /
  ARCSEC;

describe('frames', () => {
  test.each(erfa.cases)('agree with ERFA within 10 µas at $utc', (reference) => {
    for (const frame of ['MOD', 'TOD', 'TEME', 'ITRF'].filter((name) => name in reference))
      expect(microarcsecFrom(reference[frame], frame, utc(reference.utc)), frame).toBeLessThan(10);
    expect(microarcsecFrom(erfa.EME2000, 'EME2000', utc(reference.utc))).toBeLessThan(1);
  });

  test("turn Vallado's Earth-fixed state into his GCRF and TEME states", () => {
    // The worked example of Vallado et al. 2006, with his own Earth-orientation values.
    const values = {
      poleX: -0.140682 * ARCSEC,
      poleY: 0.333309 * ARCSEC,
      dX: -0.000205 * ARCSEC,
      dY: -0.000136 * ARCSEC,
      ut1MinusTaiS: -32.4399619,
    };
    const sky = {
      earthOrientation: new EarthOrientation([[{ day: 16897, taiMinusUtcS: 32, status: 'observed', ...values }]]),
    };
    const instant = utc('2004-04-06T07:51:28.386009');
    const itrf = Float64Array.of(-1033479.383, 7901295.2754, 6380356.5958, -3225.63652, -2872.45145, 5531.924446);
    const gcrf = matrix.apply(stateToGcrf('ITRF', instant, sky), itrf);
    const teme = matrix.apply(stateFromGcrf('TEME', instant, sky), gcrf);
    expect(vec3.distance(gcrf, [5102508.958, 6123011.401, 6378136.928])).toBeLessThan(0.02);
    expect(vec3.distance(vec3.at(gcrf, 3), [-4743.22016, 790.5365, 5533.75573])).toBeLessThan(2e-4);
    expect(vec3.distance(teme, [5094180.162, 6127644.659, 6380344.533])).toBeLessThan(0.02);
    expect(
      vec3.distance(vec3.at(matrix.apply(stateFromGcrf('ITRF', instant, sky), gcrf), 3), vec3.at(itrf, 3)),
    ).toBeLessThan(1e-6);
  });

  test('say whether Earth orientation was observed, predicted or extrapolated', () => {
    const statusOn = (date) => sky.earthOrientation.statusOver({ start: utc('2020-01-01'), stop: utc(date) });
    expect(['2026-01-01', '2027-03-01', '2050-01-01'].map(statusOn)).toEqual(['observed', 'predicted', 'extrapolated']);
  });

  test("hold the last pole and UT1 past the table's end, and do not fall to zero", () => {
    const { earthOrientation } = sky;
    const { knownUntilDay } = earthOrientation.limits();
    const [last, beyond] = [0, 1000].map((days) => earthOrientation.ofDay(knownUntilDay + days));
    expect(Math.hypot(last.poleX[0], last.poleY[0])).toBeGreaterThan(0.1 * ARCSEC);
    for (const key of ['poleX', 'poleY', 'ut1MinusTaiS']) expect(beyond[key][0] / last[key][0]).toBeCloseTo(1, 3);
  });

  test("place a station where ESA's kernel has New Norcia", () => {
    expect(
      vec3.distance(
        geodeticToItrf({ latitude: -31.0482254 * DEGREE, longitude: 116.1914678 * DEGREE, heightM: 252.26 }),
        [-2414063.903, 4907870.442, -3270605.298],
      ),
    ).toBeLessThan(1);
  });
});

describe('the planetary ephemeris', () => {
  test.each(erfa.cases)('agrees with jplephem at $utc', (reference) => {
    for (const body of ['sun', 'moon', 'jupiter']) {
      const state = sky.ephemeris.geocentricState(body, utc(reference.utc)).map((value) => value / 1000);
      // The two series for TDB differ by up to 10 µs.
      expect(vec3.distance(state, reference[body]), body).toBeLessThan(1e-5 * vec3.norm(vec3.at(state, 3)));
      expect(vec3.distance(vec3.at(state, 3), vec3.at(reference[body], 3))).toBeLessThan(1e-9);
    }
  });

  test('refuses a time that it does not cover', () => {
    expect(() => sky.ephemeris.geocentricState('moon', utc('2051-06-01'))).toThrow(
      expect.objectContaining({ code: 'outside-ephemeris', message: expect.stringContaining('2051-02-01') }),
    );
  });

  test('refuses a file that is cut short, with the byte', () => {
    const bytes = readFileSync(packagePath('packages/astro/data/de421.bsp'));
    expect(() => new PlanetaryEphemeris(bytes.subarray(0, 3_000_000))).toThrow(/byte 3000000: the file is cut short/);
  });
});
