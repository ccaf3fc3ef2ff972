// @module-tag slow
import { ARCSEC, quat, rms, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataJson, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const folder = 'attitude-sim/sunpointer';
const truth = dataTable(`${folder}/truth-attitude.csv.gz`);
const events = dataJson(`${folder}/truth-events.json`);
const { solutions } = dataJson(`${folder}/baseline.json`);
const AXES = [0, 1, 2];
const ECLIPSE = 256;

let orbit;
const during = (window, utc) =>
  events.windows[window].some(
    ([start, stop]) => Date.parse(utc) >= Date.parse(start) && Date.parse(utc) < Date.parse(stop),
  );

async function reconstruct(label, input = {}) {
  const result = await api.run('pointing.reconstruct', 'smm', { orbit, ...input });
  const wanted = truth.filter(({ utc }) => utc >= (input.start ?? '') && utc <= (input.stop ?? '9'));
  const rows = await api.table(
    `/v1/pointing/${result.product}/attitude?start=${wanted[0].utc}&stop=${wanted.at(-1).utc}&step=1`,
  );
  const points = rows.flatMap((row, i) =>
    row.sigma_x_arcsec === ''
      ? []
      : [
          {
            error: vec3.scale(quat.difference(quaternionOf(wanted[i]), quaternionOf(row)), 1 / ARCSEC),
            sigmas: attitudeSigmasOf(row),
          },
        ],
  );
  const [errors, sigmas] = ['error', 'sigmas'].map((key) => AXES.map((k) => rms(points.map((point) => point[key][k]))));
  figure(`sunpointer, ${label}, error, arcsec RMS`, errors);
  const ratios = figure(
    `sunpointer, ${label}, error over sigma`,
    AXES.map((k) => errors[k] / sigmas[k]),
  );
  return { result, rows, solved: points.length, errors, ratios };
}

function expectBias(label, { biasNt, biasSigmaNt }) {
  const error = figure(`sunpointer, ${label}, bias error, nT`, vec3.sub(biasNt, events.magnetometer_bias_nt));
  figure('its sigmas, nT', biasSigmaNt);
  for (const k of AXES) expect(Math.abs(error[k])).toBeLessThan(3 * biasSigmaNt[k]);
}

function expectHonest(ratios, least = 0.5, most = 1.8) {
  expect(Math.min(...ratios)).toBeGreaterThan(least);
  expect(Math.max(...ratios)).toBeLessThan(most);
}

beforeAll(async () => {
  await api.put('/v1/spacecraft/smm', example('sunpointer'));
  await api.put('/v1/spacecraft/smm/packet-definition', dataFile(`${folder}/packets.xtce.xml`));
  await api.post('/v1/spacecraft/smm/telemetry', dataFile(`${folder}/packets.bin`));
  orbit = await api.uploadOrbit('smm', dataFile(`${folder}/orbit.oem`));
});

test('the default method is as good as the best baseline at every time, and reports the eclipses and the bias', async () => {
  const { result, rows, solved, errors, ratios } = await reconstruct('smoother');
  const { rms_arcsec: measured, predicted_rms_arcsec: predicted } = solutions.mekf_rts;
  expect(result).toMatchObject({ method: 'smoother', gaps: 0, warnings: [] });
  expect(solved).toBe(truth.length);
  for (const k of AXES) expect(errors[k]).toBeLessThan(1.15 * Math.max(measured[k], predicted[k]));
  expectHonest(ratios);
  expect(rows.filter(({ flags, utc }) => Boolean(flags & ECLIPSE) !== during('eclipse', utc))).toEqual([]);
  expect(result.stretches.filter(({ flag }) => flag === 'eclipse')).toHaveLength(3);
  expect(Object.keys(result.flagged).sort()).toEqual(['eclipse', 'slew']);
  expect(result.sensors[1].biasFrom).toBe('filter');
  expectBias('smoother', result.sensors[1]);
});

test('the forward filter is as good as the baseline filter', async () => {
  const { errors, ratios } = await reconstruct('filter', { method: 'filter' });
  const { rms_arcsec: measured, predicted_rms_arcsec: predicted } = solutions.mekf_forward;
  for (const k of AXES) expect(errors[k]).toBeLessThan(1.15 * Math.max(measured[k], predicted[k]));
  expectHonest(ratios);
});

test.each([
  ['from within an eclipse', { start: '2021-08-17T09:50:00.000Z', stop: '2021-08-17T11:30:00.000Z' }, 6001],
  ['without the Sun sensor', { sensors: ['magnetometer', 'gyro'] }, truth.length],
  ['without the gyro', { sensors: ['sun', 'magnetometer'], stop: '2021-08-17T09:40:00.000Z' }, 2400],
])('the smoother has honest sigmas %s', async (label, input, count) => {
  const { result, solved, ratios } = await reconstruct(label, input);
  expect(solved).toBe(count);
  expect(result.flagged.poorFit).toBeUndefined();
  expectHonest(ratios);
});

test.each(['q-method', 'quest', 'esoq2', 'triad', 'two-vector'])(
  '%s solves the sunlit times, with honest sigmas',
  async (method) => {
    const { solved, errors, ratios } = await reconstruct(method, { method });
    expect(solved / solutions.single_frame.epochs).toBeCloseTo(1, 3);
    expectHonest(ratios, 0.95, 1.05);
    if (method !== 'two-vector')
      for (const k of AXES) expect(errors[k] / solutions.single_frame.rms_arcsec[k]).toBeCloseTo(1, 1);
  },
);

test("Simpson's method gives the attitude, the roll and the roll gyro's drift", async () => {
  const { result, errors, ratios } = await reconstruct('simpson', { method: 'simpson' });
  for (const k of AXES) expect(errors[k] / solutions.single_frame.rms_arcsec[k]).toBeCloseTo(1, 1);
  expectHonest(ratios, 0.95, 1.05);
  expectBias('strength', result.sensors[1]);

  const rolls = await api.table(`/v1/pointing/${result.product}/tables/roll`);
  const [start, stop] = events.windows.roll_turn[0];
  const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;
  const means = [rolls.filter(({ utc }) => utc < start), rolls.filter(({ utc }) => utc > stop)].map((some) =>
    mean(some.map((row) => row.roll_deg)),
  );
  figure('sunpointer, mean roll before and after the turn, deg', means);
  expect(means).toEqual([expect.closeTo(0, 1), expect.closeTo(events.roll_turn_deg, 1)]);

  const { rollDriftArcsecPerS: drift, rollDriftSigmaArcsecPerS: sigma } = result.sensors[2];
  const actual = mean(dataTable(`${folder}/truth-states.csv.gz`).map((row) => row.bias_x_arcsec_s));
  figure('sunpointer, roll drift, its sigma and the true mean, arcsec/s', [drift, sigma, actual]);
  expect(Math.abs(drift - actual)).toBeLessThan(3 * sigma);
});
