import { quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { BIAS, SparseRow, subtractSquares, transformCovariance } from './covariance.ts';
import { addBiasPrior, addCalibrationPrior, addGyroNoise, attitudeTransition } from './gyro-errors.ts';
import type { GyroRun, GyroTrack } from './gyro.ts';
import { MeasurementPool } from './measurement-pool.ts';
import type { AttitudeSensor, Observation } from './sensor.ts';
import type { Start, StartingPoint } from './start.ts';

/** A first fix gets this many times its own sigma as a prior, so that it counts once, as a measurement. */
const DIFFUSE_SIGMAS = 100;
/** In radians. With a wider prior, the small turns between one linearisation and the next would pass for information. */
const WIDEST_PRIOR = 0.3;

/** An update loses no digits unless its innovation has over this many times the variance of its noise. */
const MILD = 2;

export interface FilterState {
  attitude: Quaternion;
  /** Of the body, from the gyro. */
  rate: Vec3;
  /** The estimates of all states; those of the attitude error are zero between updates. */
  readonly values: Float64Array;
  readonly covariance: Float64Array;
}

/** Hears what the filter does, in order. The arrays last only for the call. */
export interface FilterLog {
  transition(attitudeRows: Float64Array): void;
  /** One scalar update. */
  update(partials: SparseRow, gain: Float64Array, innovation: number, variance: number): void;
}

/**
 * The multiplicative extended Kalman filter (Smith, Bae and Schutz, sections 3.2 and 3.3). Its states are the
 * attitude error about the body axes, the gyro's errors, and whatever each sensor adds.
 */
export class AttitudeFilter implements FilterState, StartingPoint {
  readonly size: number;
  /** How many states the attitude and the gyro have together. */
  readonly core: number;
  /** Where each sensor's states begin. */
  readonly offsets: number[] = [];
  attitude = quat.IDENTITY;
  rate = vec3.ZERO;
  readonly values: Float64Array;
  readonly covariance: Float64Array;
  log: FilterLog | undefined;
  /** Of the innovation's variance to the noise's, the largest in the last call of `whiten`. */
  widening = Infinity;
  readonly pool: MeasurementPool;

  readonly gyroErrors: Float64Array;
  readonly ownValues: Float64Array[];
  /** The states that each sensor's partials are for. */
  private readonly columns: Int32Array[];
  private readonly pooledColumns: Int32Array[];
  private readonly walkVariances: Float64Array;
  /** The gyro's readout noise adds to every measurement's, as it does not accumulate. */
  private readonly readoutVariance: number;
  private readonly transition: Float64Array;
  private readonly row: SparseRow;
  private factor = new Float64Array(9);
  private readonly work: Record<'gain' | 'cross' | 'second' | 'correction', Float64Array>;
  /** Up to three vectors whose squares have yet to come off the covariance. */
  private readonly pending: Float64Array;

  constructor(
    readonly sensors: readonly AttitudeSensor[],
    readonly track: GyroTrack | undefined,
  ) {
    const core = (this.core = BIAS + (track?.errorCount ?? 0));
    this.transition = new Float64Array(3 * core);
    const own = sensors.flatMap((sensor) => sensor.states);
    const size = (this.size = core + own.length);
    let offset = core;
    for (const { states } of sensors) this.offsets.push((offset += states.length) - states.length);
    const vector = (): Float64Array => new Float64Array(size);
    this.values = vector();
    this.covariance = new Float64Array(size * size);
    this.gyroErrors = this.values.subarray(BIAS, core);
    this.ownValues = sensors.map(({ states }, s) =>
      this.values.subarray(this.offsets[s], this.offsets[s] + states.length),
    );
    this.columns = sensors.map(({ states }, s) =>
      Int32Array.from([0, 1, 2, ...states.map((_, k) => this.offsets[s] + k)]),
    );
    this.pooledColumns = this.columns.map((columns) =>
      Int32Array.from([...Array(core).keys(), ...columns.subarray(3)]),
    );
    this.pool = new MeasurementPool(
      core,
      sensors.map(({ states }) => states.length),
    );
    this.walkVariances = Float64Array.from(own, ({ walk }) => walk * walk);
    this.row = new SparseRow(size);
    this.pending = new Float64Array(3 * size);
    this.work = { gain: vector(), cross: vector(), second: vector(), correction: vector() };
    this.readoutVariance = track?.readoutVariance ?? 0;

    own.forEach(({ sigma }, k) => (this.covariance[(core + k) * (size + 1)] = sigma * sigma));
    this.doubtBias();
    if (track) addCalibrationPrior(this.covariance, size, track);
  }

  save(): FilterState {
    return {
      attitude: this.attitude,
      rate: this.rate,
      values: this.values.slice(),
      covariance: this.covariance.slice(),
    };
  }

  restore(state: FilterState): void {
    this.attitude = state.attitude;
    this.rate = state.rate;
    this.values.set(state.values);
    this.covariance.set(state.covariance);
  }

  /** Takes all states but the attitude from an earlier run, and lets them walk through the time since. */
  warmStart({ values, covariance }: Pick<FilterState, 'values' | 'covariance'>, ageS: number): void {
    this.values.set(values);
    this.covariance.set(covariance);
    this.addNoise(-ageS, 0);
  }

  /** Adds the bias's initial uncertainty to what it has now. */
  doubtBias(): void {
    if (this.track) addBiasPrior(this.covariance, this.size, this.track);
  }

  /** Carries the attitude forward with the gyro. */
  propagate(run: GyroRun, fromS: number, toS: number): void {
    this.turn(run, fromS, toS);
    this.moveCovariance(this.transition, fromS, toS);
  }

  /** Like `propagate` while a pool is open: all states but the attitude stay at its start, until it is settled. */
  coast(run: GyroRun, fromS: number, toS: number): void {
    this.turn(run, fromS, toS);
    this.pool.advance(this.transition);
  }

  /** Like `update`, into the pool. */
  defer(sensor: number, observation: Observation): void {
    this.pool.add(sensor, observation, this.readoutVariance);
  }

  /** Takes the pool's measurements at its start, and brings the states to its end. */
  settle(fromS: number, toS: number): void {
    const { pool } = this;
    const { correction } = this.work;
    this.pooledColumns.forEach((columns, sensor) => this.absorb(columns, pool.reduce(sensor), 0));
    pool.carry(correction);
    this.correct();
    this.moveCovariance(pool.transition, fromS, toS);
    pool.clear();
  }

  /** Forgets the attitude and takes a new one at `toS`. All other states live on through the time since `fromS`. */
  restart({ attitude, sigma }: Start, run: GyroRun | undefined, fromS: number, toS: number): void {
    this.attitude = attitude;
    this.addNoise(fromS, toS);
    this.readRate(run, toS);
    transformCovariance(this.covariance, this.size, this.transition.fill(0));
    const prior = Math.min(DIFFUSE_SIGMAS * sigma, Math.max(WIDEST_PRIOR, 3 * sigma));
    for (let i = 0; i < 3; i++) this.covariance[i * (this.size + 1)] = prior * prior;
    this.log?.transition(this.transition);
  }

  observe(sensor: number, sample: number): Observation {
    return this.sensors[sensor].observe(sample, this.attitude, this.ownValues[sensor], this.rate);
  }

  /** The residuals, made independent and of unit variance by their predicted covariance. */
  whiten(sensor: number, { residuals, variances, partials }: Observation): number[] {
    const { covariance, size } = this;
    const columns = this.columns[sensor];
    const rows = residuals.length;
    const width = columns.length;
    // A Cholesky factor of H P Hᵀ + R, row by row, with the whitened residuals found on the way.
    if (this.factor.length < rows * rows) this.factor = new Float64Array(rows * rows);
    const { factor, row: h } = this;
    const whitened: number[] = [];
    this.widening = 1;
    for (let i = 0; i < rows; i++) {
      h.read(partials, i * width, columns);
      let residual = residuals[i];
      for (let j = 0; j <= i; j++) {
        let entry = i === j ? variances[i] + this.readoutVariance : 0;
        for (let a = 0; a < width; a++) {
          const partial = partials[j * width + a];
          if (partial !== 0) entry += partial * h.dot(covariance, columns[a] * size);
        }
        for (let k = 0; k < j; k++) entry -= factor[i * rows + k] * factor[j * rows + k];
        factor[i * rows + j] = i === j ? Math.sqrt(entry) : entry / factor[j * rows + j];
        if (j < i) residual -= factor[i * rows + j] * whitened[j];
        else this.widening = Math.max(this.widening, entry / (variances[i] + this.readoutVariance));
      }
      whitened.push(residual / factor[i * rows + i]);
    }
    return whitened;
  }

  /** Takes the residuals one at a time, then moves the attitude error into the attitude. */
  update(sensor: number, observation: Observation): void {
    this.absorb(this.columns[sensor], observation, this.readoutVariance);
    this.correct();
  }

  /** The variance that each state but the attitude gains in a second. */
  walks(): Float64Array {
    const walks = new Float64Array(this.size * this.size);
    const { track, size } = this;
    for (let k = 0; track && k < 9; k++)
      walks[(BIAS + Math.floor(k / 3)) * size + BIAS + (k % 3)] = track.gyro.rateRandomWalk ** 2 * track.geometry[k];
    this.walkVariances.forEach((variance, k) => (walks[(this.core + k) * (size + 1)] = variance));
    return walks;
  }

  private turn(run: GyroRun, fromS: number, toS: number): void {
    if (!this.track) return;
    const rotation = this.track.rotation(run, fromS, toS, this.gyroErrors);
    this.attitude = quat.normalise(quat.multiply(this.attitude, rotation));
    attitudeTransition(this.track, run, fromS, toS, rotation, this.transition);
    this.readRate(run, toS);
  }

  private moveCovariance(transition: Float64Array, fromS: number, toS: number): void {
    transformCovariance(this.covariance, this.size, transition);
    this.addNoise(fromS, toS);
    this.log?.transition(transition);
  }

  /** Adds to the correction that is to come, and takes what the residuals say off the covariance. */
  private absorb(columns: Int32Array, { residuals, variances, partials }: Observation, addedVariance: number): void {
    const { covariance: p, size: n, pending, row: h } = this;
    const { gain, cross, correction } = this.work;
    let held = 0;
    for (let row = 0; row < residuals.length; row++) {
      const noise = variances[row] + addedVariance;
      const innovation = residuals[row] - h.read(partials, row * columns.length, columns).dot(correction, 0);
      h.times(p, n, cross);
      for (let at = 0; at < held * n; at += n) {
        const share = h.dot(pending, at);
        for (let i = 0; i < n; i++) cross[i] -= share * pending[at + i];
      }
      const variance = noise + h.dot(cross, 0);
      const weight = 1 / variance;
      const root = Math.sqrt(weight);
      for (let i = 0, at = held * n; i < n; i++) {
        gain[i] = cross[i] * weight;
        correction[i] += gain[i] * innovation;
        pending[at + i] = cross[i] * root;
      }
      const isMild = variance <= MILD * noise;
      if (isMild) held++;
      if (held === 3 || (held > 0 && (!isMild || row === residuals.length - 1))) {
        subtractSquares(p, n, pending, held);
        held = 0;
      }
      if (!isMild) this.josephUpdate(noise);
      this.log?.update(h, gain, innovation, variance);
    }
  }

  private correct(): void {
    const { values } = this;
    const { correction } = this.work;
    this.attitude = quat.turn(this.attitude, [correction[0], correction[1], correction[2]]);
    for (let i = 0; i < values.length; i++) {
      if (i >= BIAS) values[i] += correction[i];
      correction[i] = 0;
    }
  }

  /** Joseph's form: with A = (I − K h) P, the new covariance is A − (A hᵀ − K R) Kᵀ. */
  private josephUpdate(noise: number): void {
    const { covariance: p, size: n } = this;
    const { count, places, values } = this.row;
    const { gain, cross, second } = this.work;
    for (let i = 0; i < n; i++) {
      let sum = -gain[i] * noise;
      for (let a = 0; a < count; a++) sum += (p[i * n + places[a]] - gain[i] * cross[places[a]]) * values[a];
      second[i] = sum;
    }
    for (let i = 0; i < n; i++) {
      const k = gain[i];
      const s = second[i];
      for (let j = 0; j <= i; j++) p[j * n + i] = p[i * n + j] = p[i * n + j] - k * cross[j] - s * gain[j];
    }
  }

  private readRate(run: GyroRun | undefined, seconds: number): void {
    this.rate = run && this.track ? vec3.sub(this.track.rateAt(run, seconds), vec3.at(this.gyroErrors)) : vec3.ZERO;
  }

  private addNoise(fromS: number, toS: number): void {
    const dt = toS - fromS;
    const { covariance, size, track, walkVariances } = this;
    if (track) addGyroNoise(covariance, size, track, fromS, toS);
    for (let k = 0; k < walkVariances.length; k++) covariance[(this.core + k) * (size + 1)] += walkVariances[k] * dt;
  }
}
