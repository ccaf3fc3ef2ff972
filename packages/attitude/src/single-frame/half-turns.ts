// Sequential rotation: a solver that is singular at some attitude works in a reference frame turned by 180° about a
// coordinate axis, which only changes signs and swaps components (Mortari 2000, table 1).

/** The frames, by the axis that they are turned about. Solvers name one by its index here. */
export const HALF_TURNS = ['none', 'x', 'y', 'z'] as const;
export type HalfTurn = (typeof HALF_TURNS)[number];

/** At 3 × turn: the signs that the turn gives to a reference vector's components. */
export const TURN_SIGNS = Float64Array.of(1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1);

/** Takes the quaternion at `q[at]`, of any length, out of the turned frame. It ends as a unit with w ≥ 0. */
export function turnBack(q: Float64Array, at: number, turn: number): void {
  const a = q[at];
  const b = q[at + 1];
  const c = q[at + 2];
  const d = q[at + 3];
  const w = turn === 0 ? d : -q[at + turn - 1];
  const k = (w < 0 ? -1 : 1) / Math.sqrt(a * a + b * b + c * c + d * d);
  q[at] = k * (turn === 0 ? a : turn === 1 ? d : turn === 2 ? c : -b);
  q[at + 1] = k * (turn === 0 ? b : turn === 1 ? -c : turn === 2 ? d : a);
  q[at + 2] = k * (turn === 0 ? c : turn === 1 ? b : turn === 2 ? -a : d);
  q[at + 3] = k * w;
}
