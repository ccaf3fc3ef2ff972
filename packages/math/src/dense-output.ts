import { lastAtOrBefore } from './lists.ts';

/** Coefficients for each component in one step. */
export const DENSE_TERMS = 8;

/** The continuous solution of a differential equation, as one polynomial of degree 7 for each step. Plain data. */
export interface DenseOutput {
  readonly dimension: number;
  /** The ends of the steps, ascending. */
  readonly edges: Float64Array;
  /** Whether it was integrated backwards, so that each polynomial starts from its step's later end. */
  readonly backward: boolean;
  /** By step, then by component, then the terms of `evaluateStep`. */
  readonly coefficients: Float64Array;
}

/** Writes the first `count` components at the fraction s of one step, from the nested form in s and 1 − s. */
export function evaluateStep(c: Float64Array, offset: number, s: number, out: Float64Array, count: number): void {
  const r = 1 - s;
  for (let i = 0, k = offset; i < count; i++, k += DENSE_TERMS) {
    out[i] =
      c[k] +
      s *
        (c[k + 1] + r * (c[k + 2] + s * (c[k + 3] + r * (c[k + 4] + s * (c[k + 5] + r * (c[k + 6] + s * c[k + 7]))))));
  }
}

/** Writes the first `count` components at t. The caller sees to it that t is within the edges. */
export function evaluateDense(dense: DenseOutput, t: number, out: Float64Array, count: number): void {
  const { edges } = dense;
  const step = Math.max(0, Math.min(lastAtOrBefore(edges, t), edges.length - 2));
  const fraction = (t - edges[step]) / (edges[step + 1] - edges[step]);
  evaluateStep(
    dense.coefficients,
    step * dense.dimension * DENSE_TERMS,
    dense.backward ? 1 - fraction : fraction,
    out,
    count,
  );
}

/** Collects steps in the order in which they are taken. */
export class DenseRecorder {
  private readonly edges: number[];
  private readonly stride: number;
  private coefficients: Float64Array;

  constructor(
    private readonly dimension: number,
    start: number,
  ) {
    this.edges = [start];
    this.stride = dimension * DENSE_TERMS;
    this.coefficients = new Float64Array(2 * this.stride);
  }

  add(end: number, step: Float64Array): void {
    const offset = (this.edges.length - 1) * this.stride;
    if (offset === this.coefficients.length) {
      const larger = new Float64Array(2 * offset);
      larger.set(this.coefficients);
      this.coefficients = larger;
    }
    this.coefficients.set(step, offset);
    this.edges.push(end);
  }

  /** Undefined if no step was taken. */
  finish(): DenseOutput | undefined {
    const { dimension, edges, stride } = this;
    const steps = edges.length - 1;
    if (steps === 0) return undefined;
    const backward = edges[1] < edges[0];
    const coefficients = this.coefficients.slice(0, steps * stride);
    if (backward) {
      for (let i = 0; i < steps; i++)
        coefficients.set(this.coefficients.subarray(i * stride, (i + 1) * stride), (steps - 1 - i) * stride);
    }
    return { dimension, backward, coefficients, edges: Float64Array.from(backward ? edges.toReversed() : edges) };
  }
}
