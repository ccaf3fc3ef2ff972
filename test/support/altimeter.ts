// Telemetry for an altimeter that has all that examples/altimeter lacks: quadratic cameras, quality flags, stars with their
// own exposure times, and reference spots that show its laser reference sensor tilting by 10 arcsec.
import { observerAt, parseUtc } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { ALTIMETER, altimeterRun, range } from './altimeter-run.ts';
import { example } from './client.ts';

/** That of `restingOrbit`, in m and m/s. */
const STATE = [-1.5e9, -5e8, -6e8, 0, 0, 0];
const named = (prefix, numbers, parts) => numbers.flatMap((i) => parts.map((part) => `${prefix}_${part}_${i}`));
const FIELDS = {
  trackers: named('ST', [1, 2], [...'XYZW']),
  gyro: named('GYRO', [0], [...'ABCD']),
  stars: ['BASE_MS', ...named('STAR', range(11), ['X', 'Y', 'GOOD', 'MAG', 'MS'])],
  spots: [...named('BEAM', [1, 2, 3, 4, 5, 6], ['X', 'Y', 'GOOD']), ...named('REF', [1, 2, 3, 4], ['X', 'Y'])],
};
const quadratic = (radPerPx) => ({
  model: 'quadratic',
  principalPointPx: [510, 514],
  radPerPx,
  radPerPx2: -2e-6 * radPerPx,
  radPerPx3: 1e-8 * radPerPx,
});
const [STAR_CAMERA, LASER_CAMERA] = [quadratic(2.05e-4), quadratic(2.2e-5)];

function pixelOf({ principalPointPx, radPerPx, radPerPx2, radPerPx3 }, h, v) {
  const angles = [Math.atan(h), Math.atan(v)];
  const scale = range(8).reduce((k) => {
    const d = Math.hypot(...angles) / k;
    return radPerPx + radPerPx2 * d + radPerPx3 * d * d;
  }, radPerPx);
  return angles.map((angle, axis) => principalPointPx[axis] + angle / scale);
}

export const tiltAt = (t) => [10 * ARCSEC * Math.sin(t / 40), 6 * ARCSEC * Math.cos(t / 55), 0];

/** Four minutes from 2024-05-01, blind from 139.2 to 180 s. The third beam is off from 30 to 32 s. */
export function altimeterScenario() {
  const [sky, random] = [bundledSky(), seededRandom(8)];
  const start = parseUtc('2024-05-01', sky.leapSeconds);
  const { velocity } = observerAt(STATE, start, sky);
  const run = altimeterRun(7, {
    durationS: 240,
    rateHz: 5,
    start,
    velocity,
    tilt: tiltAt,
    age: (slot) => 0.05 + 0.004 * slot,
  });
  const corners = [
    [8e-3, 8e-3],
    [-8e-3, 8e-3],
    [-8e-3, -8e-3],
    [8e-3, -8e-3],
  ];
  const references = corners.map(([h, v]) => mat3.apply(quat.toMatrix(ALTIMETER.laser), vec3.unit([h, v, 1])));

  const row = (table, t, values) => ({ table, text: [t.toFixed(3), ...values].join() });
  const rows = [
    ...run.slow.map((t, i) =>
      row(
        'trackers',
        t,
        run.trackers.flatMap((each) => [...each.subarray(4 * i, 4 * i + 4)]),
      ),
    ),
    ...run.gyroSeconds.map((t, i) =>
      row(
        'gyro',
        t,
        [...run.angles.subarray(4 * i, 4 * i + 4)].map((angle) => angle / ARCSEC),
      ),
    ),
    ...run.frames.map(({ t, stars }) => {
      const slots = stars.map(({ h, v, magnitude, age }) => [
        ...pixelOf(STAR_CAMERA, h, v),
        1,
        magnitude,
        1000 * age - 50,
      ]);
      if (t % 2 === 0) slots.push([1024 * random.uniform(), 1024 * random.uniform(), 1, 5, 0]);
      return row('stars', t, [50, ...range(11).flatMap((slot) => slots[slot] ?? [300, 300, 0, 4, 0])]);
    }),
    ...run.fast.map((t) => {
      const seen = run.spotsOf(t, [...run.beamsInBody(t), ...references]);
      const pixels = range(10).map((k) => pixelOf(LASER_CAMERA, seen[2 * k], seen[2 * k + 1]));
      const beams = range(6).flatMap((b) => (b === 2 && t >= 30 && t < 32 ? [0, 0, 0] : [...pixels[b], 1]));
      return row('spots', t, [...beams, ...pixels.slice(6).flat()]);
    }),
  ];

  const nominal = JSON.parse(example('altimeter'));
  const [st1, st2, gyro, lrs, laser] = nominal.sensors.map((sensor) => ({ ...sensor, samplesPerPacket: 1 }));
  const quaternion = (i) => ({ x: `ST_X_${i}`, y: `ST_Y_${i}`, z: `ST_Z_${i}`, w: `ST_W_${i}` });
  const centroid = (prefix, mark) => ({ x: `${prefix}_X_${mark}`, y: `${prefix}_Y_${mark}` });
  const flagged = (prefix, mark) => ({
    ...centroid(prefix, mark),
    validWhen: [{ parameter: `${prefix}_GOOD_${mark}`, value: 1 }],
  });
  const sensors = [
    { ...st1, quaternion: quaternion(1) },
    { ...st2, quaternion: quaternion(2) },
    { ...gyro, axes: gyro.axes.map((axis, k) => ({ ...axis, angle: FIELDS.gyro[k] })) },
    {
      ...{
        ...lrs,
        slots: 11,
        count: undefined,
        validWhen: undefined,
        camera: STAR_CAMERA,
        frameAge: 'BASE_MS',
        ageUnit: 'ms',
      },
      star: { ...flagged('STAR', '{i}'), magnitude: 'STAR_MAG_{i}', age: 'STAR_MS_{i}' },
    },
    {
      ...{ ...laser, camera: LASER_CAMERA, spot: flagged('BEAM', '{b}') },
      referenceSpots: { ...centroid('REF', '{b}'), nominalPx: corners.map(([h, v]) => pixelOf(LASER_CAMERA, h, v)) },
    },
  ];
  /** `northArcsec` misplaces stars, by id. */
  const catalogue = (northArcsec = {}) => {
    const lines = [...run.catalogue].map(
      ([
        id,
        {
          direction: [x, y, z],
          magnitude,
        },
      ]) =>
        [
          id,
          (Math.atan2(y, x) / DEGREE + 360) % 360,
          Math.asin(z) / DEGREE + (northArcsec[id] ?? 0) / 3600,
          0,
          0,
          0,
          magnitude,
        ].join(),
    );
    return `id,ra_deg,dec_deg,pmra_mas_yr,pmdec_mas_yr,parallax_mas,mag\n${lines.join('\n')}\n`;
  };
  const secondsOf = (row) => Number(BigInt(row.tai_ns) - start) / 1e9;
  const time = { column: 't', scale: 'UTC', countsFrom: { epoch: '2024-05-01', unit: 's' } };
  const forEachTable = (make) =>
    Object.fromEntries(Object.entries(FIELDS).map(([name, columns]) => [name, make(columns, name)]));
  const sampleMappings = forEachTable((columns) => ({
    time,
    parameters: columns.map((column) => ({ name: column, column })),
  }));
  const tables = forEachTable((columns, name) =>
    [['t', ...columns], ...rows.filter(({ table }) => table === name).map(({ text }) => text)].join('\n'),
  );
  return { run, spacecraft: { sampleMappings, sensors }, tables, catalogue, secondsOf };
}
