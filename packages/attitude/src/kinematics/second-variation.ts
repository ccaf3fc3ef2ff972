// Pontryagin's conditions also hold on a saddle: a plain half turn about the axis of greatest inertia meets them, though a
// corkscrew costs less. A path is a minimum if the cost's second derivative by the inner nodes' states is positive. That
// matrix is block tridiagonal, and eliminating the nodes in order gives its pivots.
import { BandedSystem, mat3, matrix, quat, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { subtractedRate } from './attitude-error.ts';
import { FREEDOMS } from './shooting.ts';
import type { Nodes } from './shooting.ts';
import type { TrackingEquations } from './tracking-equations.ts';

/** Half of a node's freedoms are the state, and half the costate. */
const STATES = FREEDOMS / 2;
/** A symmetric body has whole families of equal minima, whose pivots are singular but for the partials' errors. */
const SLACK = 1e-4;

const block = (m: Matrix, row: number, column: number): Matrix =>
  matrix.create(STATES, STATES, (i, j) => matrix.get(m, STATES * row + i, STATES * column + j));

/** a⁻¹ b. */
function divide(a: Matrix, b: Matrix): Matrix {
  const system = new BandedSystem(STATES, STATES - 1);
  a.values.forEach((value, k) => system.set(Math.floor(k / STATES), k % STATES, value));
  const columns = matrix.toRows(matrix.transpose(b)).map((column) => Float64Array.from(column));
  system.solve(columns);
  return matrix.create(STATES, STATES, (i, j) => columns[j][i]);
}

/** The costates go with the body's rate. A turn at a fixed transported error changes that too, and this says how. */
function toBodyRate({ problem, sizes }: TrackingEquations, node: Float64Array): Matrix {
  const carried =
    problem.definition === 'difference'
      ? vec3.ZERO
      : vec3.scale(subtractedRate('transported', quat.at(node), problem.referenceRate), 1 / sizes[1]);
  const cross = mat3.crossing(carried);
  return matrix.create(STATES, STATES, (i, j) => (i === j ? 1 : i >= 3 && j < 3 ? cross[3 * (i - 3) + j] : 0));
}

function isPositive(m: Matrix): boolean {
  const padded = matrix.create(STATES, STATES, (i, j) =>
    i === j ? matrix.get(m, i, i) * (1 + SLACK) : (matrix.get(m, i, j) + matrix.get(m, j, i)) / 2,
  );
  return matrix.cholesky(padded) !== undefined;
}

/** `partials` holds for each node those of its shot's end by its freedoms, and for the last those of the final conditions. */
export function isMinimum(equations: TrackingEquations, nodes: Nodes, partials: readonly Matrix[]): boolean {
  // How a node's state and costate vary among the solutions that keep the first state.
  let [state, costate] = [block(partials[0], 0, 1), block(partials[0], 1, 1)];
  const isFixed = equations.problem.finalWeights === undefined;
  for (let k = 1; k < nodes.length - (isFixed ? 1 : 0); k++) {
    const arriving = matrix.transpose(divide(matrix.transpose(state), matrix.transpose(costate)));
    const leaving = divide(block(partials[k], 0, 1), block(partials[k], 0, 0));
    const pivot = matrix.multiply(matrix.transpose(toBodyRate(equations, nodes[k])), matrix.add(arriving, leaving));
    if (!isPositive(matrix.scale(pivot, -1))) return false;
    if (k + 1 === nodes.length) break;
    [state, costate] = [0, 1].map((row) =>
      matrix.add(block(partials[k], row, 0), matrix.multiply(block(partials[k], row, 1), arriving)),
    );
  }
  return true;
}
