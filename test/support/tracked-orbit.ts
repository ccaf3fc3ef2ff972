// Six days near L2 and two stations, for the unit tests of measurements and estimators.
import { addSeconds, parseUtc } from '@alidade/astro';
import { DAY } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';

export const sky = bundledSky();
export const epoch = parseUtc('2019-06-01T00:00:00', sky.leapSeconds);
export const stop = addSeconds(epoch, 6 * DAY);
export const truth = {
  epoch,
  state: Float64Array.of(-5e8, -1.2e9, -4e8, 250, -120, 30),
  vehicle: { massKg: 1000, solarAreaM2: 20, cr: 1.2 },
  forceModel: { ...DEFAULT_FORCE_MODEL, solarPressure: true },
  flown: [],
  pending: [],
};
export const fly = (from, sensitivities) => propagate(from, stop, sky, { dense: true, sensitivities }).trajectory;

export const ANTENNAS = [
  { name: 'S0', latitude: -0.54, longitude: 2.03, heightM: 250 },
  { name: 'S1', latitude: 0.7, longitude: -0.08, heightM: 800 },
];
export const COUNT = { startS: -60, stopS: 0 };
const TIMES = BigInt64Array.from({ length: 40 }, (_, i) => addSeconds(epoch, 3000 + i * 12_345));

export const roundTrip = (site, more) => ({ from: ANTENNAS[site], to: ANTENNAS[site], taggedAt: 'receive', ...more });
export const series = ({ times = TIMES, ...more } = {}) => ({
  times,
  values: new Float64Array(times.length),
  sigma: 1,
  ...more,
});

/** What a model computes, with its partials. `own` gives the values of its own parameters, which follow the trajectory's columns. */
export function computed(model, trajectory, columns = 0, own = []) {
  const keyOf = (parameter) => Object.values(parameter).join();
  const lookup = (parameter) => {
    const k = model.parameters.findIndex((each) => keyOf(each.parameter) === keyOf(parameter));
    return k < own.length ? { column: columns + k, value: own[k] } : undefined;
  };
  const residual = model.prepare(trajectory.epoch, sky)({ trajectory, columns, own: lookup });
  return Array.from(model.measurements.times, (_, i) => {
    const row = new Float64Array(columns + own.length);
    return { value: model.measurements.values[i] - residual(i, row), row };
  });
}
