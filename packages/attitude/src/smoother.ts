import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { mixTransposed } from './covariance.ts';
import type { FilterLog, FilterState } from './filter.ts';

const [TRANSITION, UPDATE, NODE] = [0, 1, 2];

/** A node's estimate: the core states' values, and their covariance as far as it was asked for. */
export type SmoothedNode = (attitude: Quaternion, values: Float64Array, covariance: Float64Array) => void;

/**
 * The modified Bryson-Frazier smoother (Bierman 1977, section X.5). It gives the Rauch-Tung-Striebel estimates without
 * inverting a covariance, so a state may be exactly known and the attitude may be forgotten at a gap.
 *
 * It logs a stretch of the forward pass on a tape and plays that backwards. Stretches are given from last to first.
 */
export class Smoother implements FilterLog {
  private tape = new Float64Array(1 << 16);
  private top = 0;
  /** What later measurements say: the correction is P λ, and the covariance shrinks by P Λ P. */
  private readonly lambda: Float64Array;
  private readonly information: Float64Array;
  private readonly work: Float64Array;
  private readonly rows: Float64Array;
  private readonly values: Float64Array;
  private readonly covariance: Float64Array;

  constructor(
    private readonly size: number,
    private readonly core: number,
  ) {
    this.rows = new Float64Array(3 * core);
    this.values = new Float64Array(core);
    this.covariance = new Float64Array(core * core);
    this.lambda = new Float64Array(size);
    this.information = new Float64Array(size * size);
    this.work = new Float64Array(size);
  }

  transition(attitudeRows: Float64Array): void {
    this.write(attitudeRows, attitudeRows.length);
    this.write([TRANSITION], 1);
  }

  update(partials: Float64Array, gain: Float64Array, innovation: number, variance: number): void {
    this.write(partials, this.size);
    this.write(gain, this.size);
    this.write([innovation, variance, UPDATE], 3);
  }

  /** Logs the state after a node's measurements. The covariance of its first `wanted` states will be smoothed. */
  node({ attitude, values, covariance }: FilterState, wanted: number): void {
    this.write(attitude, 4);
    this.write(values, this.core);
    this.write(covariance, this.core * this.size);
    this.write([wanted, NODE], 2);
  }

  /** Empties the tape, and reports its nodes from last to first. */
  rewind(report: SmoothedNode): void {
    while (this.top > 0) {
      const kind = this.tape[--this.top];
      if (kind === TRANSITION) this.undoTransition();
      else if (kind === UPDATE) this.undoUpdate();
      else this.smoothNode(report);
    }
  }

  private write(values: ArrayLike<number>, count: number): void {
    if (this.top + count > this.tape.length) {
      const larger = new Float64Array(2 * (this.top + count));
      larger.set(this.tape);
      this.tape = larger;
    }
    const { tape, top } = this;
    for (let i = 0; i < count; i++) tape[top + i] = values[i];
    this.top += count;
  }

  private undoTransition(): void {
    const { size: n, rows, information } = this;
    this.top -= rows.length;
    for (let i = 0; i < rows.length; i++) rows[i] = this.tape[this.top + i];
    mixTransposed(this.lambda, 0, 1, rows);
    for (let column = 0; column < n; column++) mixTransposed(information, column, n, rows);
    for (let row = 0; row < n; row++) mixTransposed(information, row * n, 1, rows);
  }

  private undoUpdate(): void {
    const { size: n, tape, lambda, information, work } = this;
    const h = (this.top -= 2 * n + 2);
    const gain = h + n;
    const variance = tape[gain + n + 1];
    let weight = tape[gain + n] / variance;
    let curvature = 1 / variance;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += information[i * n + j] * tape[gain + j];
      work[i] = sum;
      weight -= tape[gain + i] * lambda[i];
      curvature += tape[gain + i] * sum;
    }
    // Λ − h vᵀ − v hᵀ + c h hᵀ is Λ − h wᵀ − w hᵀ, with w = v − c h / 2.
    for (let i = 0; i < n; i++) work[i] -= (curvature * tape[h + i]) / 2;
    for (let i = 0; i < n; i++) {
      const partial = tape[h + i];
      if (partial === 0) continue;
      lambda[i] += partial * weight;
      for (let j = 0; j < n; j++) {
        information[i * n + j] -= partial * work[j];
        information[j * n + i] -= partial * work[j];
      }
    }
  }

  private smoothNode(report: SmoothedNode): void {
    const { size: n, core, tape, lambda, information, work, values, covariance } = this;
    const wanted = tape[--this.top];
    const at = (this.top -= 4 + core + core * n);
    const p = at + 4 + core;
    for (let i = 0; i < core; i++) {
      let sum = tape[at + 4 + i];
      for (let j = 0; j < n; j++) sum += tape[p + i * n + j] * lambda[j];
      values[i] = sum;
    }
    for (let i = 0; i < wanted; i++) {
      for (let a = 0; a < n; a++) {
        let sum = 0;
        for (let b = 0; b < n; b++) sum += information[a * n + b] * tape[p + i * n + b];
        work[a] = sum;
      }
      for (let j = 0; j <= i; j++) {
        let sum = tape[p + i * n + j];
        for (let a = 0; a < n; a++) sum -= tape[p + j * n + a] * work[a];
        covariance[i * core + j] = covariance[j * core + i] = sum;
      }
    }
    report(quat.turn(quat.at(tape, at), [values[0], values[1], values[2]]), values, covariance);
  }
}
