// The filter as a nonlinear problem. Its unknowns are those of a batch fit, then the state and the noise at the start of each
// further step. The steps are integrated apart, and each iteration closes the gaps between them, so the arc can be as long
// and as unstable as it likes.
import { secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { matrix, priorResiduals, sumOfSquares, vec3 } from '@alidade/math';
import type { GaussNewtonProblem, LinearStep, Matrix } from '@alidade/math';
import type { Anchor } from '../orbit/anchor.ts';
import { renewed } from '../process-noise.ts';
import type { Process } from '../process-noise.ts';
import { propagate } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import { transitionOf } from '../trajectory.ts';
import type { Trajectory } from '../trajectory.ts';
import type { FilterStep } from './filter-steps.ts';
import { ownValues } from './rows.ts';
import type { Evaluated, Rows } from './rows.ts';
import { filterAndSmooth } from './srif.ts';
import type { Equation, Smoothed, Stage, Transition } from './srif.ts';
import { withUnknowns } from './unknowns.ts';
import type { Unknowns } from './unknowns.ts';

interface Flight {
  /** Of the step alone, from its own start. */
  readonly trajectory: Trajectory;
  readonly end: Float64Array;
  /** Of the end, by the state and by each acting parameter. */
  readonly partials: Matrix;
  readonly jacobian: Matrix;
}

export interface FilterModel extends Evaluated {
  readonly flights: readonly Flight[];
  /** The largest gap between two steps, as a fraction of the distance or of the speed. */
  readonly gap: number;
}

export type FilterSolution = LinearStep & Smoothed;

export class FilterProblem implements GaussNewtonProblem<FilterModel, FilterSolution> {
  readonly guess: Float64Array;
  readonly groups: Uint8Array;
  /** For each step, where each variable of its vector stands among all the unknowns. */
  readonly places: number[][];

  constructor(
    private readonly apriori: Anchor,
    private readonly unknowns: Unknowns,
    private readonly rows: Rows,
    private readonly steps: readonly FilterStep[],
    /** They lead the unknowns' parameters, and each step's layout. */
    private readonly processes: readonly Process[],
    states: readonly Float64Array[],
    private readonly sky: Sky,
  ) {
    const [first, own] = [unknowns.guess.length, 6 + processes.length];
    this.groups = rows.groups;
    this.places = steps.map(({ layout }, s) => {
      const base = s === 0 ? 0 : first + (s - 1) * own;
      return [...Array.from({ length: own }, (_, j) => base + j), ...layout.slice(processes.length).map((k) => 6 + k)];
    });
    this.guess = new Float64Array(first + (steps.length - 1) * own);
    this.guess.set(unknowns.guess);
    this.places.forEach((places, s) => this.guess.set(states[s], places[0]));
  }

  isFeasible = ({ gap }: FilterModel): boolean => gap < Math.max(1e-10, 10 * this.apriori.forceModel.tolerance);

  linearise(values: Float64Array): FilterModel {
    const { apriori, unknowns, rows, sky } = this;
    const out = rows.allocate();
    let conditions: InitialConditions = withUnknowns(apriori, unknowns.parameters, values);
    let gap = 0;
    const flights = this.steps.map(({ start, stop, needed, parts, layout, acting }, s) => {
      const own = Float64Array.from(this.places[s], (place) => values[place]);
      for (const at of [0, 3])
        gap = Math.max(
          gap,
          vec3.distance(vec3.at(own, at), vec3.at(conditions.state, at)) / vec3.norm(vec3.at(own, at)),
        );
      const from = { ...conditions, state: own.slice(0, 6) };
      const parameters = layout.map((k) => unknowns.parameters[k]);
      const disturbances = this.processes.map((process, k) => ({ ...process, value: own[6 + k] }));
      const options = { dense: true, sensitivities: parameters.slice(0, acting), disturbances };
      const { end, partials, trajectory } = propagate(from, stop, sky, options);
      conditions = end;

      // A measurement near an end sees this step's own noise go on a little beyond it.
      const offsetS = secondsBetween(apriori.epoch, start);
      const arcs = [
        ...(needed.start < start ? propagate(from, needed.start, sky, options).trajectory.arcs : []),
        ...(needed.stop > stop ? propagate(from, needed.stop, sky, options).trajectory : trajectory).arcs,
      ].map((arc) => ({ ...arc, dense: { ...arc.dense, edges: arc.dense.edges.map((t) => t + offsetS) } }));
      const context = {
        trajectory: { epoch: apriori.epoch, arcs },
        columns: 6 + acting,
        own: ownValues(parameters, (k) => own[6 + k]),
      };
      const jacobian = rows.linearise(parts, context, own.length, out);
      return {
        trajectory,
        end: end.state,
        partials: transitionOf(partials),
        jacobian: { rows: jacobian.length / own.length, columns: own.length, values: jacobian },
      };
    });
    return { ...out, flights, gap };
  }

  priorCost(values: Float64Array): number {
    return sumOfSquares(priorResiduals(this.unknowns.prior, values)) + this.noiseCost(values);
  }

  solve(values: Float64Array, model: FilterModel, used: Uint8Array): FilterSolution | string {
    const { steps, places, unknowns } = this;
    const { residuals, flights } = model;
    const stages = steps.map(({ rows }, s): Stage => ({
      size: places[s].length,
      considered: unknowns.considered.map(({ index, sigma }) => ({ index: places[s].indexOf(index), sigma })),
      observe: (information) =>
        rows.forEach(
          (row, k) => used[row] && information.add(flights[s].jacobian.values, k * places[s].length, residuals[row]),
        ),
      transition: s + 1 < steps.length ? this.transition(s, flights[s], values) : undefined,
    }));
    const smoothed = filterAndSmooth(this.firstEquations(values), stages);
    if (typeof smoothed === 'number')
      return unknowns.names[smoothed < 6 ? smoothed : 6 + steps[steps.length - 1].layout[smoothed - 6]];

    const [correction, changes] = [new Float64Array(values.length), new Float64Array(residuals.length)];
    smoothed.solutions.forEach((solution, s) => {
      solution.forEach((value, j) => (correction[places[s][j]] = value));
      matrix.apply(flights[s].jacobian, solution).forEach((change, k) => (changes[steps[s].rows[k]] = change));
    });
    const inPrior = matrix.apply(unknowns.prior.weights, correction.subarray(0, unknowns.guess.length));
    const squared =
      sumOfSquares(changes.map((change, i) => change * used[i])) + sumOfSquares(inPrior) + this.noiseCost(correction);
    return {
      ...smoothed,
      correction,
      sigmas: Math.sqrt(squared),
      residualsAfter: () => residuals.map((value, i) => value - changes[i]),
    };
  }

  /** What each process drew anew from step s to the next, in its sigmas. */
  private draws(s: number, values: Float64Array): number[] {
    const [now, next] = [this.places[s], this.places[s + 1]];
    return this.processes.map(
      (process, k) => (values[next[6 + k]] - process.kept * values[now[6 + k]]) / renewed(process),
    );
  }

  private noiseCost(values: Float64Array): number {
    return this.steps.slice(1).reduce((sum, _, s) => sum + sumOfSquares(this.draws(s, values)), 0);
  }

  /** The a priori of the first step's variables. Each parameter that comes later has an equation to itself. */
  private firstEquations(values: Float64Array): Equation[] {
    const { prior } = this.unknowns;
    return Array.from(priorResiduals(prior, values), (value, i) => ({
      value,
      terms: this.places[0].map((place, j) => [j, matrix.get(prior.weights, i, place)] as const),
    })).filter(({ terms }) => terms.some(([, coefficient]) => coefficient !== 0));
  }

  private transition(s: number, { end, partials }: Flight, values: Float64Array): Transition {
    const [now, next] = [this.places[s], this.places[s + 1]];
    const ending = now.slice(6).filter((place) => !next.includes(place));
    const all = [...ending, ...next];
    const columns = now.map((place) => all.indexOf(place));

    // The end of the step is the next state: Φ δx + Ψ δp + gap = δx′.
    const inverse = matrix.invert(matrix.create(6, 6, (i, j) => matrix.get(partials, i, j)));
    const byParameter = matrix.multiply(inverse, partials);
    const map = matrix.create(now.length, all.length);
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 6; j++) map.values[i * all.length + ending.length + j] = matrix.get(inverse, i, j);
      for (let j = 6; j < partials.columns; j++)
        map.values[i * all.length + columns[j]] = -matrix.get(byParameter, i, j);
    }
    for (let i = 6; i < now.length; i++) map.values[i * all.length + columns[i]] = 1;
    const offset = new Float64Array(now.length);
    offset.set(
      matrix.apply(
        inverse,
        end.map((value, i) => value - values[next[i]]),
      ),
    );

    const noise = this.draws(s, values).map((draw, k): Equation => {
      const process = this.processes[k];
      const weight = 1 / renewed(process);
      return {
        terms: [
          [ending.length + 6 + k, weight],
          [columns[6 + k], -process.kept * weight],
        ],
        value: -draw,
      };
    });
    const entering = next
      .slice(6 + this.processes.length)
      .filter((place) => !now.includes(place))
      .map((place): Equation => {
        const { value, sigma = NaN } = this.unknowns.nominal[place - 6];
        return { terms: [[all.indexOf(place), 1 / sigma]], value: (value - values[place]) / sigma };
      });
    return { ending: ending.length, map, offset, equations: [...noise, ...entering] };
  }
}
