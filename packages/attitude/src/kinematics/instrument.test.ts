import { addSeconds } from '@alidade/astro';
import { DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { SampleWriter, sliceSamples } from '../samples.ts';
import { AttitudeHistory, fromEuler, instrumentPointing } from './index.ts';

const at = (t: number) => addSeconds(2_000_000_000_000_000_000n, t);

describe('an attitude history', () => {
  const axis = vec3.unit([1, -2, 2]);
  const speedingUp = (t: number) => quat.turn([0.6, 0, 0, 0.8], vec3.scale(axis, 0.01 * t * t));
  const writer = new SampleWriter(20);
  writer.continuityS = 3;
  for (const t of [0, 1, 3, 4, 14, 15]) writer.add(at(t), speedingUp(t), [4 + t, 5, 6, 1, 2, t], 0);
  writer.add(at(15) + 1n, quat.IDENTITY, [1, 1, 1, 0, 0, 0], 0);
  const samples = writer.finish();
  const history = new AttitudeHistory([sliceSamples(samples, 0, 3), sliceSamples(samples, 2, 7)]);
  const speed = (t: number) => vec3.dot(history.at(at(t)).rate, axis);

  it('has the exact rate of a steady acceleration at uneven samples, where two chunks meet too', () => {
    for (const t of [1, 2, 3]) expect(speed(t)).toBeCloseTo(0.02 * t, 14);
  });

  it('takes no rate from a gap or a jump', () => {
    expect(speed(4)).toBeCloseTo(0.07, 14);
    const parted = new AttitudeHistory([sliceSamples(samples, 0, 4), sliceSamples(samples, 4, 7)]);
    expect(vec3.dot(parted.at(at(14)).rate, axis)).toBeCloseTo(0.29, 14);
    expect(speed(15)).toBeCloseTo(0.29, 14);
    expect(history.at(at(9))).toMatchObject({ rate: [NaN, NaN, NaN], covariance: Array(9).fill(NaN), flags: 2 });
  });

  it('interpolates the whole covariance', () => {
    expect(history.at(at(1.5)).covariance).toEqual([5.5, 1, 2, 1, 5, 1.5, 2, 1.5, 6]);
  });
});

describe("an instrument's pointing", () => {
  const instrumentToBody = quat.normalise([0.2, -0.5, 0.1, 0.7]);
  const alignment = { instrumentToBody, sigmas: vec3.ZERO };
  const pointingOf = (attitude: Quaternion, rate = vec3.ZERO, covariance = mat3.IDENTITY) =>
    instrumentPointing({ attitude, rate, covariance, flags: 0 }, alignment);
  // After these turns z is at the RA and Dec, and x points south; the last brings x round through east.
  const aimedAt = (ra: number, dec: number, pa: number) =>
    quat.multiply(fromEuler('323', vec3.scale([ra, 90 - dec, 180 - pa], DEGREE)), quat.conjugate(instrumentToBody));

  it('counts the position angle of x from north through east', () => {
    const facingEast = quat.fromMatrix(mat3.transpose(mat3.fromRows([0, 1, 0], [0, 0, 1], [1, 0, 0])));
    expect(pointingOf(quat.multiply(facingEast, quat.conjugate(instrumentToBody))).positionAngle / DEGREE).toBeCloseTo(
      90,
      12,
    );
    const { rightAscension, declination, positionAngle } = pointingOf(aimedAt(290, -35, 200));
    expect(
      vec3.distance([rightAscension, declination, positionAngle], vec3.scale([290, -35, 200], DEGREE)),
    ).toBeLessThan(1e-14);
  });

  it('has the rates and the covariance that central differences give', () => {
    const attitude = aimedAt(40, 75, 110);
    const onSky = (turn: Vec3): Vec3 => {
      const [a, b] = [-1e-6, 1e-6].map((step) => pointingOf(quat.turn(attitude, vec3.scale(turn, step))));
      const east = (b.rightAscension - a.rightAscension) * Math.cos(75 * DEGREE);
      return vec3.scale([east, b.declination - a.declination, b.positionAngle - a.positionAngle], 1 / 2e-6);
    };
    const random = seededRandom(1);
    const roots = [random.normal3(1), random.normal3(1), random.normal3(1)] as const;
    const square = ([a, b, c]: readonly Vec3[]) =>
      mat3.product(mat3.transpose(mat3.fromRows(a, b, c)), mat3.fromRows(a, b, c));
    const { skyRate, skyCovariance } = pointingOf(attitude, roots[0], square(roots));
    expect(vec3.distance(skyRate, onSky(roots[0]))).toBeLessThan(1e-8);
    Array.from(square(roots.map(onSky))).forEach((value, k) => expect(skyCovariance[k]).toBeCloseTo(value, 6));
  });

  it('gives no rate or sigma of the position angle at a pole', () => {
    const { rightAscension, positionAngle, skyRate, skyCovariance } = pointingOf(aimedAt(0, 90, 30), [1, 2, 3]);
    expect(rightAscension).toBe(0);
    expect(positionAngle / DEGREE).toBeCloseTo(30, 12);
    expect([skyRate[2], skyCovariance[8]]).toEqual([NaN, NaN]);
  });
});
