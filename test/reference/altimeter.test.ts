import { ARCSEC, quat, rms } from '@alidade/math';
import { expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const folder = 'attitude-sim/altimeter';
const truth = dataTable(`${folder}/truth-attitude.csv.gz`);
const AXES = [0, 1, 2];

async function reconstruct(name, file, spacecraft = example('altimeter')) {
  await api.put(`/v1/spacecraft/${name}`, spacecraft);
  await api.put(`/v1/spacecraft/${name}/packet-definition`, dataFile(`${folder}/packets.xtce.xml`));
  const counts = await api.post(`/v1/spacecraft/${name}/telemetry`, dataFile(`${folder}/${file}`));
  const result = await api.run('pointing.reconstruct', name, {
    orbit: await api.uploadOrbit(name, dataFile(`${folder}/orbit.oem`)),
  });
  const rows = await api.table(
    `/v1/pointing/${result.product}/attitude?start=${truth[0].utc}&stop=${truth.at(-1).utc}&step=1`,
  );
  expect(rows.map((row) => row.utc.slice(0, 23))).toEqual(truth.map((row) => row.utc.slice(0, 23)));
  const points = rows.map((row, i) => ({
    row,
    time: row.utc.slice(11, 19),
    error: quat.difference(quaternionOf(truth[i]), quaternionOf(row)).map((angle) => angle / ARCSEC),
  }));
  return { counts, result, points };
}

const worst = (points) => Math.max(...points.map(({ error }) => Math.hypot(...error)));
/** In three dimensions. */
const jitter = (points) =>
  rms(points.slice(1).map(({ error }, i) => Math.hypot(...AXES.map((axis) => error[axis] - points[i].error[axis]))));

test('trackers and gyro stay within 60 arcsec of the truth, follow its jitter, and own up to their misalignment', async () => {
  const { counts, result, points } = await reconstruct('clean', 'packets.bin');
  expect(counts).toMatchObject({ packets: 43380, duplicates: 0, idle: 0, unknownApid: 0, truncatedBytes: 0 });
  expect(result).toMatchObject({
    method: 'smoother',
    start: '2021-03-14T06:20:00.000000000Z',
    gaps: 0,
    flagged: {},
    warnings: [],
  });
  expect(result.stop).toMatch(/^2021-03-14T06:49:59\.98(7000|6999)/);
  expect(figure('altimeter, worst error, arcsec', worst(points))).toBeLessThan(60);
  expect(figure('altimeter, change of the error in 1 s, arcsec RMS', jitter(points))).toBeLessThan(0.15);
  figure(
    'altimeter, error, arcsec RMS',
    AXES.map((axis) => rms(points.map(({ error }) => error[axis]))),
  );
  figure(
    'altimeter, sigma, arcsec RMS',
    AXES.map((axis) => rms(points.map(({ row }) => attitudeSigmasOf(row)[axis]))),
  );
  expect(
    points.every(({ row, error }) => AXES.every((axis) => Math.abs(error[axis]) < 3.5 * attitudeSigmasOf(row)[axis])),
  ).toBe(true);
  for (const { normalisedRms } of result.sensors.slice(0, 2)) expect(normalisedRms).toBeCloseTo(1, 1);
});

test('the dirty stream gives the counts of its README, and the filter recovers after the gap', async () => {
  const { counts, result, points } = await reconstruct('dirty', 'packets-dirty.bin');
  expect(counts).toMatchObject({ packets: 42897, duplicates: 146, idle: 187, unknownApid: 53, truncatedBytes: 20 });
  expect(result.gaps).toBe(1);
  const [before, gap, after] = [
    points.filter(({ time }) => time < '06:34:00'),
    points.filter(({ time }) => time >= '06:34:00' && time < '06:34:20'),
    points.filter(({ time }) => time >= '06:34:20'),
  ];
  expect(new Set(gap.map(({ row }) => `${row.flags}|${row.sigma_x_arcsec}`))).toEqual(new Set(['2|']));
  expect([...before, ...after].filter(({ row }) => row.flags !== '0')).toEqual([]);
  expect(figure('altimeter dirty, worst error, the gap included, arcsec', worst(points))).toBeLessThan(60);
  expect(jitter(before)).toBeLessThan(0.15);
  expect(figure('altimeter dirty, change of the error in 1 s after the gap, arcsec RMS', jitter(after))).toBeLessThan(
    0.15,
  );

  const times = (await api.table('/v1/spacecraft/dirty/parameters/GYRO_A_0')).map((row) => BigInt(row.tai_ns));
  expect(times).toHaveLength(8900);
  expect(times.every((time, i) => i === 0 || time > times[i - 1])).toBe(true);
});

test('a gyro whose time tags are 7 ms late is found out if that is allowed for, and warned of if it is not', async () => {
  const spacecraft = JSON.parse(example('altimeter'));
  const withGyro = (more) => ({
    ...spacecraft,
    sensors: [...spacecraft.sensors.slice(0, 2), { ...spacecraft.sensors[2], timeOffsetS: 0.007, ...more }],
  });
  const { result, points } = await reconstruct(
    'late',
    'packets.bin',
    withGyro({ timeSigmaS: 0.01, axisSigmaArcsec: 30, scaleSigmaPpm: 100 }),
  );
  const { lateS, lateSigmaS } = result.sensors[2];
  expect(Math.abs(lateS - 0.007)).toBeLessThan(4 * lateSigmaS);
  figure('altimeter with a late gyro, lateness and its sigma, ms', [1000 * lateS, 1000 * lateSigmaS]);
  expect(
    points.every(({ row, error }) => AXES.every((axis) => Math.abs(error[axis]) < 3.5 * attitudeSigmasOf(row)[axis])),
  ).toBe(true);
  expect((await reconstruct('later', 'packets.bin', withGyro({ timeOffsetS: 0.02 }))).result.warnings.join()).toContain(
    "the gyro's axes and time tags",
  );
});
