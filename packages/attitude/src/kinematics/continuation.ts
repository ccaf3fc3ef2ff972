import { mat3, quat, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { errorMatrix } from './attitude-error.ts';
import { isMinimum } from './second-variation.ts';
import { FREEDOMS, movedNodes, newtonStep } from './shooting.ts';
import type { Nodes } from './shooting.ts';
import { POINT, RATE_ERROR } from './tracking-equations.ts';
import type { TrackingEquations } from './tracking-equations.ts';

// Newton's method needs a good guess, so the first errors are grown from nothing and the solution is followed as they grow.
// Where one optimum gives way to another, that curve of solutions doubles back, so it is followed by its length.

const ON_THE_WAY = 1e-4;
const AT_THE_END = 1e-9;
/** Among equal minima Newton's step need not shrink, so gaps that are this small end the iteration too. */
const CLOSED = 1e-12;
const MOST_ITERATIONS = 15;
/** Strides are measured as the most that any node turns, in radians. */
const LONGEST_STRIDE = 0.5;
const SHORTEST_STRIDE = 1e-4;
const MOST_STRIDES = 200;

/**
 * On its way the first attitude error swerves by up to a quarter of one of these, times its size. That breaks any symmetry
 * which would hold the solution on a saddle. They are tried in turn; any that lie along no special axis would do.
 */
const SWERVES: readonly Vec3[] = [vec3.ZERO, [0.11, 0.07, 0.05], [-0.13, 0.29, -0.17]];

interface Route {
  readonly turn: Vec3;
  readonly swerve: Vec3;
}

interface Point {
  readonly nodes: Nodes;
  /** How much of the first errors it has. */
  readonly part: number;
}

/** Along the curve: the change in the nodes' freedoms, and in the part. */
interface Heading {
  readonly change: Float64Array;
  readonly part: number;
}

const isTurn = (index: number): boolean => index % FREEDOMS < 3;
const largestTurn = (change: Float64Array): number =>
  change.reduce((largest, value, i) => Math.max(largest, isTurn(i) ? Math.abs(value) : 0), 0);

/** The inner product of two headings, by the nodes' mean turn and the part. */
const along = (a: Heading, b: Heading): number =>
  (a.change.reduce((sum, value, i) => sum + (isTurn(i) ? value * b.change[i] : 0), 0) * FREEDOMS) / a.change.length +
  a.part * b.part;

/** Newton's method, which moves at right angles to `across`, or else keeps the part. Undefined unless it converges briskly. */
function settle(
  equations: TrackingEquations,
  { turn, swerve }: Route,
  guess: Point,
  tolerance: number,
  across?: Heading,
): (Point & { readonly slope: Heading; readonly partials: readonly Matrix[] }) | undefined {
  const { rateError } = equations.problem;
  let { nodes, part } = guess;
  for (let iteration = 0, last = Infinity; iteration < MOST_ITERATIONS; iteration++) {
    const first = nodes[0].slice();
    const aside = quat.fromRotationVector(vec3.scale(swerve, part * (1 - part)));
    const turning = vec3.add(mat3.apply(errorMatrix(aside), turn), vec3.scale(swerve, 1 - 2 * part));
    const startChange = [...turning, ...vec3.scale(rateError, 1 / equations.sizes[1])];
    first.set(quat.multiply(quat.fromRotationVector(vec3.scale(turn, part)), aside));
    first.set(vec3.scale(rateError, part), RATE_ERROR);
    nodes = nodes.with(0, first);
    const found = newtonStep(equations, nodes, startChange, tolerance / 1000);
    if (!found) return undefined;
    const slope = { change: found.response, part: 1 };
    if (found.miss < CLOSED) return { nodes, part, slope, partials: found.partials };
    const growth = across ? -along(across, { change: found.step, part: 0 }) / along(across, slope) : 0;
    const step = found.step.map((value, i) => value + growth * slope.change[i]);
    const size = step.reduce((largest, value) => Math.max(largest, Math.abs(value)), Math.abs(growth));
    // A large turn, or a step that grows, may lead to some other stationary path than the one being followed.
    if (!(size < last && size < 100 && largestTurn(step) < LONGEST_STRIDE)) return undefined;
    [nodes, part, last] = [movedNodes(equations, nodes, step), part + growth, size];
    if (size < tolerance) return { nodes, part, slope, partials: found.partials };
  }
  return undefined;
}

function followRoute(equations: TrackingEquations, route: Route, spans: number): Nodes | undefined {
  const onTarget = Array.from({ length: spans + 1 }, () => new Float64Array(POINT).fill(1, 3, 4));
  let point = settle(equations, route, { nodes: onTarget, part: 0 }, ON_THE_WAY);
  let [sense, stride] = [1, LONGEST_STRIDE];
  for (let count = 0; point && count < MOST_STRIDES && stride > SHORTEST_STRIDE; count++) {
    const reach = (sense * stride) / Math.max(largestTurn(point.slope.change), LONGEST_STRIDE);
    const isLast = point.part + reach >= 1;
    const growth = isLast ? 1 - point.part : reach;
    const heading = { change: point.slope.change.map((value) => value * growth), part: growth };
    const guess = { nodes: movedNodes(equations, point.nodes, heading.change), part: isLast ? 1 : point.part + growth };
    const next = settle(equations, route, guess, isLast ? AT_THE_END : ON_THE_WAY, isLast ? undefined : heading);
    if (next && isLast) return isMinimum(equations, next.nodes, next.partials) ? next.nodes : undefined;
    if (next && next.part < 1) {
      [point, sense, stride] = [next, Math.sign(along(heading, next.slope)), Math.min(1.5 * stride, LONGEST_STRIDE)];
    } else stride *= growth / reach / 2;
  }
  return undefined;
}

/** A minimum whose first attitude error is the rotation vector `turn`, which may be longer than π. */
export function followErrors(equations: TrackingEquations, turn: Vec3, spans: number): Nodes | undefined {
  for (const swerve of SWERVES) {
    const nodes = followRoute(
      equations,
      { turn, swerve: vec3.scale(swerve, Math.min(Math.PI, vec3.norm(turn))) },
      spans,
    );
    if (nodes) return nodes;
  }
  return undefined;
}
