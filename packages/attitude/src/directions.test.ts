import { addSeconds, secondsBetween } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, rms, seededRandom, TURN, vec3 } from '@alidade/math';
import { GYRO_START_S, isSlewing, observatoryPointing, simulateGyroAngles, starField } from '@alidade/simulator';
import { describe, expect, test } from 'vitest';
import { ATTITUDE_FLAGS, attitudeAt, directionSensor, estimateAttitude, measureStarNoise } from './index.ts';
import { OUTCOME, SampleWriter, solveFrames } from './index.ts';

const at = (t) => addSeconds(2_000_000_000_000_000_000n, t);
const range = (count, step = 1, from = 0) => Array.from({ length: count }, (_, i) => from + i * step);
const AXES = [0, 1, 2];
const NONE = new BigInt64Array(0);
const TETRAD = [
  [-1, -1, 1],
  [1, -1, 1],
  [1, -1, -1],
  [-1, -1, -1],
].map(vec3.unit);
const EXACT = { alignmentSigma: 0, alignmentWalk: 0, timeSigma: 0 };
const into = (frameToIcrf, direction) => mat3.apply(quat.toMatrix(quat.conjugate(frameToIcrf)), direction);

/** Herschel's two hours, or a twelfth of them with a gyro whose errors grow twelve times as fast. */
const SHRINK = process.env.ALIDADE_FULL_RUNS ? 1 : 12;
const DURATION_S = 7200 / SHRINK;
const STEP = 0.05 * ARCSEC * SHRINK ** 1.5;
const GYRO = {
  axes: TETRAD,
  angleRandomWalk: 4.363e-8 * SHRINK,
  rateRandomWalk: 1e-10 * SHRINK ** 2,
  readoutNoise: 1.454e-8,
  biasSigma: 0.5 * ARCSEC,
  ...{ axisSigma: 0, scaleSigma: 0, timeSigma: 0 },
};
const stepOn = (faulty, atS) => (angle, axis, t) => angle + (faulty.includes(axis) ? STEP * Math.max(0, t - atS) : 0);

function gyroOf(truth, durationS, errors, random, fault) {
  const times = BigInt64Array.from(range(4 * durationS, 0.25, GYRO_START_S), at);
  return { ...errors, times, angles: simulateGyroAngles(truth, durationS, errors, random, fault) };
}

function cameraOf(
  truth,
  random,
  { sensorToBody = [0, 0, 1, 0], stars = 9, lateS = 0, turnAt, noiseAt, ...errors } = {},
) {
  const actual = quat.turn(sensorToBody, random.normal3(errors.alignmentSigma ?? 0));
  const fields = [0, DURATION_S / 2].map((t) => starField(quat.multiply(truth(t), actual), stars, random));
  const seen = range(DURATION_S)
    .filter((t) => !isSlewing(t, DURATION_S))
    .flatMap((t) =>
      fields[t < DURATION_S / 3 ? 0 : 1].map((star) => {
        const isWrong = random.uniform() < 0.01;
        const cameraToIcrf = quat.turn(quat.multiply(truth(t + lateS), actual), turnAt?.(t) ?? vec3.ZERO);
        const measured = vec3.unit(vec3.add(into(cameraToIcrf, star), random.normal3((noiseAt?.(t) ?? 2.9) * ARCSEC)));
        return { t, isWrong, measured, reference: isWrong ? vec3.unit(vec3.add(star, random.normal3(DEGREE))) : star };
      }),
    );
  const directions = {
    times: BigInt64Array.from(seen, ({ t }) => at(t)),
    measured: Float64Array.from(seen.flatMap(({ measured }) => measured)),
    reference: Float64Array.from(seen.flatMap(({ reference }) => reference)),
  };
  const sensor = directionSensor({
    name: 'camera',
    ...directions,
    noise: 2.9 * ARCSEC,
    sensorToBody,
    ...EXACT,
    ...errors,
  });
  return { seen, directions, sensor };
}

function solved(truth, solve) {
  const writer = new SampleWriter(60);
  const report = solve(writer);
  const product = writer.finish();
  const point = (t) => {
    const { quaternion, variances, cross, flags } = attitudeAt(product, at(t));
    return {
      flags,
      cross,
      error: quaternion && quat.difference(truth(t), quaternion),
      sigmas: variances.map(Math.sqrt),
    };
  };
  return { report, point };
}

function simulate(seed, { fault, cameras = [{}], gyro = GYRO } = {}) {
  const random = seededRandom(seed);
  const truth = observatoryPointing(DURATION_S, random);
  const made = cameras.map((options) => cameraOf(truth, random, options));
  const problem = {
    sensors: made.map(({ sensor }) => sensor),
    gyro: gyro ? gyroOf(truth, DURATION_S, gyro, random, fault) : undefined,
    unusable: NONE,
    smooth: true,
  };
  return { made, ...solved(truth, (writer) => estimateAttitude(problem, writer)) };
}

