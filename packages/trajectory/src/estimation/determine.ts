// From a problem to its fit, by either method.
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import type { Burn } from '../burns.ts';
import { stateIn } from '../orbit/state-at.ts';
import { batchLeastSquares } from './batch.ts';
import { squareRootFilter } from './filter.ts';
import { findUnannouncedBurns, standsOut, withBurns } from './find-burns.ts';
import type { Fit, FitOptions, FitProblem } from './fit.ts';
import { guessFromShorterArcs, referenceOrbit, unlessItFails, withGuessFromLeadingPart } from './rough-fits.ts';

export type Method = 'batch' | 'filter';

export interface Strategy extends FitOptions {
  readonly method: Method;
  /** With it, burns that nobody announced are sought. */
  readonly search?: { readonly smallestMps?: number };
}

export interface Determination {
  readonly fit: Fit;
  readonly warnings: readonly string[];
}

function filterWith(problem: FitProblem, found: readonly Burn[], options: FitOptions, sky: Sky): Fit {
  const whole = withBurns(problem, found);
  const { segments } = referenceOrbit(whole, options, sky);
  const fit = squareRootFilter(
    { ...whole, firstGuess: stateIn(segments, whole.apriori.epoch, sky) },
    segments,
    options,
    sky,
  );
  // The search knows nothing of process noise, which may explain a burn just as well.
  const real = found.filter((burn) => standsOut(burn, fit));
  return real.length < found.length ? filterWith(problem, real, options, sky) : fit;
}

function attempt(problem: FitProblem, strategy: Strategy, sky: Sky): Determination {
  const { method, search } = strategy;
  const { burns, warnings } = search
    ? findUnannouncedBurns(problem, strategy, search.smallestMps, sky)
    : { burns: [], warnings: [] };
  const fit =
    method === 'batch'
      ? batchLeastSquares(withBurns(problem, burns), strategy, sky)
      : filterWith(problem, burns, strategy, sky);
  return { fit, warnings };
}

/** If the fit fails, it is tried again from what shorter arcs give. If that fails too, the first failure stands. */
export function determine(problem: FitProblem, strategy: Strategy, sky: Sky): Determination {
  const again = (): Determination | undefined => {
    const firstGuess = guessFromShorterArcs(problem, strategy, sky);
    const second = firstGuess && unlessItFails(() => attempt({ ...problem, firstGuess }, strategy, sky));
    return second && 'orbit' in second.fit.outcome ? second : undefined;
  };
  let first: Determination;
  try {
    first = attempt(
      strategy.method === 'batch' ? withGuessFromLeadingPart(problem, strategy, sky) : problem,
      strategy,
      sky,
    );
  } catch (error) {
    // A poor first guess can run into the Earth later in the arc.
    const second = error instanceof AlidadeError && error.code === 'propagation-failed' && again();
    if (second) return second;
    throw error;
  }
  const { outcome } = first.fit;
  return ('failure' in outcome && outcome.failure.code !== 'unobservable' && again()) || first;
}
