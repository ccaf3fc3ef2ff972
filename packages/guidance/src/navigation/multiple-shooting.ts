import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { BandedSystem, DAY, matrix } from '@alidade/math';
import { propagate, transitionOf } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { deviation } from './nominal.ts';

const [CLOSE_ENOUGH_M, MOST_ITERATIONS] = [0.1, 12];
/** Velocities count in metres a day. */
const SCALES = [1, 1, 1, DAY, DAY, DAY];

/**
 * The continuous orbit through the first node's position that is nearest to all the nodes, by the root sum square of the
 * changes to their states (Hechler and Yáñez 2006, section 4.3.1).
 *
 * With J the gaps' partials by the states, the least change that closes them is Jᵀ (J Jᵀ)⁻¹ times the gaps, and J Jᵀ is banded.
 */
export function multipleShooting(guesses: readonly InitialConditions[], sky: Sky): readonly InitialConditions[] {
  const count = guesses.length - 1;
  const scaled = (values: Float64Array): Float64Array => values.map((value, i) => value * SCALES[i]);
  let nodes = guesses;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const arcs = nodes.slice(1).map((next, k) => {
      const { end, partials } = propagate(nodes[k], next.epoch, sky, { sensitivities: [] });
      const plain = transitionOf(partials);
      const transition = matrix.create(6, 6, (i, j) =>
        k === 0 && j < 3 ? 0 : (matrix.get(plain, i, j) * SCALES[i]) / SCALES[j],
      );
      return { transition, gap: scaled(deviation(end, next)) };
    });
    if (arcs.every(({ gap }) => Math.hypot(...gap) < CLOSE_ENOUGH_M)) return nodes;

    const changes = nodes.map((node, k) => scaled(deviation(node, guesses[k])));
    const [system, sides] = [new BandedSystem(6 * count, 11), new Float64Array(6 * count)];
    arcs.forEach(({ transition, gap }, k) => {
      const [square, moved] = [matrix.square(transition), matrix.apply(transition, changes[k])];
      for (let i = 0; i < 6; i++) {
        sides[6 * k + i] = moved[i] - changes[k + 1][i] - gap[i];
        for (let j = 0; j < 6; j++) {
          system.set(6 * k + i, 6 * k + j, matrix.get(square, i, j) + Number(i === j));
          if (k === 0) continue;
          system.set(6 * k + i, 6 * (k - 1) + j, -matrix.get(transition, i, j));
          system.set(6 * (k - 1) + j, 6 * k + i, -matrix.get(transition, i, j));
        }
      }
    });
    system.solve([sides]);
    nodes = guesses.map((guess, k) => {
      const ahead = k < count && matrix.apply(matrix.transpose(arcs[k].transition), sides.subarray(6 * k, 6 * k + 6));
      const change = (i: number): number => (ahead ? ahead[i] : 0) - (k > 0 ? sides[6 * (k - 1) + i] : 0);
      return { ...guess, state: guess.state.map((value, i) => value + change(i) / SCALES[i]) };
    });
  }
  throw new AlidadeError('no-solution', 'multiple shooting does not converge: the orbit is too far from its reference');
}
