// The columns of Herschel's products (Stephenson 2014, Tables 1, 3 and 4), under their own names.
import type { Instant } from '@alidade/astro';
import type { GyroAttitude, ScreenedFix } from '@alidade/attitude';
import { ARCSEC, DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import type { TableColumn, TableSet, TableWriter } from '../products/tables.ts';

export interface StarFrameRow {
  /** Of the camera. */
  readonly fix: ScreenedFix;
  /** Of the body. */
  readonly attitude: Quaternion;
  readonly covariance: Mat3;
  readonly badStars: readonly number[];
  /** Of the body, from the same stars without the ground's corrections. */
  readonly uncorrected?: ScreenedFix;
  readonly onboard?: Quaternion;
}

const NO_QUATERNION = [NaN, NaN, NaN, NaN];
const NO_VECTOR: Vec3 = [NaN, NaN, NaN];
/** The paper's 0 is the gyro-based attitude. Its 1 and 2 are on-board attitudes, which are never put in its place here. */
const [GYRO_BASED, NO_ATTITUDE] = [0, -1];

const OBT: TableColumn = { name: 'obt', unit: 'us', whole: true };
const obt = (time: Instant): number => Number((time + 500n) / 1000n);
const columns = (prefix: string, suffixes: Iterable<string>, unit?: string): TableColumn[] =>
  Array.from(suffixes, (suffix) => ({ name: prefix + suffix, unit }));
const inArcsec = (vector: Vec3 = NO_VECTOR): Vec3 => vec3.scale(vector, 1 / ARCSEC);
const sigmas = (covariance: Mat3 | undefined): Vec3 => inArcsec(covariance && mat3.sigmas(covariance));

const attitudeColumns = (prefix: string): TableColumn[] => [
  { name: `${prefix}_q`, width: 4 },
  ...columns(`${prefix}_`, ['ra', 'dec', 'roll'], 'deg'),
];

/** The quaternion, the place of the x axis on the sky, and the position angle of the z axis from north through east. */
function attitudeCells(attitude: Quaternion | undefined): number[] {
  if (!attitude) return [...NO_QUATERNION, ...NO_VECTOR];
  const m = quat.toMatrix(attitude);
  const [ra, dec] = [Math.atan2(m[3], m[0]), Math.atan2(m[6], Math.hypot(m[0], m[3]))];
  const [, east, north] = mat3.apply(mat3.product(mat3.turnY(-dec), mat3.turnZ(ra)), [m[2], m[5], m[8]]);
  return [...attitude, (ra / DEGREE + 360) % 360, dec / DEGREE, (Math.atan2(east, north) / DEGREE + 360) % 360];
}

const rotationColumns = (prefix: string): TableColumn[] => [
  { name: `${prefix}_q`, width: 4 },
  ...columns(`${prefix}_`, 'xyz', 'arcsec'),
];

function rotationCells(from: Quaternion | undefined, to: Quaternion): number[] {
  if (!from) return [...NO_QUATERNION, ...NO_VECTOR];
  const turn = quat.difference(from, to);
  return [...quat.fromRotationVector(turn), ...inArcsec(turn)];
}

export class HerschelTables {
  private readonly pointing: TableWriter;
  private readonly stars: TableWriter;
  private readonly gyro: TableWriter;
  private lastAttitude: Quaternion | undefined;

  constructor(
    tables: TableSet,
    private readonly cameras: readonly string[],
    private readonly debug: boolean,
  ) {
    this.pointing = tables.open('pointing', [
      OBT,
      { name: 'filterQuat', width: 4 },
      ...columns('gyroAttProb', 'XYZ'),
      ...columns('gyroAttSigma', 'XYZ', 'arcsec'),
      { name: 'filterQuatFlag', whole: true },
    ]);
    this.stars = tables.open('strAttitude', [
      OBT,
      ...attitudeColumns('newmeas'),
      ...attitudeColumns('newstr'),
      ...columns('', ['TASTE', 'prob_taste']),
      { name: 'num_bad', whole: true },
      { name: 'badStars', whole: true, width: 2 },
      { name: 'nStarsUsed', whole: true },
      ...columns('sigma_', 'xyz', 'arcsec'),
      ...columns('rho_', ['yz', 'xz', 'xy']),
      ...this.ifDebug(() => [
        ...['obmeas', 'oldmeas'].flatMap(attitudeColumns),
        ...['rot_ob', 'rot_old'].flatMap(rotationColumns),
        ...columns('', ['TASTE_old', 'prob_taste_old']),
      ]),
      { name: 'sensor', labels: cameras },
    ]);
    this.gyro = tables.open('gyroAttitude', [
      OBT,
      ...attitudeColumns('gyratt'),
      ...columns('prob_', 'xyz'),
      ...columns('sigma_', 'xyz', 'arcsec'),
      ...this.ifDebug(() => [
        { name: 'maxrot_ref', unit: 'deg' },
        { name: 'num_meas', whole: true },
        ...columns('drift_', 'xyz', 'arcsec/s'),
        ...columns('sig_dr_', 'xyz', 'arcsec/s'),
      ]),
    ]);
  }

  addFrame(time: Instant, camera: string, row: StarFrameRow): void {
    const { fix, attitude, covariance: p, badStars, uncorrected, onboard } = row;
    const correlation = (i: number, j: number): number => p[3 * i + j] / Math.sqrt(p[4 * i] * p[4 * j]);
    this.stars.add(time, [
      obt(time),
      ...attitudeCells(attitude),
      ...attitudeCells(fix.attitude),
      ...[fix.taste, fix.probability, badStars.length, badStars.at(0) ?? 0, badStars.at(1) ?? 0, fix.kept.length],
      ...sigmas(p),
      ...[correlation(1, 2), correlation(0, 2), correlation(0, 1)],
      ...this.ifDebug(() => [
        ...[onboard, uncorrected?.attitude].flatMap(attitudeCells),
        ...[onboard, uncorrected?.attitude].flatMap((from) => rotationCells(from, attitude)),
        ...[uncorrected?.taste ?? NaN, uncorrected?.probability ?? NaN],
      ]),
      this.cameras.indexOf(camera),
    ]);
  }

  addSample(time: Instant, fit: GyroAttitude | undefined): void {
    const attitude = fit && quat.withSignOf(fit.attitude, this.lastAttitude ?? fit.attitude);
    this.lastAttitude = attitude ?? this.lastAttitude;
    const quality = [...(fit?.probabilities ?? NO_VECTOR), ...sigmas(fit?.covariance)];
    this.pointing.add(time, [obt(time), ...(attitude ?? NO_QUATERNION), ...quality, fit ? GYRO_BASED : NO_ATTITUDE]);
    this.gyro.add(time, [
      obt(time),
      ...attitudeCells(attitude),
      ...quality,
      ...this.ifDebug(() => [
        (fit?.largestRotation ?? NaN) / DEGREE,
        fit?.measurements ?? 0,
        ...inArcsec(fit?.drift),
        ...inArcsec(fit?.driftSigmas),
      ]),
    ]);
  }

  private ifDebug<T>(items: () => T[]): T[] {
    return this.debug ? items() : [];
  }
}
