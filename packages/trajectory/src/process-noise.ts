// Forces that are random. Each process is held constant for a step, and is then partly or wholly drawn anew (Bierman 1977, chapter VII).
import { nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { errorInField, LIMITS } from '@alidade/errors';
import { compactRoot, DAY, matrix } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { hasDrag } from './dynamics.ts';
import type { ForceModel } from './dynamics.ts';
import { periodOf } from './elements.ts';
import { indexOfParameter } from './parameters.ts';
import type { Parameter, Uncertainty } from './parameters.ts';
import type { InitialConditions } from './propagate.ts';

/** Those with a correlation time are first-order Gauss-Markov processes. */
export type NoiseSource =
  | { readonly type: 'white-acceleration'; readonly frame: 'GCRF' | 'RTN'; readonly densityMpsPerRootS: Vec3 }
  | {
      readonly type: 'acceleration';
      readonly frame: 'GCRF' | 'RTN';
      readonly sigmaMps2: Vec3;
      readonly correlationS: number;
    }
  | { readonly type: 'solar-pressure' | 'drag'; readonly sigmaFraction: number; readonly correlationS: number };

/** One scalar process, for steps of one length. */
export interface Process {
  readonly parameter: Extract<Parameter, { kind: 'noise' }>;
  /** The force that it scales, or the frame along whose `axis` it pushes. */
  readonly acts: 'GCRF' | 'RTN' | 'solar-pressure' | 'drag';
  readonly axis: number;
  /** Of the value that is held. It makes the velocity wander as the continuous process would, however long the step. */
  readonly sigma: number;
  /** The share of the value that the next step keeps. */
  readonly kept: number;
}

/** Its value is in units of its sigma. */
export type Disturbance = Process & { readonly value: number };

/** The share of a process's sigma that each step draws anew. */
export const renewed = ({ kept }: Process): number => Math.sqrt((1 - kept) * (1 + kept));

export function noiseProcesses(model: ForceModel, stepS: number): Process[] {
  const names: string[] = [];
  return (model.processNoise ?? []).flatMap((source) => {
    if ((source.type === 'solar-pressure' && !model.solarPressure) || (source.type === 'drag' && !hasDrag(model)))
      return [];
    const isWhite = source.type === 'white-acceleration';
    const steps = isWhite ? Infinity : stepS / source.correlationS;
    const sizes = isWhite ? source.densityMpsPerRootS : 'frame' in source ? source.sigmaMps2 : [source.sigmaFraction];
    const factor = Math.sqrt(isWhite ? 1 / stepS : (2 * Math.tanh(steps / 2)) / steps);
    const acts = 'frame' in source ? source.frame : source.type;
    return sizes.flatMap((size, axis): Process[] => {
      const what =
        'frame' in source ? `acceleration ${(acts === 'RTN' ? 'rtn' : 'xyz')[axis]}` : acts.replace('-', ' ');
      let name = `${what} noise, ${isWhite ? 'white' : `over ${source.correlationS} s`}`;
      while (names.includes(name)) name += ', again';
      names.push(name);
      return size > 0
        ? [{ parameter: { kind: 'noise', name, size }, acts, axis, sigma: size * factor, kept: Math.exp(-steps) }]
        : [];
    });
  });
}

export const hasProcessNoise = (model: ForceModel): boolean => noiseProcesses(model, 1).length > 0;

const ROUND_STEPS_S = [1, 2, 5, 10, 30, 60, 120, 240, 600, 1200, 1800, 3600, 7200, 10800, 21600, 43200, DAY];
const [STEPS_IN_SPAN, STEPS_IN_PERIOD] = [500, 20];

/** With fewer steps than this in the span or in a period, the sigmas would be too small. */
const FEWEST_STEPS = 8;

/** The force model's own unless that is too long, or else a round one that resolves both the span and the orbit. */
export function noiseStepS({ epoch, state, forceModel }: InitialConditions, stop: Instant): number {
  const periodS = periodOf(state);
  const spanS = Math.abs(secondsBetween(epoch, stop));
  const longest = Math.max(1, Math.min(periodS, spanS) / FEWEST_STEPS);
  if (forceModel.noiseStepS !== undefined) return Math.min(forceModel.noiseStepS, longest);
  return ROUND_STEPS_S.findLast((round) => round <= Math.min(periodS / STEPS_IN_PERIOD, spanS / STEPS_IN_SPAN)) ?? 1;
}

/** Where each step ends. The last may be shorter, or a little longer, than the others. */
export function stepEnds(epoch: Instant, stop: Instant, stepS: number): Instant[] {
  const spanS = secondsBetween(epoch, stop);
  const count = Math.max(1, Math.ceil(Math.abs(spanS) / stepS - 0.1));
  if (count > LIMITS.noiseSteps)
    throw errorInField(
      'forceModel.noiseStepS',
      `steps of ${stepS} s would be more than ${LIMITS.noiseSteps}: give a longer one, or a shorter span`,
      'too-large',
    );
  const step = nanoseconds(Math.sign(spanS) * stepS);
  return Array.from({ length: count }, (_, k) => (k + 1 < count ? epoch + BigInt(k + 1) * step : stop));
}

/** A force that was estimated under another sigma keeps its value, and how well that is known. */
function inUnitsOf(processes: readonly Process[], before: Uncertainty): Uncertainty {
  const parameters = before.parameters.map(
    (old) => processes.find(({ parameter }) => old.kind === 'noise' && parameter.name === old.name)?.parameter ?? old,
  );
  const factors = parameters.map((each, k) => {
    const old = before.parameters[k];
    return each.kind === 'noise' && old.kind === 'noise' ? old.size / each.size : 1;
  });
  if (factors.every((factor) => factor === 1)) return before;
  const { root, values } = before;
  return {
    ...before,
    parameters,
    values: values.map((value, k) => value * factors[k]),
    root: matrix.create(root.rows, root.columns, (i, j) => matrix.get(root, i, j) * (i < 6 ? 1 : factors[i - 6])),
  };
}

/** The uncertainty as a new step begins. A process that it lacks starts from its steady state. */
export function renewNoise(given: Uncertainty, processes: readonly Process[]): Uncertainty {
  const before = inUnitsOf(processes, given);
  const added = processes.filter(({ parameter }) => indexOfParameter(before.parameters, parameter) < 0);
  const parameters = [...before.parameters, ...added.map(({ parameter }) => parameter)];
  const values = [...before.values, ...added.map(() => 0)];
  const { rows, columns } = before.root;
  const root = matrix.create(6 + parameters.length, columns + processes.length, (i, j) =>
    i < rows && j < columns ? matrix.get(before.root, i, j) : 0,
  );
  processes.forEach((process, k) => {
    const index = indexOfParameter(parameters, process.parameter);
    const at = (6 + index) * root.columns;
    values[index] *= process.kept;
    for (let j = 0; j < columns; j++) root.values[at + j] *= process.kept;
    root.values[at + columns + k] = added.includes(process) ? 1 : renewed(process);
  });
  return { ...before, parameters, values, root: compactRoot(root) };
}
