import * as matrix from './matrix.ts';
import type { Matrix } from './matrix.ts';

/** Equations are folded in by blocks, so that memory does not grow with their number. */
const BLOCK = 64;

/** A pivot this much smaller than its column holds only rounding errors. */
const RANK_TOLERANCE = 1e-13;

/**
 * Linear least squares in square-root information form: equations of unit weight are folded into an upper triangle by
 * Householder reflections (Bierman 1977, chapter IV). The normal equations are never formed.
 */
export class SquareRootInformation {
  /** [R z], by rows. */
  private readonly triangle: Float64Array;
  /** The waiting equations, by columns; the right-hand side is the last column. */
  private readonly block: Float64Array;
  private waiting = 0;

  constructor(readonly size: number) {
    this.triangle = new Float64Array(size * (size + 1));
    this.block = new Float64Array(BLOCK * (size + 1));
  }

  /** Adds the equation `coefficients[offset…] · x = value`. */
  add(coefficients: Float64Array, offset: number, value: number): void {
    const { block, size, waiting } = this;
    for (let j = 0; j < size; j++) block[j * BLOCK + waiting] = coefficients[offset + j];
    block[size * BLOCK + waiting] = value;
    if (++this.waiting === BLOCK) this.fold();
  }

  /** The first unknown that the equations do not determine, if there is one. */
  undetermined(): number | undefined {
    const columns = matrix.transpose(this.upper());
    for (let j = 0; j < this.size; j++) {
      if (!(Math.abs(matrix.get(columns, j, j)) > RANK_TOLERANCE * matrix.rowNorm(columns, j))) return j;
    }
    return undefined;
  }

  /** R, with Rᵀ R the information matrix. */
  upper(): Matrix {
    this.fold();
    return matrix.create(this.size, this.size, (i, j) => this.triangle[i * (this.size + 1) + j]);
  }

  /** [R z]: as many equations as unknowns, which say all that the added ones do. */
  equations(): Matrix {
    this.fold();
    return { rows: this.size, columns: this.size + 1, values: this.triangle.slice() };
  }

  /** The solution, and its length in units of its own standard deviation. */
  solve(): { solution: Float64Array; sigmas: number } {
    this.fold();
    const { size, triangle } = this;
    const solution = new Float64Array(size);
    let squared = 0;
    for (let i = size - 1; i >= 0; i--) {
      const row = i * (size + 1);
      let sum = triangle[row + size];
      squared += sum * sum;
      for (let j = i + 1; j < size; j++) sum -= triangle[row + j] * solution[j];
      solution[i] = sum / triangle[row + i];
    }
    return { solution, sigmas: Math.sqrt(squared) };
  }

  private fold(): void {
    const { block, size, triangle, waiting } = this;
    for (let j = 0; j < size; j++) {
      const column = j * BLOCK;
      const row = j * (size + 1);
      let below = 0;
      for (let i = 0; i < waiting; i++) below += block[column + i] * block[column + i];
      if (below === 0) continue;
      const pivot = triangle[row + j];
      const reflected = (pivot > 0 ? -1 : 1) * Math.sqrt(pivot * pivot + below);
      const head = pivot - reflected;
      triangle[row + j] = reflected;
      for (let k = j + 1; k <= size; k++) {
        const other = k * BLOCK;
        let sum = head * triangle[row + k];
        for (let i = 0; i < waiting; i++) sum += block[column + i] * block[other + i];
        const factor = sum / (reflected * head);
        triangle[row + k] += factor * head;
        for (let i = 0; i < waiting; i++) block[other + i] += factor * block[column + i];
      }
    }
    this.waiting = 0;
  }
}

/** The triangle of the equations that are the rows of `m`, or undefined if they leave an unknown open. */
function triangleOf(m: Matrix): Matrix | undefined {
  const information = new SquareRootInformation(m.columns);
  for (let i = 0; i < m.rows; i++) information.add(m.values, i * m.columns, 0);
  return information.undetermined() === undefined ? information.upper() : undefined;
}

/** W with Wᵀ W = (L Lᵀ)⁻¹, for any square root L of a covariance; undefined if that covariance is singular. */
export function informationRoot(covarianceRoot: Matrix): Matrix | undefined {
  const upper = triangleOf(matrix.transpose(covarianceRoot));
  return upper && matrix.transpose(matrix.invertUpper(upper));
}

/** (Aᵀ A)⁻¹ Aᵀ, or undefined if the columns of A are dependent. */
export function pseudoInverse(a: Matrix): Matrix | undefined {
  const upper = triangleOf(a);
  return upper && matrix.multiply(matrix.square(matrix.invertUpper(upper)), matrix.transpose(a));
}
