import { ARCSEC, mat3, quat, rms, seededRandom, TURN, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { measureJitter } from './jitter.ts';
import { DetrendedSpectrum, loessKernel } from './spectrum.ts';
import { triangleNoise } from './triangle-noise.ts';

const range = (count) => [...Array(count).keys()];
const OPTIONS = { detrendS: 10, degree: 2, stretchS: 60 };

/** At 50 Hz, turning once an orbit and speeding up. */
function gyroWith(motion, seed, count = 30_000) {
  const [random, angleRandomWalk, readoutNoise] = [seededRandom(seed), 4e-8, 7e-8];
  let walk = vec3.ZERO;
  const angles = range(count).flatMap((i) => {
    walk = vec3.add(walk, random.normal3(angleRandomWalk * Math.sqrt(0.02)));
    const t = i / 50;
    return vec3.add(vec3.add(walk, random.normal3(readoutNoise)), vec3.add([0, 1e-3 * t + 1e-7 * t * t, 0], motion(t)));
  });
  return {
    ...{ times: BigInt64Array.from(range(count), (i) => BigInt(i) * 20_000_000n), angles: Float64Array.from(angles) },
    ...{ axes: range(3).map((k) => range(3).map((j) => Number(j === k))), angleRandomWalk, readoutNoise },
    ...{ rateRandomWalk: 0, biasSigma: 0, axisSigma: 0, scaleSigma: 0, timeSigma: 0 },
  };
}
const total = (powers) => Math.sqrt(powers.reduce((a, b) => a + b));

test('detrending takes off the local fit, and leaves nothing of a parabola', () => {
  const [random, spectrum, kernel] = [seededRandom(1), new DetrendedSpectrum(64, 20, 2), loessKernel(20, 2)];
  const series = Float64Array.from(range(104), () => random.normal3(1)[0]);
  const found = spectrum.detrend(series.map((value, i) => value + 5 - 3 * i + 0.2 * i * i));
  found.forEach((value, i) =>
    expect(value).toBeCloseTo(series[20 + i] - kernel.reduce((sum, w, j) => sum + w * series[i + j], 0), 9),
  );
});

test("the solar array's lines of ICESat-1, at 1 and 3 Hz, are found with their amplitudes", () => {
  const sine = (arcsec, hertz, t) => arcsec * ARCSEC * Math.sin(TURN * hertz * t);
  const { axes, stretches } = measureJitter(
    gyroWith((t) => [sine(0.5, 1, t), sine(0.02, 3, t), 0], 2),
    OPTIONS,
  );
  expect(axes.map(({ lines }) => lines.map(({ frequencyHz, amplitude }) => [frequencyHz, amplitude / ARCSEC]))).toEqual(
    [[[expect.closeTo(1, 3), expect.closeTo(0.5, 2)]], [[expect.closeTo(3, 2), expect.closeTo(0.02, 3)]], []],
  );
  expect(stretches[0].rms[0] / ((0.5 * ARCSEC) / Math.SQRT2)).toBeCloseTo(1, 1);
  expect(total(axes[0].powers) / rms(stretches.map((each) => each.rms[0]))).toBeCloseTo(1, 2);
});

test.each([7000, 30_000])('%i samples of noise alone give the stated spectrum, and no line', (count) => {
  for (const seed of range(3))
    for (const { powers, noisePowers, lines } of measureJitter(
      gyroWith(() => vec3.ZERO, seed, count),
      OPTIONS,
    ).axes) {
      expect(total(powers) / total(noisePowers)).toBeCloseTo(1, 1);
      expect(lines).toEqual([]);
    }
});

test('the triangle method gives each star its noise, through a turning camera and a wrong label', () => {
  const noises = [1, 2, 3, 1.5].map((arcsec) => arcsec * ARCSEC);
  const errors = range(30).flatMap((seed) => {
    const random = seededRandom(seed);
    const stars = noises.map(() => vec3.unit(vec3.add([0, 0, 1], random.normal3(0.05))));
    const measured = range(600).flatMap((frame) => {
      const turn = quat.toMatrix(quat.fromRotationVector([1e-4 * frame, 0, 1e-3 * frame]));
      const seen = stars.map((star, k) => vec3.unit(vec3.add(mat3.apply(turn, star), random.normal3(noises[k]))));
      return (frame === 77 ? seen.reverse() : seen).flat();
    });
    const [times, ids] = [BigInt64Array.from(range(2400), (i) => BigInt(i >> 2)), range(2400).map((i) => i % 4)];
    return triangleNoise({ times, ids, measured: Float64Array.from(measured) }).map(
      ({ id, noise, sigma }) => (noise - noises[id]) / sigma,
    );
  });
  expect(errors).toHaveLength(120);
  expect(rms(errors)).toBeGreaterThan(0.5);
  expect(rms(errors)).toBeLessThan(1.1);
});
