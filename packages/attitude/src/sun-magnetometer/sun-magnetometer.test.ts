import { parseTime, parseUtc, rotationToGcrf } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, rms, seededRandom, TURN, vec3, wrapSigned } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { referenceVectors } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import {
  estimateMagnetometerBias,
  fitRollDrift,
  obliquityOfDate,
  solarPole,
  sunFieldFix,
  sunFrameToIcrf,
} from './index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const NT = 1e-9;
const toBody = (attitude, vector) => mat3.apply(quat.toMatrix(quat.conjugate(attitude)), vector);
const code = (name, message = /./) => expect.objectContaining({ code: name, message: expect.stringMatching(message) });

describe("Simpson's figures", () => {
  test('eq. 18 gives an obliquity of 23.44071° at the start of 1989', () => {
    expect(Math.abs(obliquityOfDate(utc('1989-01-01')) / DEGREE - 23.44071)).toBeLessThan(1e-5);
  });

  test("the Earth's rotation gives eq. 12's sidereal time of 100.6220° then", () => {
    // The equation takes UT1 for UTC.
    const instant = parseTime('1989-01-01', 'UT1', sky);
    const toMean = mat3.product(
      mat3.transpose(rotationToGcrf('MOD', instant, sky)),
      rotationToGcrf('ITRF', instant, sky),
    );
    expect(Math.abs(Math.atan2(toMean[3], toMean[0]) / DEGREE - 100.622)).toBeLessThan(0.001);
  });

  test.each(['2000-03-20', '2005-08-01', '2021-11-17'])('the Sun is where eqs. 14 to 17 put it on %s', (date) => {
    // The paper gives no constants of its epoch. These are the perigee's longitude and the mean anomaly at J2000.
    const [perigee, firstAnomaly] = [282.9373 * DEGREE, 357.5291 * DEGREE];
    const [anomalistic, sidereal] = [3.1558433e7, 3.1558149548e7];
    const t = Number(utc(date) - utc('2000-01-01T11:58:56')) / 1e9;
    const anomaly = firstAnomaly + (TURN * (t - 499)) / anomalistic;
    const l = perigee + anomaly + 2 * 0.016722 * Math.sin(anomaly) + (TURN / sidereal - TURN / anomalistic) * t;
    const tilt = obliquityOfDate(utc('2000-01-01'));
    const { sun } = referenceVectors(BigInt64Array.of(utc(date)), () => [7e6, 0, 0, 0, 0, 0], sky);
    const paper = [Math.cos(l), Math.sin(l) * Math.cos(tilt), Math.sin(l) * Math.sin(tilt)];
    // Eq. 15 leaves out a term of 1.25 e², or 0.020°, and the Moon and planets, which add up to 0.008°.
    expect(vec3.angle(vec3.at(sun), paper) / DEGREE).toBeLessThan(0.03);
  });

  test.each(['1989-01-01', '2029-06-01'])("eqs. 24 to 27 give the IAU's pole of the Sun on %s", (date) => {
    const [ra, dec] = [286.13 * DEGREE, 63.87 * DEGREE];
    const pole = [Math.cos(dec) * Math.cos(ra), Math.cos(dec) * Math.sin(ra), Math.sin(dec)];
    expect(vec3.angle(solarPole(utc(date), sky), pole) / DEGREE).toBeLessThan(0.01);
  });
});

