// A spacecraft in a circular low orbit about a point mass, so that the truth is a closed form. Its GNSS fixes come as CSV.
import { seededRandom } from '@alidade/math';
import { opm, positionOf } from './orbits.ts';
import { operate, utcAt } from './routine.ts';

const [GM, RADIUS_KM, SIGMA_M, TILT] = [398600.4415, 7000, 5, 0.9];
const RATE = Math.sqrt(GM / RADIUS_KM ** 3);
const inPlane = (x, y) => [x, y * Math.cos(TILT), y * Math.sin(TILT)];
export const truePositionKm = (t) => inPlane(RADIUS_KM * Math.cos(RATE * t), RADIUS_KM * Math.sin(RATE * t));

const time = { column: 'utc', scale: 'UTC' };
const columns = (...names) => ({ time, parameters: names.map((name) => ({ name, column: name })) });

export const LOW = {
  aliases: ['TEST'],
  massKg: 100,
  forceModel: { gravity: { model: 'point-mass' }, thirdBodies: [] },
  predictionDays: 0.1,
  gnss: { name: 'gps', position: { x: 'X', y: 'Y', z: 'Z' }, unit: 'km', frame: 'GCRF', sigmaM: SIGMA_M },
  sampleMappings: {
    fixes: columns('X', 'Y', 'Z'),
    playback: columns('X', 'Y', 'Z', 'SATELLITES'),
    attitude: columns('QX', 'QY', 'QZ', 'QW'),
    sun: columns('QX', 'QY', 'QZ', 'QW', 'SX', 'SY', 'SZ'),
  },
};

/** From one time up to another, which is included. */
export const rows = (header, from, to, stepS, valuesAt) =>
  [
    `utc,${header}`,
    ...Array.from({ length: 1 + Math.floor((to - from) / stepS) }, (_, i) => from + i * stepS).map((t) =>
      [utcAt(t), ...valuesAt(t)].join(),
    ),
  ].join('\n');

export async function operateLow(api, name, rules, { spacecraft = LOW, object = 'TEST' } = {}) {
  const state = [...truePositionKm(0).map((km) => km + 0.3), ...inPlane(0, RADIUS_KM * RATE)];
  const craft = await operate(api, name, {
    ...{ spacecraft, definition: null, opm: opm({ epoch: utcAt(0), state, name: object }) },
    rules: rules && { clock: 'data', quietS: 0, alerts: { telemetryGapS: null }, ...rules },
  });
  return {
    ...craft,
    /** With `lateS`, each fix is dated that much too late. */
    fixes(from, to, { mapping = 'fixes', lateS = 0 } = {}) {
      const valuesAt = (t) => {
        const random = seededRandom(3, t);
        return [...truePositionKm(t - lateS).map((km) => km + (SIGMA_M * random.normal()) / 1000), 9];
      };
      return craft.send(`samples?mapping=${mapping}`, rows('X,Y,Z,SATELLITES', from + lateS, to + lateS, 60, valuesAt));
    },
    async errorM(t) {
      const query = `spacecraft=${name}&start=${utcAt(t)}&stop=${utcAt(t)}&step=1`;
      const [row] = await api.table(`/v1/orbits/current/ephemeris?${query}`);
      return 1000 * Math.hypot(...positionOf(row).map((km, axis) => km - truePositionKm(t)[axis]));
    },
  };
}
