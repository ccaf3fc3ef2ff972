import { addSeconds } from '@alidade/astro';
import { ARCSEC, quat, rms, seededRandom, vec3 } from '@alidade/math';
import { nadirPointing } from '@alidade/simulator';
import { describe, expect, test } from 'vitest';
import { ATTITUDE_FLAGS, attitudeAt, estimateAttitude, quaternionTracker, SampleWriter } from './index.ts';

const at = (t) => addSeconds(2_000_000_000_000_000_000n, t);
const grid = (from, to, step) => Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);
const AXES = [
  [0.8, 0, 0.6],
  [0, 0.8, 0.6],
  [-0.8, 0, 0.6],
  [0, -0.8, 0.6],
];
const EXACT = { axisSigma: 0, scaleSigma: 0, timeSigma: 0 };
const NOISE = [ARCSEC, ARCSEC, 6 * ARCSEC];

/** Two trackers at 2 Hz and a wrapping gyro at 20 Hz. */
function simulate(
  seed,
  {
    durationS = 100,
    smooth = true,
    trackerTimes = grid(0, durationS, 0.5),
    keepGyro = () => true,
    trackerFault,
    gyroFault,
    calibration = EXACT,
  } = {},
) {
  const random = seededRandom(seed);
  const truth = nadirPointing(random);
  const misalignment = random.normal3(30 * ARCSEC);
  const sensors = [
    [0.8, 0, 0, 0.6],
    [0, 0.8, 0, 0.6],
  ].map((sensorToBody, i) => {
    const actual = i === 0 ? sensorToBody : quat.turn(sensorToBody, misalignment);
    const measure = (t) =>
      quat.turn(
        quat.multiply(truth(t), actual),
        vec3.add(
          NOISE.map((sigma) => sigma * random.normal()),
          trackerFault?.(i, t) ?? vec3.ZERO,
        ),
      );
    const quaternions = Float64Array.from(
      trackerTimes.flatMap((t) => quat.withSignOf(measure(t), random.uniform() < 0.5 ? [0, 0, 0, 1] : [0, 0, 0, -1])),
    );
    return quaternionTracker({
      name: `st${i}`,
      times: BigInt64Array.from(trackerTimes, at),
      quaternions,
      sensorToBody,
      noise: NOISE,
      alignmentSigma: i * 30 * ARCSEC,
      alignmentWalk: 0,
    });
  });

  const gyro = {
    axes: AXES,
    wrap: 3276.8 * ARCSEC,
    angleRandomWalk: 1e-6,
    rateRandomWalk: 1e-8,
    readoutNoise: 1e-7,
    biasSigma: ARCSEC,
    ...calibration,
  };
  const late = calibration.timeSigma * random.normal();
  const actualAxis = (axis) =>
    vec3.add(
      vec3.scale(axis, 1 + calibration.scaleSigma * random.normal()),
      vec3.cross(random.normal3(calibration.axisSigma), axis),
    );
  const units = AXES.map((axis) => ({ axis: actualAxis(axis), angle: 0, bias: gyro.biasSigma * random.normal() }));
  const samples = grid(0.013, durationS + 0.013, 0.05)
    .map((t) => {
      const turned = quat.difference(truth(t - late - 0.05), truth(t - late));
      const angles = units.map((unit, i) => {
        unit.bias += gyro.rateRandomWalk * Math.sqrt(0.05) * random.normal();
        unit.angle +=
          vec3.dot(unit.axis, turned) + unit.bias * 0.05 + gyro.angleRandomWalk * Math.sqrt(0.05) * random.normal();
        const reading = unit.angle + gyro.readoutNoise * random.normal() + (gyroFault?.(i, t) ?? 0);
        return reading - gyro.wrap * Math.floor(reading / gyro.wrap);
      });
      return { t, angles };
    })
    .filter(({ t }) => keepGyro(t));

  const writer = new SampleWriter(60);
  const problem = {
    sensors,
    smooth,
    unusable: new BigInt64Array(0),
    gyro: {
      ...gyro,
      times: BigInt64Array.from(samples, ({ t }) => at(t)),
      angles: Float64Array.from(samples.flatMap(({ angles }) => angles)),
    },
  };
  const report = estimateAttitude(problem, writer);
  const product = writer.finish();
  const point = (t) => {
    const { quaternion, variances, flags } = attitudeAt(product, at(t));
    const error = quaternion && quat.difference(truth(t), quaternion);
    return {
      flags,
      error,
      sigmas: variances.map(Math.sqrt),
      normalised: error?.map((value, axis) => value / Math.sqrt(variances[axis])),
    };
  };
  return { report, point, misalignment, late };
}

