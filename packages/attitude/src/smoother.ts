import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { applyRows, mixTransposed } from './covariance.ts';
import type { SparseRow } from './covariance.ts';
import type { FilterLog, FilterState } from './filter.ts';

const [TRANSITION, UPDATE, NODE, CUT] = [0, 1, 2, 3];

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
  readonly lambda: Float64Array;
  readonly information: Float64Array;
  /** Further vectors that go back as λ does, but hear no measurement. */
  adjoints: Float64Array = new Float64Array(0);
  private afterCut: Float64Array = this.adjoints;
  private readonly work: Float64Array;
  private readonly second: Float64Array;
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
    this.second = new Float64Array(size);
  }

  /** How many numbers are on the tape. */
  get length(): number {
    return this.top;
  }

  /** Empties the tape without playing it. */
  forget(): void {
    this.top = 0;
  }

  transition(attitudeRows: Float64Array): void {
    const tape = this.reserve(attitudeRows.length + 1);
    let { top } = this;
    for (let i = 0; i < attitudeRows.length; i++) tape[top++] = attitudeRows[i];
    tape[top++] = TRANSITION;
    this.top = top;
  }

  update({ count, places, values }: SparseRow, gain: Float64Array, innovation: number, variance: number): void {
    const tape = this.reserve(this.size + 2 * count + 4);
    let { top } = this;
    for (let i = 0; i < gain.length; i++) tape[top++] = gain[i];
    for (let a = 0; a < count; a++) {
      tape[top++] = places[a];
      tape[top++] = values[a];
    }
    tape[top++] = innovation;
    tape[top++] = variance;
    tape[top++] = count;
    tape[top++] = UPDATE;
    this.top = top;
  }

  /** Logs the state after a node's measurements. The covariance of its first `wanted` states will be smoothed. */
  node({ attitude, values, covariance }: FilterState, wanted: number): void {
    const { core, size } = this;
    const tape = this.reserve(6 + core + core * size);
    let { top } = this;
    for (let i = 0; i < 4; i++) tape[top++] = attitude[i];
    for (let i = 0; i < core; i++) tape[top++] = values[i];
    for (let i = 0; i < core * size; i++) tape[top++] = covariance[i];
    tape[top++] = wanted;
    tape[top++] = NODE;
    this.top = top;
  }

  /** What is logged from here on will not reach the nodes before. The `adjoints` start here. */
  cut(adjoints: Float64Array): void {
    this.reserve(1)[this.top++] = CUT;
    this.afterCut = adjoints;
  }

  /** Empties the tape, and reports its nodes from last to first. */
  rewind(report: SmoothedNode): void {
    while (this.top > 0) {
      const kind = this.tape[--this.top];
      if (kind === TRANSITION) this.undoTransition();
      else if (kind === UPDATE) this.undoUpdate();
      else if (kind === NODE) this.smoothNode(report);
      else {
        this.lambda.fill(0);
        this.information.fill(0);
        this.adjoints = this.afterCut;
      }
    }
  }

  private reserve(count: number): Float64Array {
    if (this.top + count > this.tape.length) {
      const larger = new Float64Array(2 * (this.top + count));
      larger.set(this.tape);
      this.tape = larger;
    }
    return this.tape;
  }

  private undoTransition(): void {
    const { size: n, rows, information, adjoints } = this;
    this.top -= rows.length;
    for (let i = 0; i < rows.length; i++) rows[i] = this.tape[this.top + i];
    mixTransposed(this.lambda, 0, 1, rows);
    for (let at = 0; at < adjoints.length; at += n) mixTransposed(adjoints, at, 1, rows);
    for (let column = 0; column < n; column++) mixTransposed(information, column, n, rows);
    for (let row = 0; row < n; row++) mixTransposed(information, row * n, 1, rows);
  }

  private undoUpdate(): void {
    const { size: n, tape, lambda, information, adjoints, work, second } = this;
    const end = this.top - 3;
    const h = end - 2 * (tape[end + 2] | 0);
    const gain = (this.top = h - n);
    const variance = tape[end + 1];
    let weight = tape[end] / variance;
    let curvature = 1 / variance;
    applyRows(information, 0, n, n, tape, gain, work);
    for (let i = 0; i < n; i++) {
      weight -= tape[gain + i] * lambda[i];
      curvature += tape[gain + i] * work[i];
    }
    const vectors = (adjoints.length / n) | 0;
    applyRows(adjoints, 0, vectors, n, tape, gain, second);
    // Λ − h vᵀ − v hᵀ + c h hᵀ is Λ − h wᵀ − w hᵀ, with w = v − c h / 2.
    for (let a = h; a < end; a += 2) work[tape[a] | 0] -= (curvature * tape[a + 1]) / 2;
    for (let a = h; a < end; a += 2) {
      const i = tape[a] | 0;
      const partial = tape[a + 1];
      lambda[i] += partial * weight;
      for (let k = 0; k < vectors; k++) adjoints[k * n + i] -= partial * second[k];
      for (let j = 0, at = i * n, mirror = i; j < n; j++, at++, mirror += n) {
        const change = partial * work[j];
        information[at] -= change;
        information[mirror] -= change;
      }
    }
  }

  private smoothNode(report: SmoothedNode): void {
    const { size: n, core, tape, lambda, information, work, second, values, covariance } = this;
    const wanted = tape[--this.top];
    const at = (this.top -= 4 + core + core * n);
    const p = at + 4 + core;
    applyRows(tape, p, core, n, lambda, 0, values);
    for (let i = 0; i < core; i++) values[i] += tape[at + 4 + i];
    for (let i = 0; i < wanted; i++) {
      applyRows(information, 0, n, n, tape, p + i * n, work);
      applyRows(tape, p, i + 1, n, work, 0, second);
      for (let j = 0; j <= i; j++)
        covariance[i * core + j] = covariance[j * core + i] = tape[p + i * n + j] - second[j];
    }
    report(quat.turn(quat.at(tape, at), [values[0], values[1], values[2]]), values, covariance);
  }
}