describe('the fix from the Sun and the field', () => {
  const pole = solarPole(utc('2021-08-17'), sky);
  const sun = vec3.unit([-0.81, 0.53, 0.23]);
  const field = vec3.scale([2700, 18400, 13500], NT);
  const level = sunFrameToIcrf(sun, pole);
  const fixOf = (attitude, sunError = vec3.ZERO, fieldError = vec3.ZERO, reference = field) =>
    sunFieldFix(
      { body: vec3.add(toBody(attitude, sun), sunError), reference: sun, sigma: 1e-3 },
      { bodyT: vec3.add(toBody(attitude, reference), fieldError), referenceT: reference, sigmaT: 50 * NT },
      pole,
    );

  test.each([0, 35, 100, 179.9, -90, -150])('has the roll of eqs. 28 to 30 at %d°', (degrees) => {
    const attitude = quat.turn(level, [degrees * DEGREE, 0, 0]);
    const u = vec3.unit(vec3.cross(pole, sun));
    const [, pitch, yaw] = toBody(attitude, field);
    const paper = Math.atan2(-vec3.dot(field, u), vec3.dot(field, vec3.cross(sun, u))) - Math.atan2(-pitch, yaw);
    expect(wrapSigned(fixOf(attitude).roll - paper, TURN)).toBeCloseTo(0, 12);
    const offPointed = quat.turn(attitude, [0, 0.05, -0.03]);
    expect(fixOf(offPointed).roll / DEGREE).toBeCloseTo(degrees, 9);
    expect(vec3.norm(quat.difference(fixOf(offPointed).attitude, offPointed))).toBeLessThan(1e-12);
  });

  test('has honest sigmas', () => {
    const random = seededRandom(5);
    const fixes = Array.from({ length: 3000 }, () => fixOf(level, random.normal3(1e-3), random.normal3(50 * NT)));
    expect(rms(fixes.map((fix) => fix.roll / fix.rollSigma))).toBeCloseTo(1, 1);
    expect(rms(fixes.map((fix) => fix.separationSigmas))).toBeCloseTo(1, 1);
  });

  test('refuses a field along the Sun line', () => {
    expect(() => fixOf(level, vec3.ZERO, vec3.ZERO, vec3.scale(sun, -3e-5))).toThrow(code('unobservable'));
  });
});

describe('the roll drift', () => {
  const [drift, walk, sigma] = [10 * ARCSEC, 3e-5, 400 * ARCSEC];
  /** A steady roll, seen every 20 s but for the eclipses. */
  function flight(seed, count = 600) {
    const random = seededRandom(seed);
    let walked = 3;
    return Array.from({ length: count }, (_, i) => {
      const [t, roll] = [20 * i, 0.1 * i];
      walked += walk * Math.sqrt(20) * random.normal();
      const attitude = quat.turn(quat.normalise([1, 2, 3, 4]), [roll + sigma * random.normal(), 0, 0]);
      return { t, attitude, rollSigma: sigma, gyroAngle: roll + drift * t + walked };
    }).filter(({ t }) => t % 5600 < 3500);
  }

  test('comes with an honest sigma, across eclipses in which the body rolls by more than a turn', () => {
    const fits = Array.from({ length: 200 }, (_, seed) => fitRollDrift(flight(seed), walk));
    expect(Math.abs(rms(fits.map((fit) => (fit.driftRadS - drift) / fit.sigmaRadS)) - 1)).toBeLessThan(0.2);
  });

  test('survives fixes that are half a turn wrong, and a lead of several turns', () => {
    const samples = flight(1, 15_000).map((sample, i) =>
      i % 50 === 7 ? { ...sample, attitude: quat.turn(sample.attitude, [Math.PI, 0, 0]) } : sample,
    );
    const fit = fitRollDrift(samples, walk);
    expect(Math.abs(fit.driftRadS - drift)).toBeLessThan(3 * fit.sigmaRadS);
    expect(fit.sigmaRadS).toBeLessThan(drift / 100);
    expect(fit.used.filter((flag, i) => flag && i % 50 === 7)).toHaveLength(0);
  });

  test('refuses samples that are out of order', () => {
    expect(() => fitRollDrift(flight(1).reverse(), walk)).toThrow(code('invalid-input'));
  });
});

