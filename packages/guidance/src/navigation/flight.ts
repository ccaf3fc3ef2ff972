// One simulated flight along a nominal orbit: the truth, and what the ground knows of it.
import type { Sky } from '@alidade/astro';
import { matrix, seededRandom, vec3 } from '@alidade/math';
import type { Matrix, Random, Vec3 } from '@alidade/math';
import { burnErrorRoot, propagate, pushed, renewed } from '@alidade/trajectory';
import type { BurnErrors, InitialConditions } from '@alidade/trajectory';
import { Knowledge, normals } from './knowledge.ts';
import { deviation } from './nominal.ts';
import type { Nominal, strideToEnd } from './nominal.ts';
import type { Tracked } from './tracking.ts';

export interface Execution extends BurnErrors {
  /** Above this size, the error in size is another fraction. */
  readonly large?: { readonly aboveMps: number; readonly magnitudeFraction: number };
}

export interface Scenario {
  readonly nominal: Nominal;
  readonly tracked: Tracked;
  /** A square root of the covariance of the first state. At first the ground knows no more than the nominal. */
  readonly dispersion: Matrix;
  readonly execution: Execution;
}

export interface Estimate extends InitialConditions {
  /** The noise processes, in units of their sigmas. */
  readonly noise: Float64Array;
}

function executionRoot(deltaVMps: Vec3, { large, ...usual }: Execution): Matrix {
  const isLarge = large && vec3.norm(deltaVMps) > large.aboveMps;
  return burnErrorRoot(deltaVMps, isLarge ? { ...usual, magnitudeFraction: large.magnitudeFraction } : usual);
}

const knowledgeOf = ({ nominal, tracked, dispersion }: Scenario, random: Random): Knowledge =>
  new Knowledge(dispersion, nominal.steps[0].transition.columns + tracked.constants, random);

/** A square root of the filter's covariance at each tracked node, if no burn were made. */
export function knowledgeAlong(scenario: Scenario): Matrix[] {
  const knowledge = knowledgeOf(scenario, seededRandom(0));
  const now = (): Matrix => ({ ...knowledge.root, values: knowledge.root.values.slice() });
  return [
    now(),
    ...scenario.tracked.equations.map((equations, k) => {
      const step = scenario.nominal.steps[k];
      knowledge.measure(equations);
      knowledge.advance(step, new Float64Array(step.processes.length));
      return now();
    }),
  ];
}

export class Flight {
  node = 0;
  truth: InitialConditions;
  private readonly noise: Float64Array;
  private readonly knowledge: Knowledge;
  private burnDraws: Float64Array;

  constructor(
    private readonly scenario: Scenario,
    private readonly random: Random,
    private readonly sky: Sky,
  ) {
    const { nodes, steps } = scenario.nominal;
    this.knowledge = knowledgeOf(scenario, random);
    const { error } = this.knowledge;
    this.truth = { ...nodes[0], state: nodes[0].state.map((value, i) => value - error[i]) };
    this.noise = error.slice(6, steps[0].transition.columns).map((value) => -value);
    this.burnDraws = normals(3, random);
  }

  /** The truth less the nominal. */
  deviation(): Float64Array {
    return deviation(this.truth, this.scenario.nominal.nodes[this.node]);
  }

  /** From all tracking up to this node. */
  estimate(): Estimate {
    const { error } = this.knowledge;
    return {
      ...this.truth,
      state: this.truth.state.map((value, i) => value + error[i]),
      noise: this.noise.map((value, i) => value + error[6 + i]),
    };
  }

  /** Executes a burn with its errors, and returns the size that it had. */
  burn(deltaVMps: Vec3): number {
    const root = executionRoot(deltaVMps, this.scenario.execution);
    const miss = matrix.apply(root, this.burnDraws);
    const executed = vec3.add(deltaVMps, vec3.at(miss));
    this.truth = pushed(this.truth, executed);
    this.knowledge.burn(root, miss);
    return vec3.norm(executed);
  }

  /** The deviation after a linear coast that `strideToEnd` has summed up. */
  deviationAfter({ partials, noiseRoot }: ReturnType<typeof strideToEnd>): Float64Array {
    const added = matrix.apply(noiseRoot, normals(noiseRoot.columns, this.random));
    return matrix
      .apply(partials, Float64Array.of(...this.deviation(), ...this.noise))
      .map((value, i) => value + added[i]);
  }

  /** To the next node: by the whole force model, or linearly about the nominal. */
  advance(isLinear = false): void {
    const { nominal, tracked } = this.scenario;
    const { noise, node } = this;
    const [step, next] = [nominal.steps[node], nominal.nodes[node + 1]];
    if (isLinear) {
      const moved = matrix.apply(step.transition, Float64Array.of(...this.deviation(), ...noise));
      this.truth = { ...next, state: next.state.map((value, i) => value + moved[i]) };
    } else {
      const disturbances = step.processes.map((process, k) => ({ ...process, value: noise[k] }));
      this.truth = propagate(this.truth, next.epoch, this.sky, { disturbances }).end;
    }
    const draws = normals(noise.length, this.random);
    step.processes.forEach((process, k) => (noise[k] = process.kept * noise[k] + renewed(process) * draws[k]));
    this.knowledge.measure(tracked.equations[node]);
    this.knowledge.advance(step, draws);
    this.burnDraws = normals(3, this.random);
    this.node++;
  }
}