/** A shrunken slew is too brisk to interpolate within, so those runs are judged at the gyro's own samples. */
const EVERY_SECOND = range(DURATION_S - 1, 1, SHRINK > 1 ? 1 + GYRO_START_S : 1);
const isHonest = ({ error, sigmas }) => AXES.every((axis) => Math.abs(error[axis]) < 4.5 * sigmas[axis]);
function expectHonestRms(points, label) {
  const ratios = AXES.map(
    (axis) => rms(points.map(({ error }) => error[axis])) / rms(points.map(({ sigmas }) => sigmas[axis])),
  );
  if (label) process.stdout.write(`figure: ${label} = ${ratios.map((ratio) => ratio.toFixed(3)).join(' / ')}\n`);
  for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
}

test(
  'over 50 runs with a faulty gyro, wrong stars and a time offset, the covariance is honest and the faults are found',
  { tags: ['slow'], timeout: 900_000 },
  () => {
    const points = range(50, 1, 1).flatMap((seed) => {
      const lateS = 0.1 * seededRandom(seed, 1).normal();
      const atS = DURATION_S * (0.1 + 0.016 * seed);
      const { report, point, made } = simulate(seed, {
        fault: stepOn([seed % 4], atS),
        cameras: [{ lateS, timeSigma: 0.1 }],
      });
      expect(report.examined.faults).toMatchObject([{ kind: 'drift-step', blamed: { axis: seed % 4 } }]);
      const { outcomes, states } = report.sensors[0];
      expect(Math.abs(states.values[0] - lateS)).toBeLessThan(4.5 * states.sigmas[0]);
      expect(made[0].seen.filter(({ isWrong }, i) => isWrong === (outcomes[i] === OUTCOME.used)).length).toBeLessThan(
        3,
      );
      return EVERY_SECOND.map(point);
    });
    expectHonestRms(points, 'simulated observatory, error over sigma');
  },
);

describe('the parity check', () => {
  test('finds nothing in sound gyros', () => {
    for (const seed of range(5)) {
      const { faults, parityNoiseRatio } = simulate(seed).report.examined;
      expect(faults).toEqual([]);
      expect(Math.abs(parityNoiseRatio - 1)).toBeLessThan(0.2);
    }
  });

  test('blames no single gyro when two step at once', () => {
    const { report, point } = simulate(1, { fault: stepOn([0, 2], DURATION_S / 2) });
    expect(report.examined.faults).toMatchObject([{ kind: 'drift-step', blamed: undefined }]);
    expect(EVERY_SECOND.map(point).every(isHonest)).toBe(true);
  });

  test('tells two steps of different gyros apart', () => {
    const [first, second] = [stepOn([3], 0.2 * DURATION_S), stepOn([1], 0.7 * DURATION_S)];
    const { report } = simulate(2, { fault: (angle, ...rest) => second(first(angle, ...rest), ...rest) });
    expect(report.examined.faults.map(({ blamed }) => blamed.axis)).toEqual([3, 1]);
    expect(secondsBetween(at(0), report.examined.faults[1].time) / DURATION_S).toBeCloseTo(0.7, 2);
  });

  const noise = seededRandom(9);
  let held = 0;
  test.each([
    ['sticks', (angle, t) => (t < DURATION_S / 2 ? (held = angle) : held)],
    ['has a wrong scale', (angle) => 1.01 * angle],
    ['is noisy', (angle) => angle + 2 * ARCSEC * noise.normal()],
  ])('leaves out a gyro that %s', (_, spoil) => {
    const { report, point } = simulate(3, { fault: (angle, axis, t) => (axis === 1 ? spoil(angle, t) : angle) });
    expect(report.examined.faults).toEqual([{ kind: 'inconsistent', axis: 1 }]);
    expect(EVERY_SECOND.map(point).every(isHonest)).toBe(true);
  });
});

