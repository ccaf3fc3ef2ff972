// Against Stephenson 2014, Guide to the Herschel Gyro-based Attitude Reconstruction Software.
import { addSeconds } from '@alidade/astro';
import { ARCSEC, chiSquareTail, DEGREE, mat3, matrix, quat, rms, seededRandom, TURN, vec3 } from '@alidade/math';
import { starField } from '@alidade/simulator';
import { describe, expect, test } from 'vitest';
import { cameraModel, corrected, directionOf, distortionJacobian, fitDistortion, fitDrift } from './index.ts';
import { gyroCombination, GyroTrack, imageOf, NO_DISTORTION, residualRemover, screenDirections } from './index.ts';
import { smallRotation, uncorrected, withAberration } from './index.ts';

const range = (count, step = 1, from = 0) => Array.from({ length: count }, (_, i) => from + i * step);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const G = [
  [-1, -1, 1],
  [1, -1, 1],
  [1, -1, -1],
  [-1, -1, -1],
].map(vec3.unit);
const FOCAL_MM = 29.97178;
const SIGMA = 2.9 * ARCSEC;
const DISTORTION = {
  y: [0, 1.002, 4e-4, -2e-4, 3e-6, 9e-5, -7e-5, 4e-5],
  z: [0, 0.998, 4e-4, 1e-4, -2e-6, -6e-5, 5e-5, 8e-5],
};

test("the gyros' pseudo-inverse is that of footnote 29", () => {
  const printed = [-1, 1, 1, -1, -1, -1, -1, -1, 1, 1, -1, -1];
  gyroCombination(G).values.forEach((value, k) => expect(value).toBeCloseTo((Math.sqrt(3) / 4) * printed[k], 14));
});

test.each([
  [0.5, '0.006'],
  [1, '0.05'],
  [2, '0.4'],
])('eq. 36 is off at %f degrees by %s arcsec', (degrees, printed) => {
  const [theta] = smallRotation(quat.IDENTITY, quat.fromRotationVector([degrees * DEGREE, 0, 0]));
  expect(((degrees * DEGREE - theta) / ARCSEC).toPrecision(1)).toBe(printed);
});

test("the chi-square probabilities are SciPy's, and nine stars fail at a TASTE of 44.263", () => {
  for (const [value, freedom, expected] of [
    [0.3, 1, 0.583882420770365],
    [20, 1, 7.744216431044088e-6],
    [10, 15, 0.8197399195036016],
    [200, 15, 2.124671199893185e-34],
    [380, 398, 0.7337356457791221],
    [520, 398, 3.5824709965657486e-5],
  ])
    expect(chiSquareTail(value, freedom) / expected).toBeCloseTo(1, 10);
  expect([44.262, 44.264].map((taste) => chiSquareTail(taste, 15) > 1e-4)).toEqual([true, false]);
});

describe('the TASTE test', () => {
  const random = seededRandom(1);
  const frame = () =>
    starField(quat.IDENTITY, 9, random).map((reference) => ({
      reference,
      body: vec3.add(reference, random.normal3(SIGMA)),
      sigma: SIGMA,
    }));

  test('has the mean and variance of 2n − 3 degrees of freedom, and eq. 25 gives the errors', () => {
    const fixes = range(20_000).map(() => screenDirections(frame(), { threshold: 0, mostDropped: 0 }));
    const tastes = fixes.map(({ taste }) => taste);
    expect(Math.abs(mean(tastes) - 15)).toBeLessThan(0.15);
    expect(Math.abs(mean(tastes.map((taste) => (taste - 15) ** 2)) - 30)).toBeLessThan(1.5);
    const squares = fixes.map(({ attitude, covariance }) => {
      const root = matrix.invertUpper(matrix.transpose(matrix.cholesky({ rows: 3, columns: 3, values: covariance })));
      return vec3.norm(mat3.apply(mat3.transpose(root.values), quat.toRotationVector(attitude))) ** 2;
    });
    expect(Math.abs(mean(squares) - 3)).toBeLessThan(0.1);
  });

  test('drops wrong stars up to its limit, and never a majority', () => {
    const spoilt = (wrong) =>
      frame().map((star, i) =>
        wrong.includes(i) ? { ...star, body: vec3.add(star.body, random.normal3(0.01)) } : star,
      );
    expect(screenDirections(spoilt([1, 4, 8])).dropped.toSorted()).toEqual([1, 4, 8]);
    expect(screenDirections(spoilt([1, 4, 8]), { threshold: 1e-4, mostDropped: 2 }).passes).toBe(false);
    expect(screenDirections(spoilt([0, 1, 2, 3, 4])).passes).toBe(false);
  });
});

