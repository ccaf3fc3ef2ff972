import { AlidadeError } from '@alidade/errors';
import { TURN, evaluateDense, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { followErrors } from './continuation.ts';
import { traceNodes } from './shooting.ts';
import { COST, POINT, RATE_ERROR, TrackingEquations, checkTrackingProblem } from './tracking-equations.ts';
import type { TrackingProblem } from './tracking-equations.ts';

/** Which way round the first error is undone. */
export type Way = 'shorter' | 'longer';

/** Rates and the torque are about the body axes. */
export interface TrackingState {
  readonly error: Quaternion;
  readonly rateError: Vec3;
  readonly rate: Vec3;
  readonly torque: Vec3;
}

export interface TrackingSolution {
  readonly way: Way;
  /** Eq. 79. */
  readonly cost: number;
  /** Ascending times from 0 to the duration. Between two of them the solution is one smooth polynomial. */
  readonly edgesS: Float64Array;
  at(timeS: number): TrackingState;
}

const LEAST_SPANS = 8;
const MOST_SPANS = 300;
/** A span lasts at most this many time constants. */
const SPAN_LENGTH = 3;
const HALF_TURN_TIE = 1e-9;
const TRACING_TOLERANCE = 1e-13;

/** The first error as a rotation vector. At a half turn, the shorter way is the one that the body is already going. */
function shorterTurn({ error, rateError }: TrackingProblem): Vec3 {
  const turn = quat.toRotationVector(error);
  const angle = vec3.norm(turn);
  return Math.PI - angle < HALF_TURN_TIE && vec3.dot(turn, rateError) > 0 ? vec3.scale(turn, 1 - TURN / angle) : turn;
}

function solveOneWay(equations: TrackingEquations, way: Way, spans: number): TrackingSolution | undefined {
  const shorter = shorterTurn(equations.problem);
  const angle = vec3.norm(shorter);
  if (way === 'longer' && angle === 0) return undefined;
  const nodes = followErrors(equations, vec3.scale(shorter, way === 'shorter' ? 1 : 1 - TURN / angle), spans);
  const dense = nodes && traceNodes(equations, nodes, TRACING_TOLERANCE);
  if (!dense) return undefined;
  const y = new Float64Array(POINT);
  evaluateDense(dense, equations.problem.durationS, y, POINT);
  return {
    // A path that ends nearer to −1 than to 1 has gone round the other way after all.
    way: y[3] >= 0 === (way === 'shorter') ? 'shorter' : 'longer',
    cost: y[COST] + equations.finalCost(y),
    edgesS: dense.edges,
    at(timeS) {
      evaluateDense(dense, timeS, y, POINT);
      return {
        error: quat.normalise(quat.at(y)),
        rateError: vec3.at(y, RATE_ERROR),
        rate: equations.rate(y),
        torque: equations.torque(y),
      };
    },
  };
}

/**
 * The open-loop optimal motion (section 4) for each of `ways` that has one, the cheapest first. Each is a local optimum:
 * for a body that tumbles, a path with further whole turns may cost less.
 */
export function solveTracking(problem: TrackingProblem, ways: readonly Way[]): TrackingSolution[] {
  checkTrackingProblem(problem);
  const equations = new TrackingEquations(problem);
  const spans = Math.max(LEAST_SPANS, Math.ceil((equations.pace * problem.durationS) / SPAN_LENGTH));
  if (spans > MOST_SPANS) {
    throw new AlidadeError(
      'unsupported',
      `the weights and rates give the motion a time constant of ${(1 / equations.pace).toPrecision(3)} s, and a slew can last ${MOST_SPANS * SPAN_LENGTH} of those: shorten it, or raise the weight on the torque`,
    );
  }
  const found = ways.flatMap((way) => {
    try {
      return solveOneWay(equations, way, spans) ?? [];
    } catch (error) {
      if (error instanceof AlidadeError && error.code === 'propagation-failed') return [];
      throw error;
    }
  });
  const solutions = found
    .sort((a, b) => a.cost - b.cost)
    .filter(({ way }, k) => ways.includes(way) && found.findIndex((other) => other.way === way) === k);
  if (solutions.length > 0) return solutions;
  throw new AlidadeError(
    'no-convergence',
    `no optimal slew was found the ${ways.join(' or the ')} way round: try another duration, or a smaller rate at the start`,
  );
}