describe('star cameras', () => {
  test.each([[1], [3]])('the start survives %i first frames whose stars agree on a wrong attitude', (frames) => {
    const { report, point } = simulate(4, { cameras: [{ turnAt: (t) => (t < frames ? [0, 0.02, 0.01] : undefined) }] });
    expect(report.timesLost).toBe(0);
    expect([0.5, ...EVERY_SECOND].map(point).every(isHonest)).toBe(true);
  });

  test('one star in each frame of two cameras is enough, and a second camera is aligned to the first', () => {
    const side = { sensorToBody: [0, 0, 0.6, 0.8], alignmentSigma: 50 * ARCSEC };
    expect(
      EVERY_SECOND.map(
        simulate(5, { cameras: [{ stars: 1 }, { stars: 1, sensorToBody: side.sensorToBody }] }).point,
      ).every(isHonest),
    ).toBe(true);
    const { report, point } = simulate(5, { cameras: [{ stars: 20 }, side] });
    expect(EVERY_SECOND.map(point).every(isHonest)).toBe(true);
    expect(Math.max(...report.sensors[1].states.sigmas)).toBeLessThan(2 * ARCSEC);
  });

  test('one star alone gives no attitude while the spacecraft stares', () => {
    const { point } = simulate(6, { cameras: [{ stars: 1 }], gyro: false });
    expect(point(10)).toMatchObject({ flags: ATTITUDE_FLAGS.noSolution, error: undefined });
  });

  test('without a gyro each frame stands alone, wrong stars and all', () => {
    const points = range(DURATION_S)
      .filter((t) => !isSlewing(t, DURATION_S))
      .map(simulate(6, { gyro: false }).point);
    expectHonestRms(points);
    expect(new Set(points.map(({ flags }) => flags))).toEqual(new Set([0, ATTITUDE_FLAGS.rejected]));
  });

  test('the noise is measured, and a stretch in which it is too high is found', () => {
    const random = seededRandom(7);
    const measure = (noiseAt) =>
      measureStarNoise(cameraOf(observatoryPointing(DURATION_S, random), random, { noiseAt }).directions);
    expect(measure(() => 7)).toEqual({ sigma: expect.closeTo(7 * ARCSEC, 5.8), poorSpans: [] });
    expect(measure((t) => (t >= 50 && t < 150 ? 4.5 : 2.9)).poorSpans).toEqual([{ start: at(50), stop: at(149) }]);
  });

  test.each(['q-method', 'triad'])('%s counts an alignment error once, however many stars share it', (method) => {
    const points = range(400).flatMap((seed) => {
      const random = seededRandom(seed);
      const actual = quat.fromRotationVector(random.normal3(20 * ARCSEC));
      const stars = starField(quat.IDENTITY, 9, random);
      const measured = stars.flatMap((star) => vec3.unit(vec3.add(into(actual, star), random.normal3(3 * ARCSEC))));
      const sensor = directionSensor({
        ...{ ...EXACT, alignmentSigma: 20 * ARCSEC, noise: 3 * ARCSEC, sensorToBody: quat.IDENTITY },
        ...{ times: BigInt64Array.from(stars, () => at(0)), measured, reference: stars.flat() },
      });
      const problem = { method, sensors: [sensor], unusable: NONE, windowS: 0 };
      return solved(
        () => quat.IDENTITY,
        (writer) => solveFrames(problem, writer),
      ).point(0);
    });
    expectHonestRms(points);
  });
});

test("a direction's partials are those of finite differences", () => {
  const [attitude, sensorToBody] = [
    [0.3, -1, 0.5],
    [1, 0.2, -0.4],
  ].map(quat.fromRotationVector);
  const [reference, rate] = [vec3.unit([1, 2, 3]), [0.01, -0.02, 0.005]];
  const measured = into(quat.multiply(attitude, sensorToBody), reference);
  const sensor = directionSensor({
    measured,
    reference,
    sensorToBody,
    alignmentSigma: 1,
    alignmentWalk: 0,
    timeSigma: 1,
  });
  const partials = [...sensor.observe(0, attitude, new Float64Array(4), rate).partials];
  for (const k of range(7)) {
    const x = Float64Array.from(range(7), (i) => (i === k ? 1e-7 : 0));
    const { residuals } = sensor.observe(0, quat.turn(attitude, vec3.at(x)), x.subarray(3), rate);
    for (const row of [0, 1]) expect(-residuals[row] / 1e-7).toBeCloseTo(partials[7 * row + k], 5);
  }
});

test('two coarse sensors at different times start the filter, in an eclipse too, and carry it through another', () => {
  const durationS = 1500;
  const errors = {
    ...GYRO,
    axes: TETRAD.slice(1),
    angleRandomWalk: 1.5e-5,
    rateRandomWalk: 2e-8,
    biasSigma: 10 * ARCSEC,
  };
  const points = range(40).flatMap((seed) => {
    const random = seededRandom(seed);
    const truth = observatoryPointing(durationS, random);
    const sensorOf = (times, noise, referenceAt, alignmentSigma) => {
      const actual = quat.fromRotationVector(random.normal3(alignmentSigma));
      const see = (t) =>
        vec3.unit(vec3.add(into(quat.multiply(truth(t), actual), referenceAt(t)), random.normal3(noise)));
      const vectors = { measured: times.flatMap(see), reference: times.flatMap(referenceAt) };
      return directionSensor({
        times: BigInt64Array.from(times, at),
        ...vectors,
        ...EXACT,
        noise,
        alignmentSigma,
        sensorToBody: quat.IDENTITY,
      });
    };
    const sunlit = range(durationS / 2, 2, 0.3).filter((t) => (t > 200 && t < 800) || t > 1200);
    const sensors = [
      sensorOf(sunlit, 20 * ARCSEC, () => [1, 0, 0], 0),
      sensorOf(
        range(durationS / 2, 2, 1.1),
        0.1 * DEGREE,
        (t) => [0, Math.cos((TURN * t) / 2800), Math.sin((TURN * t) / 2800)],
        0.3 * DEGREE,
      ),
    ];
    const problem = { sensors, gyro: gyroOf(truth, durationS, errors, random), unusable: NONE, smooth: true };
    return range(149, 10, 1).map(solved(truth, (writer) => estimateAttitude(problem, writer)).point);
  });
  for (const axis of AXES)
    expect(Math.abs(rms(points.map(({ error, sigmas }) => error[axis] / sigmas[axis])) - 1)).toBeLessThan(0.2);
});
