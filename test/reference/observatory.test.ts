import { ATTITUDE_FLAGS } from '@alidade/attitude';
import { ARCSEC, quat, rms, seededRandom } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { downloadFits, verifyFits } from '../support/fits.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataJson, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const folder = 'attitude-sim/observatory';
const truth = dataTable(`${folder}/truth-attitude.csv.gz`);
const events = dataJson(`${folder}/truth-events.json`);
const { solutions } = dataJson(`${folder}/baseline.json`);
const nominal = JSON.parse(example('observatory'));
const [CAMERA, GYRO] = nominal.sensors;
const AXES = [0, 1, 2];

let orbit;
let smoothed;
const configure = (camera) => api.put('/v1/spacecraft/obs', { ...nominal, sensors: [{ ...CAMERA, ...camera }, GYRO] });
const secondsApart = (a, b) => Math.abs(Date.parse(a) - Date.parse(b)) / 1000;

async function reconstruct(input, spacecraft = 'obs') {
  const result = await api.run('pointing.reconstruct', spacecraft, { orbit, ...input });
  const rows = await api.table(`/v1/pointing/${result.product}/attitude?start=${truth[0].utc}&step=1`);
  const points = rows.slice(0, truth.length).flatMap((row, i) => {
    if (row.sigma_x_arcsec === '') return [];
    const error = quat.difference(quaternionOf(truth[i]), quaternionOf(row)).map((angle) => angle / ARCSEC);
    return [{ row, error, sigmas: attitudeSigmasOf(row) }];
  });
  return { result, points };
}

const rmsOf = (points, key = 'error') => AXES.map((axis) => rms(points.map((point) => point[key][axis])));
const ratios = (points) => AXES.map((axis) => rmsOf(points)[axis] / rmsOf(points, 'sigmas')[axis]);
const expectWithin = (values, least, most) => {
  expect(Math.min(...values)).toBeGreaterThan(least);
  expect(Math.max(...values)).toBeLessThan(most);
};
function expectNearBaseline(points) {
  const { rms_arcsec: measured, predicted_rms_arcsec: predicted } = solutions.mekf_rts_jump_aware;
  expect(points).toHaveLength(truth.length);
  expectWithin(
    AXES.map((axis) => rmsOf(points)[axis] / Math.max(measured[axis], predicted[axis])),
    0,
    1.15,
  );
  expectWithin(ratios(points), 0.5, 1.8);
}

async function create(name, packets) {
  await api.put(`/v1/spacecraft/${name}`, example('observatory'));
  await api.put(`/v1/spacecraft/${name}/packet-definition`, dataFile(`${folder}/packets.xtce.xml`));
  await api.put(`/v1/spacecraft/${name}/star-catalogue`, dataFile(`${folder}/stars.csv`));
  await api.post(`/v1/spacecraft/${name}/telemetry`, packets);
  return api.uploadOrbit(name, dataFile(`${folder}/orbit.oem`));
}

beforeAll(async () => {
  orbit = await create('obs', dataFile(`${folder}/packets.bin`));
  smoothed = await reconstruct();
});

test('the smoother is as good as the best baseline, with honest sigmas at every time', () => {
  const { points, result } = smoothed;
  figure('observatory, error, arcsec RMS', rmsOf(points));
  figure('observatory, error over sigma', ratios(points));
  expect(result.method).toBe('smoother');
  expectNearBaseline(points);
  expect(figure('observatory, star noise, arcsec', result.sensors[0].measuredNoiseArcsec)).toBeCloseTo(2.874, 1);
});