const isHonest = ({ normalised }) => normalised.every((value) => Math.abs(value) < 4.5);

describe('the sigmas match the errors', () => {
  test.each([
    ['of the smoother', {}, grid(0.2, 99, 3.1)],
    [
      'with errors in the axes, scales and time tags of the gyro',
      { calibration: { axisSigma: 200 * ARCSEC, scaleSigma: 2e-3, timeSigma: 0.05 }, trackerTimes: grid(10, 90, 0.5) },
      grid(1, 97, 3),
    ],
    ['of the filter', { smooth: false }, grid(0.2, 99, 3.1)],
    [
      'before, between and after the measurements',
      { trackerTimes: [...grid(20, 40, 0.5), ...grid(70, 80, 0.5)] },
      [1, 10, 19, 45, 55, 65, 85, 99],
    ],
  ])('%s, over 100 runs', (_, options, times) => {
    const points = grid(1, 100, 1).flatMap((seed) => times.map(simulate(seed, options).point));
    for (const axis of [0, 1, 2])
      expect(Math.abs(rms(points.map(({ normalised }) => normalised[axis])) - 1)).toBeLessThan(0.1);
  });
});

test("the filter settles at Farrenkopf's steady state for ICESat-2's sensors", () => {
  // Smith, Bae and Schutz, eq. 91 with the inputs of section 3.5: 0.3582 µrad.
  const times = BigInt64Array.from(grid(0, 12_000, 0.1), at);
  const sigma = 16.8e-6 / Math.sqrt(3.5);
  const quaternions = new Float64Array(4 * times.length).map((_, i) => (i % 4 === 3 ? 1 : 0));
  const tracker = quaternionTracker({
    name: 'lrs',
    times,
    quaternions,
    sensorToBody: quat.IDENTITY,
    noise: [sigma, sigma, sigma],
    alignmentSigma: 0,
    alignmentWalk: 0,
  });
  const gyro = {
    times,
    angles: new Float64Array(3 * times.length),
    axes: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
    angleRandomWalk: 4.3633e-8,
    rateRandomWalk: 2.4241e-11,
    readoutNoise: 0,
    biasSigma: 1e-8,
    ...EXACT,
  };
  const writer = new SampleWriter(60);
  estimateAttitude({ sensors: [tracker], gyro, smooth: false, unusable: new BigInt64Array(0) }, writer);
  expect(Math.sqrt(attitudeAt(writer.finish(), times.at(-1)).variances[0]) / 0.3582e-6).toBeCloseTo(1, 2);
});

test('the smoother beats the filter, across its blocks, and finds the misalignment', () => {
  const [smoothed, filtered] = [true, false].map((smooth) => simulate(3, { durationS: 2500, smooth }));
  const size = ({ point }) => rms(grid(1, 2499, 1).flatMap((t) => point(t).error));
  expect(size(smoothed)).toBeLessThan(0.8 * size(filtered));
  expect(rms(grid(1, 2499, 1).flatMap((t) => smoothed.point(t).normalised))).toBeCloseTo(1, 1);
  const { values, sigmas } = smoothed.report.sensors[1].states;
  values.forEach((value, axis) => expect(Math.abs(value - smoothed.misalignment[axis])).toBeLessThan(4 * sigmas[axis]));
  expect(Math.max(...sigmas)).toBeLessThan(0.2 * ARCSEC);
});