describe('the optics', () => {
  test('put the edge of the field, at 4.07 mm, 7.7 degrees from the boresight, on the opposite side', () => {
    const [x, y] = directionOf([4.07, 0], FOCAL_MM);
    expect(Math.atan2(y, x) / DEGREE).toBeCloseTo(-7.7, 1);
  });

  test('have the Jacobian of eq. 48, and are inverted to rounding', () => {
    const [y, z] = [2.5, -3.1];
    const [k, h] = [DISTORTION.y, DISTORTION.z];
    // The paper's are in the ground's coordinates, which have the opposite signs.
    const printed = [
      k[1] - 2 * k[5] * y - k[6] * z + k[3] * (3 * y * y + z * z) + k[4] * (5 * y ** 4 + 6 * y * y * z * z + z ** 4),
      k[2] - k[6] * y - 2 * k[7] * z + 2 * k[3] * y * z + 4 * k[4] * y * z * (y * y + z * z),
      h[2] - 2 * h[7] * y - h[6] * z + 2 * h[3] * y * z + 4 * h[4] * y * z * (y * y + z * z),
      h[1] - h[6] * y - 2 * h[5] * z + h[3] * (y * y + 3 * z * z) + h[4] * (y ** 4 + 6 * y * y * z * z + 5 * z ** 4),
    ];
    distortionJacobian([-y, -z], DISTORTION).forEach((value, i) => expect(value).toBeCloseTo(printed[i], 14));
    expect(uncorrected(corrected([y, z], DISTORTION), DISTORTION)).toEqual([
      expect.closeTo(y, 11),
      expect.closeTo(z, 11),
    ]);
  });

  test('undo the on-board aberration of eq. 5 to a milliarcsecond', () => {
    const [u, v] = [vec3.unit([1, 0.05, -0.1]), vec3.scale(vec3.unit([1, 1, 0]), 28 / 299792.458)];
    const sent = vec3.unit(vec3.add(u, vec3.cross(u, vec3.cross(u, v))));
    expect(vec3.angle(sent, u) / ARCSEC).toBeGreaterThan(10);
    expect(vec3.angle(withAberration(sent, v), u) / ARCSEC).toBeLessThan(0.001);
  });

  test('take the median of the same sub-pixel in the pixels around a star', () => {
    const cells = [
      [3, -8, 1, 10],
      [13, -8, 2, 30],
      [53, 42, 9, 20],
      [63, -8, 500, 500],
      [4, -8, 700, 700],
    ];
    const remove = residualRemover({ pixelMm: 100, subPixels: 10, neighbourhoodPixels: 5, cells });
    expect(
      [
        [35, -75],
        [55, -75],
      ].map(remove),
    ).toEqual([
      [33, -95],
      [55, -75],
    ]);
  });
});

