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

  /** From the [R z] that `equations` gave. */
  static of({ rows, values }: Matrix): SquareRootInformation {
    const information = new SquareRootInformation(rows);
    information.triangle.set(values);
    return information;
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

function informationOf(m: Matrix): SquareRootInformation {
  const information = new SquareRootInformation(m.columns);
  for (let i = 0; i < m.rows; i++) information.add(m.values, i * m.columns, 0);
  return information;
}

/** The triangle of the equations that are the rows of `m`, or undefined if they leave an unknown open. */
function triangleOf(m: Matrix): Matrix | undefined {
  const information = informationOf(m);
  return information.undetermined() === undefined ? information.upper() : undefined;
}

/** A square root of the same covariance that has no more columns than rows. */
export const compactRoot = (root: Matrix): Matrix =>
  root.columns > root.rows ? matrix.transpose(informationOf(matrix.transpose(root)).upper()) : root;

/** An unknown that is not corrected, but whose error the covariance allows for. */
export interface Considered {
  readonly index: number;
  readonly sigma: number;
}

export interface LinearSolution {
  readonly solution: Float64Array;
  /** Its length in units of its own standard deviation. */
  readonly sigmas: number;
  /** A square root of the covariance, with the noise multiplied by `scale`. A considered unknown's column is what one sigma of it does. */
  root(scale?: number): Matrix;
}

/** Solves equations [R z], or gives the first unknown that they leave open. What they say about a considered unknown is ignored. */
export function solveConsidering(equations: Matrix, considered: readonly Considered[] = []): LinearSolution | number {
  const size = equations.columns - 1;
  const held = considered.map(({ index }) => index);
  const order = [...Array.from({ length: size }, (_, j) => j).filter((j) => !held.includes(j)), ...held];
  const free = size - held.length;
  const sorted = new SquareRootInformation(size);
  for (let i = 0; i < equations.rows; i++)
    sorted.add(
      Float64Array.from(order, (j) => matrix.get(equations, i, j)),
      0,
      matrix.get(equations, i, size),
    );

  const [information, rows] = [new SquareRootInformation(size), sorted.equations()];
  for (let i = 0; i < free; i++) information.add(rows.values, i * (size + 1), matrix.get(rows, i, size));
  considered.forEach(({ sigma }, k) =>
    information.add(new Float64Array(size).fill(1 / sigma, free + k, free + k + 1), 0, 0),
  );
  const open = information.undetermined();
  if (open !== undefined) return order[open];

  const places = order.map((_, j) => order.indexOf(j));
  const { solution, sigmas } = information.solve();
  return {
    solution: Float64Array.from(places, (place) => (place < free ? solution[place] : 0)),
    sigmas,
    root(scale = 1) {
      const inverse = matrix.invertUpper(information.upper());
      const factors = places.map((place) => (place < free ? scale : Math.sign(matrix.get(inverse, place, place))));
      return matrix.create(size, size, (i, j) => factors[j] * matrix.get(inverse, places[i], places[j]));
    },
  };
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
