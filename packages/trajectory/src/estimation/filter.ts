import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { gaussNewton, matrix, vec3 } from '@alidade/math';
import { integratedSegments } from '../orbit/orbit.ts';
import type { Segment } from '../orbit/orbit.ts';
import { stateIn } from '../orbit/state-at.ts';
import { STATE_ROWS } from '../parameters.ts';
import { noiseProcesses, noiseStepS, renewNoise, stepEnds } from '../process-noise.ts';
import { FilterProblem } from './filter-problem.ts';
import { planSteps } from './filter-steps.ts';
import { concludeFit, readyProblem } from './fit.ts';
import type { Fit, FitOptions, FitProblem, Knowledge } from './fit.ts';
import { Rows } from './rows.ts';
import { chooseUnknowns } from './unknowns.ts';

const MOST_KNOWLEDGE = 400;
/** A sigma of more than this share of the distance says nothing. */
const KNOWN = 0.1;

/**
 * The square-root information filter and smoother, with the force model's process noise, iterated to convergence.
 * `reference` is a rough orbit over the arc to begin with, and may jump.
 */
export function squareRootFilter(given: FitProblem, reference: readonly Segment[], options: FitOptions, sky: Sky): Fit {
  const ready = readyProblem(given, sky);
  const { epoch, forceModel, uncertainty: known } = ready.apriori;
  const rows = new Rows(ready.models, epoch, sky);

  // No step is shorter than the light times and the count of a measurement.
  const wantedS = noiseStepS(ready.apriori, ready.stop);
  const distances = [epoch, ...stepEnds(epoch, ready.stop, wantedS)].map((time) =>
    vec3.norm(vec3.at(stateIn(reference, time, sky))),
  );
  const lightTimeS = 0.1 + (2 * distances.reduce((a, b) => Math.max(a, b))) / SPEED_OF_LIGHT_MPS;
  const reachS = ready.models
    .map((model) => model.reach(lightTimeS))
    .reduce((most, { before, after }) => Math.max(most, before + after), 0);
  const stepS = Math.max(wantedS, Math.ceil(reachS));
  const nodes = [epoch, ...stepEnds(epoch, ready.stop, stepS)];

  const processes = noiseProcesses(forceModel, stepS);
  const problem = { ...ready, apriori: { ...ready.apriori, uncertainty: known && renewNoise(known, processes) } };
  const unknowns = chooseUnknowns(
    problem,
    rows.measured,
    sky,
    processes.map(({ parameter }) => parameter),
  );
  const steps = planSteps(nodes, rows, unknowns, { lightTimeS, reachS });
  // A step begins before any impulse at that instant.
  const states = steps.map(({ start }, s) =>
    s === 0 ? (given.firstGuess ?? ready.apriori.state) : stateIn(reference, start - 1n, sky),
  );
  const filter = new FilterProblem(problem.apriori, unknowns, rows, steps, processes, states, sky);
  const fit = gaussNewton(filter, options);

  return concludeFit(problem, { unknowns, rows, options }, fit, (smoothed, sigmaScale) => {
    const sigmas = new Float64Array(fit.parameters.length);
    const uncertainties = smoothed.roots(sigmaScale).map((root, s) => {
      filter.places[s].forEach((place, j) => (sigmas[place] = matrix.rowNorm(root, j)));
      const values = filter.places[s].slice(6).map((place) => fit.parameters[place]);
      return { parameters: steps[s].layout.map((k) => unknowns.parameters[k]), values, root };
    });
    const segments = uncertainties.flatMap((atEpoch, s) =>
      integratedSegments(
        fit.model.flights[s].trajectory,
        { atEpoch, sensitivities: atEpoch.parameters.slice(0, steps[s].acting) },
        true,
      ),
    );
    const every = Math.ceil(steps.length / MOST_KNOWLEDGE);
    const knowledge = steps.flatMap(({ start }, s): Knowledge[] => {
      const root = s > 0 && s % every === 0 && smoothed.predicted(s)?.root(sigmaScale);
      if (!root) return [];
      const state = fit.model.flights[s - 1].end;
      const isKnown = [0, 1, 2].every((i) => matrix.rowNorm(root, i) < KNOWN * vec3.norm(vec3.at(state)));
      return isKnown ? [{ time: start, state, root: matrix.selectRows(root, STATE_ROWS) }] : [];
    });
    return { uncertainty: uncertainties[0], sigmas: sigmas.slice(0, unknowns.guess.length), segments, knowledge };
  });
}