describe('the drift fit', () => {
  const OPTIONS = { referenceThreshold: 100 * ARCSEC, windowS: 400, rotationLimit: 0.5 * DEGREE, asPublished: true };
  const drift = [0.3, -0.2, 0.1].map((rate) => rate * ARCSEC);
  const truth = (t, rate) => quat.turn([0.5, 0.5, -0.5, 0.5], [0, rate * t, 0]);
  const times = range(1601, 0.5);
  function fit(rate, options, covariance = [121, 0, 0, 0, 1, 0, 0, 0, 1]) {
    const angles = Float64Array.from(
      times.flatMap((t) => G.map((axis) => t * vec3.dot(axis, vec3.add([0, rate, 0], drift)))),
    );
    const noise = { angleRandomWalk: 1e-7, rateRandomWalk: 0, readoutNoise: 0 };
    const track = new GyroTrack(
      { times: BigInt64Array.from(times, (t) => addSeconds(0n, t)), angles, axes: G, ...noise },
      0n,
    );
    const stars = range(800, 1, 0.5).map((seconds) => ({
      ...{ seconds, attitude: truth(seconds, rate), alignmentVariance: 0, timeVariance: 0 },
      covariance: covariance.map((value) => value * ARCSEC ** 2),
    }));
    return new Map(fitDrift(track, stars, { ...OPTIONS, ...options }));
  }

  test("finds the drift, and 400 frames divide a frame's sigma by 20 (eq. 44)", () => {
    const middle = fit(0).get(800);
    expect(middle.measurements).toBe(400);
    expect([0, 4, 8].map((k) => Math.sqrt(middle.covariance[k]) / ARCSEC)).toEqual(
      [0.55, 0.05, 0.05].map((sigma) => expect.closeTo(sigma, 5)),
    );
    expect(vec3.norm(vec3.add(middle.drift, drift)) / ARCSEC).toBeLessThan(1e-8);
  });

  test('follows a scan, and leaves out what lies beyond the rotation limit', () => {
    const fits = fit(20 * ARCSEC);
    expect(fits.get(800).measurements).toBeCloseTo(180, -0.5);
    expect(fits.get(800).largestRotation / DEGREE).toBeGreaterThan(1);
    for (const [sample, { attitude }] of fits)
      expect(vec3.norm(quat.difference(truth(times[sample], 20 * ARCSEC), attitude)) / ARCSEC).toBeLessThan(0.003);
  });

  test("keeps the correlation of eq. 38, and adds the twelfth of the window's random walk that a mean has", () => {
    const { covariance } = fit(0, { asPublished: false }, [121, 5, 0, 5, 1, 0, 0, 0, 1]).get(800);
    expect(covariance[1] / ARCSEC ** 2).toBeCloseTo(5 / 400, 6);
    expect((covariance[4] - ARCSEC ** 2 / 400) / ((0.75 * 1e-14 * 400) / 12)).toBeCloseTo(1, 2);
  });
});

describe('the distortion fit', () => {
  const grid = { pixelMm: 0.017, subPixels: 5 };
  const wave = (phase) => 4e-4 * Math.sin((TURN * (phase + 0.5)) / 5);
  const cells = range(25).map((k) => [Math.floor(k / 5), k % 5, wave(Math.floor(k / 5)), -wave(k % 5)]);
  function images(seed, frames, optics, spread = 1) {
    const random = seededRandom(seed);
    const model = cameraModel(optics);
    const stars = range(frames).flatMap((frame) => {
      const toIcrf = quat.toMatrix(quat.fromRotationVector(random.normal3(1)));
      return starField(quat.IDENTITY, 9, random).map((star, i) => {
        const centroid = imageOf(star, FOCAL_MM * (frame === 0 && i === 0 ? 1 : spread));
        const error = random.normal3(random.uniform() < 0.01 ? DEGREE : SIGMA);
        return {
          time: BigInt(frame),
          centroid,
          reference: vec3.unit(vec3.add(mat3.apply(toIcrf, model(centroid, 1)), error)),
        };
      });
    });
    return {
      times: BigInt64Array.from(stars, ({ time }) => time),
      centroids: Float64Array.from(stars.flatMap(({ centroid }) => centroid)),
      reference: Float64Array.from(stars.flatMap(({ reference }) => reference)),
      stretches: new Float64Array(stars.length).fill(1),
    };
  }

  test('recovers a planted polynomial, with honest sigmas', () => {
    const misses = range(20).flatMap((seed) => {
      const { optics, sigmas } = fitDistortion(images(seed, 100, { focalLengthMm: FOCAL_MM, distortion: DISTORTION }), {
        focalLengthMm: FOCAL_MM,
      });
      return ['y', 'z'].flatMap((axis) =>
        range(7, 1, 1).map((k) => (optics.distortion[axis][k] - DISTORTION[axis][k]) / sigmas[axis][k]),
      );
    });
    expect(Math.abs(rms(misses) - 1)).toBeLessThan(0.2);
  });

  test('recovers a planted sub-pixel pattern', () => {
    const planted = { focalLengthMm: FOCAL_MM, distortion: DISTORTION, residualMap: { ...grid, cells } };
    const { optics, noiseAfter } = fitDistortion(
      images(1, 1000, planted),
      { focalLengthMm: FOCAL_MM, distortion: NO_DISTORTION },
      grid,
    );
    optics.residualMap.cells.flat().forEach((value, k) => expect(Math.abs(value - cells.flat()[k])).toBeLessThan(4e-5));
    expect(noiseAfter / SIGMA).toBeCloseTo(1, 1);
  });

  test('refuses stars that leave most of the field unseen', () => {
    expect(() => fitDistortion(images(2, 50, { focalLengthMm: FOCAL_MM }, 0.1), { focalLengthMm: FOCAL_MM })).toThrow(
      expect.objectContaining({ code: 'unobservable' }),
    );
  });
});
