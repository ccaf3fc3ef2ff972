import { vec3 } from '@alidade/math';

const numbers = (row, names) => names.map((name) => Number(row[name]));

export const positionOf = (row) => numbers(row, ['x_km', 'y_km', 'z_km']);
export const velocityOf = (row) => numbers(row, ['vx_km_s', 'vy_km_s', 'vz_km_s']);
export const sigmasOf = (row) => numbers(row, ['sigma_x_km', 'sigma_y_km', 'sigma_z_km']);
export const distanceKm = (row) => vec3.norm(positionOf(row));
export const quaternionOf = (row) => numbers(row, ['qx', 'qy', 'qz', 'qw']);
export const attitudeSigmasOf = (row) => numbers(row, ['sigma_x_arcsec', 'sigma_y_arcsec', 'sigma_z_arcsec']);

/** For spans without a leap second. */
export const plusDays = (utc, days) =>
  new Date(Date.parse(utc.endsWith('Z') ? utc : `${utc}Z`) + days * 86400e3).toISOString();

/** The data lines of an OEM or an AEM in KVN, read without our own parser. */
export const dataLines = (text) =>
  text
    .split('\n')
    .filter((line) => /^\d{4}-/.test(line))
    .map((line) => line.trim().split(/\s+/))
    .map(([time, ...rest]) => ({ time, values: rest.map(Number) }));

/** An OPM in KVN, with the state in km and km/s. */
export function opm({ epoch, state, name = 'TEST', centre = 'EARTH', frame = 'GCRF', scale = 'UTC', extra = '' }) {
  const lines = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'].map((key, i) => `${key} = ${state[i]}`);
  return `CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2026-01-01T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = ${name}
OBJECT_ID = ${name}
CENTER_NAME = ${centre}
REF_FRAME = ${frame}
TIME_SYSTEM = ${scale}
EPOCH = ${epoch}
${lines.join('\n')}
${extra}`;
}

export const burnKeywords = (epoch, deltaVKmS, { frame = 'GCRF', durationS = 0, deltaMassKg = 0 } = {}) =>
  `MAN_EPOCH_IGNITION = ${epoch}\nMAN_DURATION = ${durationS}\nMAN_DELTA_MASS = ${deltaMassKg}\nMAN_REF_FRAME = ${frame}\n${deltaVKmS.map((value, i) => `MAN_DV_${i + 1} = ${value}\n`).join('')}`;

/** A diagonal covariance for an OPM, from sigmas in km and km/s. */
export function covarianceKeywords(sigmas) {
  const names = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'];
  return names
    .flatMap((row, i) =>
      names.slice(0, i + 1).map((column, j) => `C${row}_${column} = ${i === j ? sigmas[i] ** 2 : 0}`),
    )
    .join('\n');
}

/** An AEM in KVN, from the data lines of each segment. */
export function aem(segments, keywords = {}) {
  const texts = segments.map((lines) => {
    const [START_TIME, STOP_TIME] = [lines[0], lines.at(-1)].map((line) => line.split(' ')[0]);
    const metadata = {
      ...{
        REF_FRAME_A: 'ICRF',
        REF_FRAME_B: 'SC_BODY_1',
        ATTITUDE_DIR: 'A2B',
        TIME_SYSTEM: 'UTC',
        START_TIME,
        STOP_TIME,
      },
      ...{ ATTITUDE_TYPE: 'QUATERNION', QUATERNION_TYPE: 'LAST', ...keywords },
    };
    const entries = Object.entries(metadata).map(([key, value]) => `${key} = ${value}`);
    return ['META_START', ...entries, 'META_STOP', 'DATA_START', ...lines, 'DATA_STOP'].join('\n');
  });
  return `CCSDS_AEM_VERS = 1.0\n${texts.join('\n')}\n`;
}
