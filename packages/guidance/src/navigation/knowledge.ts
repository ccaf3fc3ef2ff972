import { compactRoot, matrix } from '@alidade/math';
import type { Matrix, Random } from '@alidade/math';
import { renewed } from '@alidade/trajectory';
import type { Step } from './nominal.ts';

export const normals = (count: number, random: Random): Float64Array =>
  new Float64Array(count).map(() => random.normal());

/** An equation that would take less than this share from any variance is passed over. */
const NEGLIGIBLE = 1e-5;

/**
 * The error that a Kalman filter makes in one simulated flight, with a square root of its covariance. It is linear about the
 * nominal orbit, so it needs no measured values. The unknowns are the state, the noise processes, and the stations' constants.
 *
 * It is not the information filter that fits orbits, and cannot be. A study may start from a covariance that is singular, or
 * zero, which has no information form. And it needs an estimate at every node to plan the next burn, while that filter solves
 * only at the end of its arc. The two share the reduction of measurements to a triangle, and the noise processes.
 */
export class Knowledge {
  root: Matrix;
  /** The estimate less the truth. */
  readonly error: Float64Array;

  constructor(
    stateRoot: Matrix,
    private readonly size: number,
    private readonly random: Random,
  ) {
    const { columns } = stateRoot;
    this.root = matrix.create(size, columns + size - 6, (i, j) =>
      i < 6 ? (j < columns ? matrix.get(stateRoot, i, j) : 0) : Number(j - columns === i - 6),
    );
    this.error = matrix.apply(this.root, normals(this.root.columns, random));
  }

  /** Potter's update, for one equation of unit noise after another (Bierman 1977, chapter II). The equations are an upper triangle. */
  measure({ values: equations }: Matrix): void {
    const { size, error } = this;
    const { values: root, columns } = this.root;
    const seen = new Float64Array(columns);
    for (let row = 0; row < size; row++) {
      seen.fill(0);
      let [predicted, variance] = [0, 0];
      for (let i = row; i < size; i++) {
        const partial = equations[row * size + i];
        predicted += partial * error[i];
        for (let j = 0; j < columns; j++) seen[j] += partial * root[i * columns + j];
      }
      for (let j = 0; j < columns; j++) variance += seen[j] * seen[j];
      // It is drawn in any case, so that one seed gives every method the same noise.
      const residual = this.random.normal() - predicted;
      if (variance < NEGLIGIBLE) continue;
      const shrink = 1 / (1 + Math.sqrt(1 / (1 + variance)));
      for (let i = 0; i < size; i++) {
        let gain = 0;
        for (let j = 0; j < columns; j++) gain += root[i * columns + j] * seen[j];
        gain /= 1 + variance;
        error[i] += gain * residual;
        for (let j = 0; j < columns; j++) root[i * columns + j] -= shrink * gain * seen[j];
      }
    }
  }

  /** To the step's end, where the true processes are renewed by `draws`. */
  advance({ transition, processes }: Step, draws: Float64Array): void {
    const { error } = this;
    const moved = matrix.multiply(transition, this.root).values;
    const { columns } = this.root;
    const wide = this.widened(processes.length);
    for (let i = 0; i < 6; i++) wide.values.set(moved.subarray(i * columns, (i + 1) * columns), i * wide.columns);
    error.set(matrix.apply(transition, error));
    processes.forEach((process, k) => {
      const at = (6 + k) * wide.columns;
      for (let j = 0; j < columns; j++) wide.values[at + j] *= process.kept;
      wide.values[at + columns + k] = renewed(process);
      error[6 + k] = process.kept * error[6 + k] - renewed(process) * draws[k];
    });
    this.root = compactRoot(wide);
  }

  /** A burn whose error has this square root of a covariance, and came out as `missMps`. */
  burn(errorRoot: Matrix, missMps: Float64Array): void {
    const wide = this.widened(3);
    for (let i = 0; i < 3; i++) {
      wide.values.set(errorRoot.values.subarray(3 * i, 3 * i + 3), (4 + i) * wide.columns - 3);
      this.error[3 + i] -= missMps[i];
    }
    this.root = wide;
  }

  private widened(more: number): Matrix {
    const { values, columns } = this.root;
    const wide = matrix.create(this.size, columns + more);
    for (let i = 0; i < this.size; i++)
      wide.values.set(values.subarray(i * columns, (i + 1) * columns), i * wide.columns);
    return wide;
  }
}