test('the faulty gyro, every misidentified star and both slews are reported', async () => {
  const { product, sensors, stretches } = smoothed.result;
  expect(sensors[1].faults).toMatchObject([{ kind: 'drift-step', axis: 3, parameter: 'GYRO_C_{k}' }]);
  const [{ time, timeSigmaS, stepArcsecPerS, stepSigmaArcsecPerS }] = sensors[1].faults;
  figure('observatory, drift step and its sigma, arcsec/s', [stepArcsecPerS, stepSigmaArcsecPerS]);
  expect(Math.abs(stepArcsecPerS - events.drift_jump.arcsec_per_s)).toBeLessThan(3 * stepSigmaArcsecPerS);
  expect(figure('observatory, error of its time, s', secondsApart(time, events.drift_jump.utc))).toBeLessThan(
    3 * timeSigmaS,
  );

  const key = ({ utc, slot }) => `${Math.round(Date.parse(utc) / 1000)} ${slot}`;
  const listed = await api.table(`/v1/pointing/${product}/tables/rejected-stars`);
  expect(listed.filter(({ reason }) => reason === 'misidentified').map(key)).toEqual(
    dataTable(`${folder}/truth-misidentified.csv.gz`).map(key),
  );
  expect(sensors[0].stars).toMatchObject({ seen: events.star_measurements, misidentified: events.misidentified });
  figure('observatory, good stars lost', sensors[0].stars.seen - sensors[0].stars.used - events.misidentified);

  const slews = stretches.filter(({ flag }) => flag === 'slew');
  expect(slews).toHaveLength(2);
  events.windows.slew.forEach(([start, stop], i) =>
    expectWithin([secondsApart(slews[i].start, start), secondsApart(slews[i].stop, stop)], -1, 15),
  );
});

test.each([
  ['improved', {}],
  ['as published', { asPublished: true, toffStarS: 0.189 }],
])(
  "Herschel's method, %s, is beaten by the smoother at the times that it solves",
  { tags: ['slow'] },
  async (label, herschel) => {
    const { result, points } = await reconstruct({ method: 'herschel', herschel: { ...herschel, debug: true } });
    const solved = new Set(points.map(({ row }) => row.utc));
    const ours = rmsOf(smoothed.points.filter(({ row }) => solved.has(row.utc)));
    figure(`observatory, herschel ${label}, times solved`, points.length);
    figure(`observatory, herschel ${label}, error, arcsec RMS`, rmsOf(points));
    figure(`observatory, herschel ${label}, error over sigma`, ratios(points));
    figure('observatory, the smoother at those times, arcsec RMS', ours);
    expect(points.length).toBeGreaterThan(solutions.single_frame.epochs);
    expectWithin(
      AXES.map((axis) => ours[axis] / rmsOf(points)[axis]),
      0.2,
      1,
    );
    if (!herschel.asPublished) expectWithin(ratios(points), 0.5, 1.8);
    // As published, a frame with more than two wrong stars is lost as a whole.
    const wrong = dataTable(`${folder}/truth-misidentified.csv.gz`);
    const found = wrong.filter(
      ({ utc }) => !herschel.asPublished || wrong.filter((star) => star.utc === utc).length <= 2,
    );
    expect(result.sensors[0].stars.misidentified).toBe(found.length);
    verifyFits(await downloadFits(api, `/v1/pointing/${result.product}/attitude?format=fits`));
  },
);

test.each(['q-method', 'quest', 'esoq2', 'triad', 'two-vector'])(
  '%s solves every frame, with honest sigmas',
  async (method) => {
    const { result, points } = await reconstruct({ method });
    figure(`observatory, ${method}, error, arcsec RMS`, rmsOf(points));
    expect(result.samples).toBe(solutions.single_frame.epochs);
    expectWithin(figure(`observatory, ${method}, error over sigma`, ratios(points)), 0.95, 1.05);
    if (method === 'triad' || method === 'two-vector') return;
    expectWithin(
      AXES.map((axis) => rmsOf(points)[axis] / solutions.single_frame.rms_arcsec[axis]),
      0.99,
      1.01,
    );
  },
);

test(
  'with packets lost, in a slew and around the drift step too, the sigmas stay honest',
  { tags: ['slow'] },
  async () => {
    const [file, random] = [dataFile(`${folder}/packets.bin`), seededRandom(1)];
    const kept = [];
    for (let at = 0; at < file.length;) {
      const packet = file.subarray(at, (at += 7 + file.readUInt16BE(at + 4)));
      const t = packet.readUInt32BE(6) - file.readUInt32BE(6);
      if (random.uniform() > 0.003 && Math.abs(t - 1350) > 10 && Math.abs(t - 5870) > 50) kept.push(packet);
    }
    const input = { orbit: await create('lossy', Buffer.concat(kept)) };
    for (const method of ['smoother', 'herschel']) {
      const { result, points } = await reconstruct({ ...input, method }, 'lossy');
      expect(result.sensors[1].faults).toMatchObject([{ kind: 'drift-step', axis: 3 }]);
      const [{ time, timeSigmaS }] = result.sensors[1].faults;
      expect(secondsApart(time, events.drift_jump.utc)).toBeLessThan(3 * timeSigmaS);
      expectWithin(ratios(points), 0.5, 1.8);
      const normalised = points.flatMap(({ error, sigmas }) =>
        AXES.map((axis) => Math.abs(error[axis]) / sigmas[axis]),
      );
      expect(Math.max(...normalised)).toBeLessThan(5);
    }
  },
);

