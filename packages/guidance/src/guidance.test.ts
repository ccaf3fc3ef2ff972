import { addSeconds, parseUtc } from '@alidade/astro';
import { DAY, DEGREE, mat3, TURN, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import { expect, test } from 'vitest';
import { linearTheory, massChangeKg, nonEscapeBurn, rotatingToGcrf } from './index.ts';

const sky = bundledSky();
const epoch = parseUtc('2015-04-04T00:00:00', sky.leapSeconds);
const goal = { minDistanceM: 8e8, maxDistanceM: 2.5e9, horizonS: 540 * DAY, maxDeltaVMps: 200 };

/** Nearly at rest in the rotating frame, `x` metres from the Earth. */
function resting(x) {
  const toGcrf = rotatingToGcrf(epoch, sky);
  const state = Float64Array.of(...mat3.apply(toGcrf, [x, 0, 1e8]), ...mat3.apply(toGcrf, [0, 2e-7 * x, 0]));
  return { epoch, state, vehicle: {}, forceModel: DEFAULT_FORCE_MODEL, flown: [], pending: [] };
}

test('the linear theory gives the constants of Hechler and Yáñez 2006, section 2', () => {
  const { distance, k, inPlaneRate, escapeRate, escapeDirection } = linearTheory('L2');
  expect(distance).toBeCloseTo(1.00782405e-2, 9);
  expect(k).toBeCloseTo(3.9405221845, 7);
  expect(TURN / inPlaneRate / DAY).toBeCloseTo(177.566, 3);
  expect(escapeRate * DAY).toBeCloseTo(0.0427355, 7);
  expect(Math.atan2(escapeDirection[1], escapeDirection[0]) / DEGREE).toBeCloseTo(28.602, 3);
});

test.each([
  ['L2', 1.5e9],
  ['L1', -1.49e9],
])('the non-escape burn keeps an orbit at %s, and a millimetre per second more or less does not', (name, x) => {
  const from = resting(x);
  const { burn, point } = nonEscapeBurn(from, goal, sky);
  expect(point).toBe(name);
  const distances = (extraMps) => {
    const seen = [];
    const deltaVMps = vec3.add(burn.deltaVMps, vec3.scale(vec3.unit(burn.deltaVMps), extraMps));
    propagate({ ...from, pending: [{ ...burn, deltaVMps }] }, addSeconds(epoch, 450 * DAY), sky, {
      onStep: (_, y) => Math.abs(seen[seen.push(vec3.norm(y)) - 1] - 1.5e9) > 5e8,
    });
    return seen;
  };
  expect(distances(0).every((distance) => Math.abs(distance - 1.5e9) < 2e8)).toBe(true);
  expect([1e-3, -1e-3].map((extra) => Math.abs(distances(extra).at(-1) - 1.5e9) > 5e8)).toEqual([true, true]);
});

test('a very large orbit is not let slip past the Earth to the other point', () => {
  const from = {
    ...resting(0),
    epoch: parseUtc('2009-11-17T15:15:29', sky.leapSeconds),
    state: Float64Array.of(1211235280.578, 483403681.141, 227409719.14, -344.140358864, 341.258111595, 127.935333277),
    forceModel: { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' }, tolerance: 1e-9 },
  } as const;
  const { point, nearestM } = nonEscapeBurn(from, { ...goal, horizonS: 420 * DAY }, sky);
  expect(point).toBe('L2');
  expect(nearestM).toBeGreaterThan(1e9);
});

test('the search says why there is no burn', () => {
  expect(() => nonEscapeBurn(resting(4e8), goal, sky)).toThrow(/station-keeping needs it between/);
  expect(() => nonEscapeBurn(resting(2e9), { ...goal, maxDeltaVMps: 1 }, sky)).toThrow(
    /escapes even after a burn of 1 m\/s/,
  );
});

test('a burn of one exhaust velocity leaves 1/e of the mass', () => {
  expect(1000 + massChangeKg(1000, 2941.995, 300)).toBeCloseTo(1000 / Math.E, 9);
});
