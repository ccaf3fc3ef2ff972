import { AlidadeError } from '@alidade/errors';
import { DENSE_TERMS } from './dense-output.ts';
import { COUPLING, DENSE, FIFTH_ORDER_ERROR, NODES, THIRD_ORDER_ERROR } from './dop853-tableau.ts';

export interface OdeSystem {
  readonly dimension: number;
  /** How many leading components steer the step size. The others, such as partials, ride along and change no step. */
  readonly controlled: number;
  derivative(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes the error that one step from y may make in each controlled component. */
  tolerances(y: Float64Array, out: Float64Array): void;
}

/** A row of the tableau without its zeros, padded so that it can be summed four terms at a time. */
interface Row {
  readonly stages: Int32Array;
  readonly weights: Float64Array;
}

function sparse(row: readonly number[]): Row {
  const stages = [...row.keys()].filter((stage) => row[stage] !== 0);
  const length = 4 * Math.ceil(stages.length / 4);
  const result = { stages: new Int32Array(length), weights: new Float64Array(length) };
  result.stages.set(stages);
  result.weights.set(stages.map((stage) => row[stage]));
  return result;
}

const STAGE_ROWS = COUPLING.map(sparse);
const DENSE_ROWS = DENSE.map(sparse);
const FIFTH_ROW = sparse(FIFTH_ORDER_ERROR);
const THIRD_ROW = sparse(THIRD_ORDER_ERROR);
const END_STAGE = 12;

/**
 * Dormand and Prince's adaptive Runge-Kutta method of order 8. The caller drives it: `propose` finds an accurate step,
 * which can be looked into with `dense`, and then taken with `accept` or replaced by a shorter proposal.
 */
export class Dop853 {
  t = 0;
  y: Float64Array;
  /** The end of the proposed step. */
  tNext = 0;
  yNext: Float64Array;

  private readonly stages: Float64Array[];
  private readonly zero: Float64Array;
  private readonly work: Float64Array;
  private readonly spare: Float64Array;
  private readonly tolerances: Float64Array;
  private readonly polynomial: Float64Array;
  private polynomialIsCurrent = false;

  constructor(
    private readonly system: OdeSystem,
    private stepSize: number,
  ) {
    const vector = (): Float64Array => new Float64Array(system.dimension);
    [this.y, this.yNext, this.zero, this.work, this.spare] = [vector(), vector(), vector(), vector(), vector()];
    this.stages = NODES.map(vector);
    this.tolerances = new Float64Array(system.controlled);
    this.polynomial = new Float64Array(system.dimension * DENSE_TERMS);
  }

  /** Starts, or starts again after a jump in the state or in the equations. */
  restart(t: number, y: Float64Array): void {
    this.t = t;
    this.y.set(y);
    this.system.derivative(t, this.y, this.stages[0]);
  }

  /** Finds a step towards `limit`, forwards or backwards, that meets the tolerances and does not pass it. */
  propose(limit: number): void {
    const { system, stages, t, y, work } = this;
    const remaining = limit - t;
    system.tolerances(y, this.tolerances);
    this.polynomialIsCurrent = false;
    for (let rejected = false; ; rejected = true) {
      const reachesLimit = Math.abs(remaining) <= this.stepSize * 1.01;
      this.tNext = reachesLimit ? limit : t + Math.sign(remaining) * this.stepSize;
      const h = this.tNext - t;
      for (let stage = 1; stage < END_STAGE; stage++) {
        this.combine(STAGE_ROWS[stage], y, h, work, system.dimension);
        system.derivative(t + NODES[stage] * h, work, stages[stage]);
      }
      const error = this.error(h);
      const factor = 0.9 / Math.sqrt(Math.sqrt(Math.sqrt(error)));
      if (error <= 1) {
        // A step that the limit cut short says little about the size that would do.
        if (!reachesLimit) this.stepSize = Math.abs(h) * Math.min(factor, rejected ? 1 : 6);
        this.combine(STAGE_ROWS[END_STAGE], y, h, this.yNext, system.dimension);
        system.derivative(this.tNext, this.yNext, stages[END_STAGE]);
        return;
      }
      this.stepSize = Math.abs(h) * (factor > 0.25 ? factor : 0.25);
      if (this.stepSize < 1e-14 * Math.max(1, Math.abs(t))) {
        throw new AlidadeError(
          'propagation-failed',
          `the step size fell to nothing ${t.toFixed(3)} s from the start: the equations are singular there`,
        );
      }
    }
  }

  /** The proposed step's polynomials, for `evaluateStep`. They cost three more derivatives, and last until the next proposal. */
  dense(): Float64Array {
    const { system, stages, y, yNext, work, polynomial } = this;
    if (this.polynomialIsCurrent) return polynomial;
    const { dimension } = system;
    const h = this.tNext - this.t;
    for (let stage = END_STAGE + 1; stage < stages.length; stage++) {
      this.combine(STAGE_ROWS[stage], y, h, work, dimension);
      system.derivative(this.t + NODES[stage] * h, work, stages[stage]);
    }
    const first = stages[0];
    const last = stages[END_STAGE];
    for (let i = 0, k = 0; i < dimension; i++, k += DENSE_TERMS) {
      const change = yNext[i] - y[i];
      polynomial[k] = y[i];
      polynomial[k + 1] = change;
      polynomial[k + 2] = h * first[i] - change;
      polynomial[k + 3] = 2 * change - h * (first[i] + last[i]);
    }
    for (let term = 0; term < DENSE_ROWS.length; term++) {
      this.combine(DENSE_ROWS[term], this.zero, h, work, dimension);
      for (let i = 0; i < dimension; i++) polynomial[i * DENSE_TERMS + 4 + term] = work[i];
    }
    this.polynomialIsCurrent = true;
    return polynomial;
  }

  accept(): void {
    const { stages, y } = this;
    this.t = this.tNext;
    this.y = this.yNext;
    this.yNext = y;
    stages[0].set(stages[END_STAGE]);
  }

  /** out = base + h Σ weight × stage. The small terms are summed first, so that `base` is rounded once. */
  private combine({ stages, weights }: Row, base: Float64Array, h: number, out: Float64Array, count: number): void {
    const last = stages.length - 4;
    let partial = this.zero;
    for (let j = 0; j <= last; j += 4) {
      const k0 = this.stages[stages[j]];
      const k1 = this.stages[stages[j + 1]];
      const k2 = this.stages[stages[j + 2]];
      const k3 = this.stages[stages[j + 3]];
      const w0 = h * weights[j];
      const w1 = h * weights[j + 1];
      const w2 = h * weights[j + 2];
      const w3 = h * weights[j + 3];
      const offset = j === last ? base : this.zero;
      for (let i = 0; i < count; i++)
        out[i] = offset[i] + (partial[i] + w0 * k0[i] + w1 * k1[i] + w2 * k2[i] + w3 * k3[i]);
      partial = out;
    }
  }

  /** The error estimate in units of the tolerances; NaN if a derivative was not finite. */
  private error(h: number): number {
    const { work, spare, tolerances } = this;
    const count = tolerances.length;
    this.combine(FIFTH_ROW, this.zero, h, work, count);
    this.combine(THIRD_ROW, this.zero, h, spare, count);
    let fifth = 0;
    let third = 0;
    for (let i = 0; i < count; i++) {
      const weight = 1 / (tolerances[i] * tolerances[i]);
      fifth += work[i] * work[i] * weight;
      third += spare[i] * spare[i] * weight;
    }
    return fifth === 0 ? 0 : fifth / Math.sqrt(count * (fifth + 0.01 * third));
  }
}
