import { addSeconds, BODIES, harmonicIndex, harmonicsOn, parseUtc, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { readIcgem } from '@alidade/formats';
import { mat3, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import { DEFAULT_FORCE_MODEL, propagate } from '../index.ts';
import { ForceState } from './force.ts';
import { HarmonicGravity } from './harmonics.ts';

const sky = bundledSky();
const egm96 = sky.gravityField();

describe('harmonic gravity', () => {
  const turned = mat3.product(mat3.turnX(0.3), mat3.turnZ(1.1));
  const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

  /** The textbook sum over Legendre functions of the latitude. */
  function potential(inertial, degree) {
    const [x, y, z] = mat3.apply(mat3.transpose(turned), inertial);
    const [r, longitude] = [Math.hypot(x, y, z), Math.atan2(y, x)];
    let sum = 0;
    for (let m = 0; m <= degree; m++) {
      let [before, p] = [0, (factorial(2 * m) / (2 ** m * factorial(m))) * (Math.hypot(x, y) / r) ** m];
      for (let n = m; n <= degree; n++) {
        const norm = Math.sqrt(((m ? 2 : 1) * (2 * n + 1) * factorial(n - m)) / factorial(n + m));
        const at = harmonicIndex(n, m);
        sum +=
          (egm96.radiusM / r) ** n *
          norm *
          p *
          (egm96.c[at] * Math.cos(m * longitude) + egm96.s[at] * Math.sin(m * longitude));
        [before, p] = [p, ((2 * n + 1) * (z / r) * p - (n + m) * before) / (n - m + 1)];
      }
    }
    return (egm96.gm / r) * sum;
  }

  function forceAt(position, degree) {
    const state = new ForceState(true, 0);
    state.y.set(position);
    new HarmonicGravity(
      { itrfToGcrf: () => turned },
      harmonicsOn(egm96, 0, degree, degree),
      egm96.gm,
      egm96.radiusM,
    ).add(state);
    return state;
  }
  const nudged = (position, axis, step) => position.map((value, i) => value + (i === axis ? step : 0));

  test.each([[[4e6, -3e6, 4.4e6]], [mat3.apply(turned, [0, 0, 6.7e6])], [[3e7, 3e7, 1e6]]])(
    'is the gradient of the potential at %j, and has the right gradient itself',
    (position) => {
      const { acceleration, gradient } = forceAt(position, 60);
      for (let axis = 0; axis < 3; axis++) {
        const [plus, minus] = [20, -20].map((step) => nudged(position, axis, step));
        expect(Math.abs((potential(plus, 60) - potential(minus, 60)) / 40 - acceleration[axis])).toBeLessThan(
          1e-8 * vec3.norm(acceleration),
        );
        const numeric = vec3.scale(vec3.sub(forceAt(plus, 60).acceleration, forceAt(minus, 60).acceleration), 1 / 40);
        expect(vec3.distance(numeric, vec3.at(gradient, 3 * axis))).toBeLessThan(1e-7 * vec3.norm(numeric));
      }
    },
  );
});

describe('an ICGEM file', () => {
  const file = `modelname TINY\nearth_gravity_constant 0.3986D+15\nradius 6378136\nmax_degree 2\nend_of_head ====
gfct 2 0 -4.8e-4 0 0 0 20050101\ntrnd 2 0 1e-9 0 0 0\nasin 2 0 1e-10 0 0 0 2.0\ngfc 2 1 0 0 0 0\ngfc 2 2 2e-6 -1e-6 0 0\n`;

  test('gives its terms on the day that is asked for', () => {
    const { c, s } = harmonicsOn(readIcgem(Buffer.from(file)), 17167 + 365.25 * 2.5, 2, 2);
    expect(c[3]).toBeCloseTo(-4.8e-4 + 2.5e-9 + 1e-10, 16);
    expect(s[5]).toBe(-1e-6);
  });

  test.each([
    ['gfc 2 2 2e-6 -1e-6 0 0', '', /cut short/],
    ['0.3986D+15', '398600.4', /line 2: .*SI units/],
    ['radius', 'norm unnormalized\nradius', /line 3: norm/],
  ])('with %s changed is refused', (good, bad, message) => {
    expect(() => readIcgem(Buffer.from(file.replace(good, bad)))).toThrow(message);
  });
});

test("relativity turns the perigee by Einstein's 6π GM / (c² p) in each orbit", () => {
  const [gm, epoch] = [BODIES.earth.gm, parseUtc('2020-01-01', sky.leapSeconds)];
  const [axis, semiLatusRectum] = [1 / (2 / 7e6 - 9000 ** 2 / gm), (7e6 * 9000) ** 2 / gm];
  const forceModel = { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' }, thirdBodies: [], relativity: true };
  const { state } = propagate(
    { epoch, state: Float64Array.of(7e6, 0, 0, 0, 9000, 0), vehicle: {}, forceModel, flown: [], pending: [] },
    addSeconds(epoch, 100 * Math.PI * Math.sqrt(axis ** 3 / gm)),
    sky,
  ).end;
  const eccentricity = vec3.sub(
    vec3.scale(vec3.cross(vec3.at(state, 3), vec3.cross(state, vec3.at(state, 3))), 1 / gm),
    vec3.unit(state),
  );
  expect(
    Math.atan2(eccentricity[1], eccentricity[0]) /
      ((50 * 6 * Math.PI * gm) / (SPEED_OF_LIGHT_MPS ** 2 * semiLatusRectum)),
  ).toBeCloseTo(1, 3);
});
