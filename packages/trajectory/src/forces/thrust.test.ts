import { addSeconds, parseUtc } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import OREKIT from '../fixtures/orekit.json' with { type: 'json' };
import { burnParameters, burnsToCome, DEFAULT_FORCE_MODEL, propagate } from '../index.ts';

const sky = bundledSky();
const epoch = parseUtc(OREKIT.epoch, sky.leapSeconds);
const after = (seconds) => addSeconds(epoch, seconds);
const forceModel = { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' }, thirdBodies: [] };

describe.each(OREKIT.burns)('a burn of half an hour in $frame', (given) => {
  const { frame, ignitionS, durationS, thrustN, ispS, direction, massKg, spanS } = given;
  const deltaMassKg = (-thrustN * durationS) / (ispS * 9.80665);
  const deltaVMps = vec3.scale(direction, ispS * 9.80665 * Math.log(massKg / (massKg + deltaMassKg)));
  const burn = { epoch: after(ignitionS + durationS / 2), frame, durationS, deltaMassKg, deltaVMps };
  const from = {
    epoch,
    state: Float64Array.from(given.state),
    vehicle: { massKg },
    forceModel,
    flown: [],
    pending: [burn],
  };
  const to = (start, seconds, options) => propagate(start, after(seconds), sky, options).end;

  test("ends where Orekit's does, with its mass", () => {
    const { state, vehicle } = to(from, spanS);
    expect(vec3.distance(state, given.end)).toBeLessThan(0.005);
    expect(vehicle.massKg).toBeCloseTo(given.endMassKg, 8);
  });

  test('can be stopped anywhere within it, handed on as its rest, and undone', () => {
    for (const cutS of [500, 900, 1400, 2000, 2300]) {
      const cut = to(from, cutS);
      for (const start of [cut, { ...cut, flown: [], pending: burnsToCome(cut) }])
        expect(vec3.distance(to(start, spanS).state, given.end)).toBeLessThan(0.005);
      const back = to(to(to(from, spanS), cutS), 0);
      expect(vec3.distance(back.state, given.state)).toBeLessThan(0.005);
      expect(back).toMatchObject({ vehicle: { massKg: expect.closeTo(massKg, 8) }, flown: [], pending: [burn] });
    }
  });

  test('has partials that match finite differences', () => {
    const { partials } = propagate(from, after(spanS), sky, { sensitivities: burnParameters(burn) });
    for (let j = 0; j < 9; j++) {
      const step = j < 3 ? 10 : 0.01;
      const moved = (h) =>
        j < 6
          ? { ...from, state: from.state.with(j, from.state[j] + h) }
          : { ...from, pending: [{ ...burn, deltaVMps: deltaVMps.with(j - 6, deltaVMps[j - 6] + h) }] };
      const [plus, minus] = [step, -step].map((h) => to(moved(h), spanS).state);
      const numeric = vec3.scale(vec3.sub(plus, minus), 1 / (2 * step));
      expect(vec3.distance(numeric, vec3.at(partials, 6 * j)) / vec3.norm(numeric)).toBeLessThan(1e-6);
    }
  });
});

describe('plates', () => {
  const { plates, massKg, state, spanS, end } = OREKIT.plates;
  const law = {
    type: 'aligned',
    primary: { axis: [-1, 0, 0], target: 'earth' },
    secondary: { axis: [0, 0, 1], target: 'orbit-normal' },
  };
  const fly = (model, vehicle) =>
    propagate(
      {
        epoch,
        state: Float64Array.from(state),
        vehicle: { massKg, ...vehicle },
        forceModel: { ...forceModel, ...model },
        flown: [],
        pending: [],
      },
      after(spanS),
      sky,
    ).end.state;

  test("feel the sunlight that Orekit's do, through eclipses, whatever Cr is", () => {
    expect(vec3.distance(fly({}), end)).toBeGreaterThan(10);
    expect(vec3.distance(fly({ solarPressure: true, plates, attitude: { law } }, { cr: 1.7 }), end)).toBeLessThan(
      0.005,
    );
  });

  test('that cover a sphere feel its drag and its sunlight', () => {
    const count = 1500;
    const facets = Array.from({ length: count }, (_, k) => {
      const [z, turn] = [1 - (2 * k + 1) / count, k * Math.PI * (3 - Math.sqrt(5))];
      return {
        areaM2: 40 / count,
        normal: [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z],
        specular: 0.4,
        diffuse: 0.45,
      };
    });
    // A sphere's Cr is 1 + 4/9 of its diffuse share.
    const sphere = { solarAreaM2: 10, cr: 1.2, dragAreaM2: 10, cd: 2.2 };
    for (const model of [{ solarPressure: true }, { drag: { model: 'jacchia-1971', f107: 200, ap: 20 } }]) {
      const expected = fly(model, sphere);
      expect(vec3.distance(fly({ ...model, plates: facets, attitude: { law } }, { cd: 2.2 }), expected)).toBeLessThan(
        0.005 * vec3.distance(fly({}), expected),
      );
    }
  });
});