describe("the magnetometer's bias", () => {
  const bias = vec3.scale([100_000, -32_000, -29_000], NT);
  const tumbling = (s) => [Math.cos(40 * s) * Math.cos(7 * s), Math.sin(40 * s) * Math.cos(7 * s), Math.sin(7 * s)];
  const varying = (s) => (35_000 + 12_000 * Math.sin(11 * s)) * NT;
  function record(seed, { direction = tumbling, strength = varying, noise = 50 * NT, spoil = (reading) => reading }) {
    const random = seededRandom(seed);
    const field = Array.from({ length: 600 }, (_, i) => vec3.scale(vec3.unit(direction(i / 600)), strength(i / 600)));
    const readings = field.map((each, i) => spoil(vec3.add(vec3.add(each, bias), random.normal3(noise)), i, random));
    return [Float64Array.from(readings.flat()), Float64Array.from(field.flatMap((each) => [0, 0, vec3.norm(each)]))];
  }
  const inSigmas = ({ biasT, covariance }) => biasT.map((value, i) => (value - bias[i]) / Math.sqrt(covariance[4 * i]));
  const overRuns = (options, noise) =>
    rms(
      Array.from({ length: 80 }, (_, seed) =>
        inSigmas(estimateMagnetometerBias(...record(seed, options), noise)),
      ).flat(),
    );

  test('has honest sigmas, whether the noise is given or not', () => {
    expect(Math.abs(overRuns({}, 50 * NT) - 1)).toBeLessThan(0.15);
    expect(Math.abs(overRuns({}, undefined) - 1)).toBeLessThan(0.15);
  });

  test('is not pulled by large noise when the field stays on one side', () => {
    const direction = (s) => vec3.add(tumbling(s), [0, 0, 1.1]);
    expect(Math.abs(overRuns({ direction, noise: 3000 * NT }, 3000 * NT) - 1)).toBeLessThan(0.15);
  });

  test('has wider sigmas when the errors last for many samples', () => {
    let held;
    const spoil = (reading, i, random) => vec3.add(reading, (held = i % 15 === 0 ? random.normal3(300 * NT) : held));
    // White-noise sigmas would be nearly four times too small.
    expect(overRuns({ spoil }, 50 * NT)).toBeLessThan(1.5);
  });

  test('is found when a third of the readings are dropouts, garbage or missing', () => {
    const faults = [vec3.ZERO, [1e3, -5, 7], [NaN, 0, 0]];
    const fit = estimateMagnetometerBias(...record(3, { spoil: (reading, i) => faults[i % 9] ?? reading }), 50 * NT);
    expect(vec3.distance(fit.biasT, bias)).toBeLessThan(20 * NT);
    expect([...fit.used]).toEqual(Array.from(fit.used, (_, i) => (i % 9 < 3 ? 0 : 1)));
  });

  test.each([
    ['a field that does not turn', { direction: () => [1, 2, 3] }],
    ['a field that neither turns nor changes', { direction: () => [1, 2, 3], strength: () => 3e-5 }],
  ])('is refused for %s', (_, options) => {
    for (let seed = 0; seed < 10; seed++)
      expect(() => estimateMagnetometerBias(...record(seed, options), 50 * NT)).toThrow(code('unobservable'));
  });

  const inPlane = (s) => [2 * Math.cos(9 * s), Math.sin(9 * s), 1];
  test.each([
    [
      'a steady spin in a steady field',
      { direction: (s) => [Math.cos(40 * s), Math.sin(40 * s), 1], strength: () => 3e-5 },
    ],
    ['readings in a plane that misses the bias', { direction: inPlane, strength: (s) => 2e-5 * vec3.norm(inPlane(s)) }],
  ])('is one of two mirror images, which its covariance spans, for %s', (_, options) => {
    for (let seed = 0; seed < 10; seed++) {
      const { biasT, covariance, mirrorsT } = estimateMagnetometerBias(...record(seed, options), 50 * NT);
      expect(Math.min(...mirrorsT.map((each) => vec3.distance(each, bias)))).toBeLessThan(50 * NT);
      expect(vec3.distance(biasT, bias) / Math.sqrt(covariance[0] + covariance[4] + covariance[8])).toBeCloseTo(1, 1);
    }
  });
});