describe('faults', () => {
  const ramp = (i, t) => (i === 1 ? 0.004 * Math.min(1, Math.max(0, (t - 50) / 0.4)) : 0);

  test('the parity shows an error that builds up on one axis, and the attitude is never lost', () => {
    const { point, report } = simulate(1, { gyroFault: ramp });
    expect(report.timesLost).toBe(0);
    expect(report.examined.faults).not.toEqual([]);
    expect(grid(0, 100, 0.05).map(point).every(isHonest)).toBe(true);
  });

  test('an outlier is rejected and flagged', () => {
    const { point, report } = simulate(1, { trackerFault: (_, t) => (t === 50 ? [0.01, 0, 0] : undefined) });
    expect(report).toMatchObject({ timesLost: 0, sensors: [{ rejected: 1 }, { rejected: 1 }] });
    expect([49.5, 50, 50.5].map((t) => point(t).flags)).toEqual([0, ATTITUDE_FLAGS.rejected, 0]);
    expect(isHonest(point(50))).toBe(true);
  });

  test('after a gyro error that builds up too slowly to be a jump, the filter starts again, and claims no sigma where it was wrong', () => {
    // All four axes err as a turn would make them, so the parity shows nothing.
    const gyroFault = (i, t) => vec3.dot(AXES[i], [0, 0.625, 0.417]) * ramp(1, t);
    const { point, report } = simulate(1, { gyroFault });
    expect(report.timesLost).toBe(1);
    expect(point(50.3).flags & ATTITUDE_FLAGS.lost).toBeTruthy();
    expect(point(50.3).sigmas).toEqual([NaN, NaN, NaN]);
    expect(
      grid(0, 100, 0.1)
        .filter((t) => t < 49.7 || t > 51.45)
        .map(point)
        .every(isHonest),
    ).toBe(true);
  });

  test.each([
    ['one bad reading', (t) => Math.abs(t - 50.213) < 0.01],
    ['a counter that jumps', (t) => t > 50.2],
    ['a jump after the last measurement', (t) => t > 95.2],
  ])('%s of the gyro gives no wrong attitude', (_, isWrong) => {
    const { point, report } = simulate(1, {
      trackerTimes: grid(0, 90, 0.5),
      gyroFault: (i, t) => (i === 1 && isWrong(t) ? 0.004 : 0),
    });
    expect(report).toMatchObject({ gyroJumps: 1, timesLost: 0 });
    const solved = grid(0.013, 100.013, 0.05)
      .map(point)
      .filter(({ error }) => error);
    expect(solved.length).toBeGreaterThan(1900);
    expect(solved.every(isHonest)).toBe(true);
  });

  test.each([
    [0, 0.5],
    [0, 40 * ARCSEC],
    [1, 15 * ARCSEC],
  ])("an outlier in tracker %i's first sample, of %f rad, does not lock out the good ones", (tracker, size) => {
    const { point, report } = simulate(1, {
      trackerFault: (i, t) => (i === tracker && t === 0 ? [size, 0, 0] : undefined),
    });
    expect(Math.max(...report.sensors.map(({ rejected }) => rejected))).toBeLessThanOrEqual(1);
    expect(grid(0.6, 100, 0.1).map(point).every(isHonest)).toBe(true);
  });

  test('without the gyro the trackers carry on, however often its counters wrap meanwhile', () => {
    const { point, report } = simulate(1, { keepGyro: (t) => t < 30 || t > 70 });
    expect(report).toMatchObject({ gyroJumps: 0, timesLost: 0 });
    expect([20, 50, 80].map((t) => point(t).flags)).toEqual([0, ATTITUDE_FLAGS.noGyro, 0]);
    expect(grid(0, 100, 0.5).map(point).every(isHonest)).toBe(true);
    expect(point(50).sigmas[0]).toBeGreaterThan(2 * point(20).sigmas[0]);
  });

  test('a short gap is bridged and flagged, a long one is empty, and so is a gyro run with no measurement', () => {
    const hasData = (t) => t < 30 || (t > 50 && t < 100) || t > 200;
    const { point } = simulate(1, {
      durationS: 300,
      trackerTimes: grid(0, 300, 0.5).filter(hasData),
      keepGyro: (t) => hasData(t) || (t > 140 && t < 150),
    });
    expect(point(40)).toMatchObject({ flags: ATTITUDE_FLAGS.gap, sigmas: [NaN, NaN, NaN] });
    expect([120, 145].map(point)).toMatchObject(Array(2).fill({ flags: ATTITUDE_FLAGS.noSolution, error: undefined }));
    expect([29, 51, 99, 201].map(point).every(isHonest)).toBe(true);
  });

  test('a stretch that the gyro carries alone is flagged', () => {
    const { point } = simulate(1, { trackerTimes: [...grid(20, 40, 0.5), ...grid(70, 80, 0.5)] });
    expect([5, 30, 55, 75, 95].map((t) => point(t).flags)).toEqual(
      [1, 0, 1, 0, 1].map((alone) => alone * ATTITUDE_FLAGS.gyroOnly),
    );
  });
});
