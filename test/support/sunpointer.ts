// Simulated flights of examples/sunpointer in a circular orbit, and their samples as columns.
import { addSeconds, formatUtc, parseUtc, secondsBetween } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, quat, rms, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { simulateSunPointer } from '@alidade/simulator';
import { referenceVectors } from '@alidade/trajectory';
import { example } from './client.ts';
import { attitudeSigmasOf, quaternionOf } from './orbits.ts';

const sky = bundledSky();
const START = parseUtc('2022-03-20T00:00:00', sky.leapSeconds);
const RADIUS_M = 6.9e6;
const RATE = Math.sqrt(3.986004418e14 / RADIUS_M ** 3);

export const utcAt = (t) => formatUtc(addSeconds(START, t), sky.leapSeconds);
export const [SUN, MAGNETOMETER, GYRO] = JSON.parse(example('sunpointer')).sensors;

/** It enters the Earth's shadow after about ten minutes. */
function stateAt(t) {
  const [c, s] = [Math.cos(1.3 + RATE * t), Math.sin(1.3 + RATE * t)];
  const tilted = (vector, size) => mat3.apply(mat3.turnX(-50 * DEGREE), vec3.scale(vector, size));
  return [...tilted([c, s, 0], RADIUS_M), ...tilted([-s, c, 0], RADIUS_M * RATE)];
}

export const orbitFile = (fromS, toS) =>
  [
    'CCSDS_OEM_VERS = 2.0\nCREATION_DATE = 2022-03-21T00:00:00\nORIGINATOR = TEST\nMETA_START',
    'OBJECT_NAME = TEST\nOBJECT_ID = TEST\nCENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC',
    `START_TIME = ${utcAt(fromS)}\nSTOP_TIME = ${utcAt(toS)}\nMETA_STOP`,
    ...Array.from({ length: (toS - fromS) / 20 + 1 }, (_, k) =>
      [utcAt(fromS + 20 * k), ...stateAt(fromS + 20 * k).map((value) => value / 1000)].join(' '),
    ),
  ].join('\n');

export function referencesFor(durationS) {
  const times = BigInt64Array.from({ length: durationS }, (_, t) => addSeconds(START, t));
  return referenceVectors(times, (time) => stateAt(secondsBetween(START, time)), sky);
}

/** `rows` has one object for each second, with the example's parameters. */
export function fly(references, seed, gyro = GYRO) {
  const errors = {
    sunToBody: SUN.sensorToBody,
    magnetometerToBody: MAGNETOMETER.sensorToBody,
    sunNoise: SUN.noiseArcsec * ARCSEC,
    fieldNoiseT: MAGNETOMETER.noiseNt * 1e-9,
    fieldBiasSigmaT: MAGNETOMETER.biasSigmaNt * 1e-9,
    angleRandomWalk: gyro.angleRandomWalkRadPerRootS,
    rateRandomWalk: gyro.rateRandomWalkRadPerS1p5,
    gyroBiasSigma: gyro.biasSigmaArcsecPerS * ARCSEC,
  };
  const { samples, fieldBiasT } = simulateSunPointer(references, errors, seededRandom(seed));
  const rows = samples.map(({ sunAngles, fieldT, rate }, t) => ({
    t,
    SUN_PRESENT: sunAngles ? 1 : 0,
    SUN_ALPHA: (sunAngles?.[0] ?? 0) / DEGREE,
    SUN_BETA: (sunAngles?.[1] ?? 0) / DEGREE,
    ...named('MAG', vec3.scale(fieldT, 1e9)),
    ...named('GYRO', vec3.scale(rate, 1 / DEGREE)),
  }));
  return { rows, truth: samples.map(({ attitude }) => attitude), biasNt: vec3.scale(fieldBiasT, 1e9) };
}

export const named = (prefix, [x, y, z]) => ({ [`${prefix}_X`]: x, [`${prefix}_Y`]: y, [`${prefix}_Z`]: z });

/** Configures a spacecraft, sends it the rows as CSV and an orbit, and returns the orbit's id. */
export async function upload(
  api,
  name,
  rows,
  sensors,
  orbit = orbitFile(-100, 20 * Math.ceil(rows.at(-1).t / 20) + 100),
) {
  const columns = Object.keys(rows[0]);
  const time = { column: 't', scale: 'UTC', countsFrom: { epoch: '2022-03-20', unit: 's' } };
  const parameters = columns.slice(1).map((column) => ({ name: column, column }));
  await api.put(`/v1/spacecraft/${name}`, { sampleMappings: { all: { time, parameters } }, sensors });
  await api.post(`/v1/spacecraft/${name}/samples`, [columns, ...rows.map(Object.values)].join('\n'));
  return api.uploadOrbit(name, orbit);
}

/** A point for each second of the product, with `error` and `sigmas` in arcsec where it has a sigma. */
export async function compare(api, { product }, truth) {
  const rows = await api.table(`/v1/pointing/${product}/attitude?step=1`);
  const first = (Date.parse(rows[0].utc) - Date.parse(utcAt(0))) / 1000;
  return rows.map((row, k) => ({
    t: first + k,
    flags: Number(row.flags),
    ...(row.sigma_x_arcsec !== '' && {
      error: vec3.scale(quat.difference(truth[first + k], quaternionOf(row)), 1 / ARCSEC),
      sigmas: attitudeSigmasOf(row),
    }),
  }));
}

export const errorOverSigma = (points) =>
  [0, 1, 2].map((k) => rms(points.map(({ error }) => error[k])) / rms(points.map(({ sigmas }) => sigmas[k])));