test('a time offset that is left out of the configuration is found', { tags: ['slow'] }, async () => {
  await configure({ timeOffsetS: 0 });
  const { result, points } = await reconstruct();
  const { timeOffsetS, timeOffsetSigmaS } = result.sensors[0];
  figure('observatory, time offset and its sigma, ms', [1000 * timeOffsetS, 1000 * timeOffsetSigmaS]);
  figure('observatory without its time offset, error, arcsec RMS', rmsOf(points));
  expect(Math.abs(timeOffsetS - 0.189)).toBeLessThan(4 * timeOffsetSigmaS);
  expectNearBaseline(points);
});

test('Hipparcos to magnitude 7, which has other columns and no epoch, serves as well', { tags: ['slow'] }, async () => {
  await configure();
  const answer = await api.put('/v1/spacecraft/obs/star-catalogue', dataFile('attitude-real/stars/hipparcos_v7.csv'));
  expect(answer).toMatchObject({ version: 2, stars: 15397, warnings: [expect.stringContaining('no epoch')] });
  expectNearBaseline((await reconstruct()).points);
});

test(
  'the calibration job finds the distortion when it is told only the constants and the turn',
  { tags: ['slow'] },
  async () => {
    const { y, z } = CAMERA.distortion;
    const turn = (y[2] - z[2]) / 2;
    await configure({ distortion: { y: [y[0], 1, turn, 0, 0, 0, 0, 0], z: [z[0], 1, -turn, 0, 0, 0, 0, 0] } });
    const fit = await api.run('pointing.calibrate-distortion', 'obs', { orbit });
    figure('observatory, star noise before and after the calibration, arcsec', [
      fit.noiseBeforeArcsec,
      fit.noiseAfterArcsec,
    ]);
    const misses = ['y', 'z'].flatMap((axis) =>
      fit.calibration.cameras[0].distortion[axis]
        .map((value, k) => Math.abs(value - CAMERA.distortion[axis][k]) / fit.distortionSigmas[axis][k])
        .slice(1),
    );
    expect(figure('observatory, worst distortion coefficient, sigmas', Math.max(...misses))).toBeLessThan(4);
    await api.put('/v1/spacecraft/obs/calibration', fit.calibration);
    const { points } = await reconstruct();
    figure('observatory with the fitted distortion, error, arcsec RMS', rmsOf(points));
    expectWithin(ratios(points), 0.5, 1.8);
  },
);

test(
  'a camera that repeats one frame for a minute of a scan leaves no wrong row unflagged',
  { tags: ['slow'] },
  async () => {
    const file = Buffer.from(dataFile(`${folder}/packets.bin`));
    let frozen;
    for (let at = 0; at < file.length;) {
      const packet = file.subarray(at, (at += 7 + file.readUInt16BE(at + 4)));
      const t = packet.readUInt32BE(6) - file.readUInt32BE(6);
      if ((packet.readUInt16BE(0) & 0x7ff) === 201 && t >= 4100 && t < 4160) (frozen ??= packet).copy(packet, 13, 13);
    }
    const { result, points } = await reconstruct({ orbit: await create('stuck', file) }, 'stuck');
    const isWrong = ({ error, sigmas }) => AXES.some((axis) => Math.abs(error[axis]) > 6 * sigmas[axis]);
    const isFlagged = ({ row }) => row.flags & (ATTITUDE_FLAGS.poorFit | ATTITUDE_FLAGS.lost);
    expect(result.warnings.join()).toContain('lost the attitude');
    expect(points.filter((point) => isWrong(point) && !isFlagged(point))).toEqual([]);
    expect(points.filter(isFlagged).length).toBeLessThan(points.length / 10);
  },
);
