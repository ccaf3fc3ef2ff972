import { addSeconds, geodeticToItrf, parseUtc, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { ARCSEC, TURN, wrapSigned } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import {
  ANTENNAS,
  computed,
  COUNT,
  epoch,
  fly,
  roundTrip,
  series,
  sky,
  truth,
} from '../../../../test/support/tracked-orbit.ts';
import OREKIT from '../fixtures/orekit.json' with { type: 'json' };
import {
  angleModel,
  DEFAULT_FORCE_MODEL,
  dopplerModel,
  frequencyModel,
  propagate,
  rangeModel,
  rangeUnitModel,
} from '../index.ts';

const [near, far] = ANTENNAS;
const valuesOf = (model, trajectory) => computed(model, trajectory).map(({ value }) => value);
const worst = (a, b, period = Infinity) =>
  Math.max(...a.map((value, i) => Math.abs(period < Infinity ? wrapSigned(value - b[i], period) : value - b[i])));

describe.each(OREKIT.measurements)(
  "beside Orekit's, for $name",
  ({ state, stations: [a, b], offsetsS, ...expected }) => {
    const start = parseUtc(OREKIT.epoch, sky.leapSeconds);
    const forceModel = { ...DEFAULT_FORCE_MODEL, gravity: { model: 'point-mass' }, thirdBodies: [] };
    const from = { ...truth, epoch: start, state: Float64Array.from(state), forceModel };
    const { trajectory } = propagate(from, addSeconds(start, 1000), sky, { dense: true });
    const at = series({ times: BigInt64Array.from(offsetsS, (offset) => addSeconds(start, offset)) });
    const links = {
      twoWay: { from: a, to: a, taggedAt: 'receive' },
      oneWay: { to: a, taggedAt: 'receive' },
      threeWay: { from: b, to: a, taggedAt: 'receive' },
    };

    test.each(Object.keys(links))('%s range and its rate', (name) => {
      expect(worst(valuesOf(rangeModel(links[name], at), trajectory), expected[`${name}RangeM`])).toBeLessThan(0.005);
      expect(worst(valuesOf(dopplerModel(links[name], at), trajectory), expected[`${name}RateMps`])).toBeLessThan(3e-5);
    });

    test.each([
      ['apparent', false, 0.002],
      // Orekit's aberration also has the station's own motion.
      ['astrometric', true, 0.35],
    ])('%s right ascension and declination', (name, isAstrometric, limitArcsec) => {
      ['right-ascension', 'declination'].forEach((type, k) => {
        const ours = valuesOf(angleModel(a, at, { type, frame: 'EME2000', isAstrometric }), trajectory);
        expect(
          worst(
            ours,
            expected[name].map((pair) => pair[k]),
            TURN,
          ) / ARCSEC,
        ).toBeLessThan(limitArcsec);
      });
    });
  },
);

describe('measurements', () => {
  const trajectory = fly(truth);

  test('are delayed by the troposphere: 2.3 m at the zenith, and about as the secant below it', () => {
    const [dry, wet, elevations] = [
      rangeModel(roundTrip(0), series()),
      rangeModel(roundTrip(0, { troposphere: true }), series()),
      angleModel(near, series(), { type: 'elevation' }),
    ].map((model) => valuesOf(model, trajectory));
    const visible = [...elevations.keys()].filter((i) => elevations[i] > 0.3);
    expect(visible.length).toBeGreaterThan(5);
    for (const i of visible) expect((wet[i] - dry[i]) * Math.sin(elevations[i])).toBeCloseTo(2.3, 1);
  });

  const LINKS = [{ from: near, to: near }, { from: far, to: near }, { to: near }, { from: near }];

  test.each(LINKS)('are the same whichever end of the path has the time tag (%#)', (ends) => {
    const received = valuesOf(rangeModel({ ...ends, taggedAt: 'receive' }, series()), trajectory);
    const legs = Object.keys(ends).length;
    const times = series().times.map((time, i) => addSeconds(time, (-legs * received[i]) / SPEED_OF_LIGHT_MPS));
    expect(
      worst(valuesOf(rangeModel({ ...ends, taggedAt: 'transmit' }, series({ times })), trajectory), received),
    ).toBeLessThan(1e-5);
  });

  test.each(
    LINKS.flatMap((ends) => ['receive', 'transmit'].map((taggedAt) => ({ ...ends, taggedAt, troposphere: true }))),
  )('have an instantaneous Doppler that is the limit of the integrated one (%#)', (link) => {
    const [instant, short] = [undefined, { startS: -0.5, stopS: 0.5 }].map((count) =>
      valuesOf(dopplerModel(link, series(), count), trajectory),
    );
    expect(worst(instant, short)).toBeLessThan(2e-5);
  });

  const uplink = [0, 1, 2, 3].map((k) => ({
    start: addSeconds(epoch, k * 126_447),
    hertz: 7.2e9 + k * 1e4,
    rateHzPerS: k - 1.5,
  }));
  const carrier = { transmitted: uplink, turnaround: 880 / 749, count: COUNT };
  const units = { uplink, perCycle: 221 / 1498, modulus: 0, delayS: 2e-6 };

  test("on a ramped uplink count the cycles that were sent, across a ramp's end too", () => {
    const { times } = series();
    const tripsS = (offsetS) =>
      valuesOf(
        rangeModel(roundTrip(0), series({ times: times.map((time) => addSeconds(time, offsetS)) })),
        trajectory,
      ).map((m) => (2 * m) / SPEED_OF_LIGHT_MPS);
    /** From `aheadS` to `aheadS + spanS` after a time tag. */
    const cycles = (time, aheadS, spanS) => {
      const bounds = [
        aheadS,
        ...uplink.map(({ start }) => Number(start - time) / 1e9).filter((t) => t > aheadS && t < aheadS + spanS),
        aheadS + spanS,
      ];
      return bounds.slice(1).reduce((sum, end, k) => {
        const middle = (bounds[k] + end) / 2;
        const ramp = uplink.findLast(({ start }) => Number(start - time) / 1e9 <= middle);
        return sum + (end - bounds[k]) * (ramp.hertz + ramp.rateHzPerS * (middle + Number(time - ramp.start) / 1e9));
      }, 0);
    };
    const [early, late] = [tripsS(-60), tripsS(0)];
    const hertz = Float64Array.from(
      times,
      (time, i) => ((880 / 749) * cycles(time, -60 - early[i], 60 + early[i] - late[i])) / 60,
    );
    const counted = Float64Array.from(
      times,
      (time, i) => units.perCycle * cycles(time, -late[i] - 2e-6, late[i] + 2e-6),
    );
    for (const [model, limit] of [
      [frequencyModel(roundTrip(0), series({ values: hertz }), carrier), 1e-6],
      [rangeUnitModel(roundTrip(0), series({ values: counted }), units), 1e-5],
      [
        rangeUnitModel(roundTrip(0), series({ values: counted.map((value) => value % 2 ** 20) }), {
          ...units,
          modulus: 2 ** 20,
        }),
        1e-5,
      ],
    ])
      expect(worst(valuesOf(model, trajectory), model.measurements.values)).toBeLessThan(limit);
  });

  const steady = [{ start: epoch, hertz: 2.1e9, rateHzPerS: 0 }];
  const MODELS = {
    range: (to) => rangeModel({ from: to, to, taggedAt: 'receive' }, series()),
    'three-way range': (from) => rangeModel({ from, to: far, taggedAt: 'receive' }, series()),
    'range units': (to) => rangeUnitModel({ from: to, to, taggedAt: 'receive' }, series(), units),
    Doppler: (to) => dopplerModel({ from: to, to, taggedAt: 'receive' }, series(), COUNT),
    'instantaneous Doppler': (to) => dopplerModel({ from: to, to, taggedAt: 'receive' }, series()),
    'one-way frequency': (to) =>
      frequencyModel({ to, taggedAt: 'receive' }, series(), { transmitted: steady, turnaround: 1, count: COUNT }),
    'two-way frequency': (to) =>
      frequencyModel({ from: to, to, taggedAt: 'receive' }, series(), { ...carrier, transmitted: steady }),
    azimuth: (to) => angleModel(to, series(), { type: 'azimuth' }),
    elevation: (to) => angleModel(to, series(), { type: 'elevation', refracts: true }),
    declination: (to) => angleModel(to, series(), { type: 'declination', frame: 'TOD', isAstrometric: true }),
  };

  test.each(Object.keys(MODELS))('have %s partials that match finite differences', (name) => {
    const model = MODELS[name](near);
    const analytic = computed(model, fly(truth, []), 6);
    for (let j = 0; j < 6; j++) {
      const step = j < 3 ? 1e4 : 0.1;
      const [plus, minus] = [step, -step].map((h) =>
        valuesOf(model, fly({ ...truth, state: truth.state.with(j, truth.state[j] + h) })),
      );
      const scale = Math.max(...analytic.map(({ row }) => Math.abs(row[j])));
      expect(
        worst(
          plus.map((value, i) => (value - minus[i]) / (2 * step)),
          analytic.map(({ row }) => row[j]),
        ) / scale,
      ).toBeLessThan(1e-3);
    }
  });

  // An antenna that moves takes its horizon along, which azimuth and elevation would show.
  test.each(Object.keys(MODELS).filter((name) => !/azimuth|elevation/.test(name)))(
    "show in %s an error of the antenna's place as moving it does",
    (name) => {
      const moved = { ...near, latitude: near.latitude + 1e-5, longitude: near.longitude - 1e-5, heightM: 300 };
      const offset = geodeticToItrf(moved).map((value, i) => value - geodeticToItrf(near)[i]);
      const [nominal, exact] = [near, moved].map((antenna) => valuesOf(MODELS[name](antenna), trajectory));
      const linear = computed(MODELS[name]({ ...near, positionSigmaM: [1, 1, 1] }), trajectory, 0, offset);
      const scale = worst(exact, nominal);
      expect(
        worst(
          linear.map(({ value }) => value),
          exact,
        ) / scale,
      ).toBeLessThan(2e-3);
      expect(
        worst(
          linear.map(({ row }, i) => row.reduce((sum, partial, j) => sum + partial * offset[j], nominal[i])),
          exact,
        ) / scale,
      ).toBeLessThan(2e-3);
    },
  );
});
