// The orbit with a plan's burns, and without them.
import { addSeconds, ALL_TIME, earlier } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { clipSegments, orbitSpan, orbitUntil, predict, spanOfBurn } from '@alidade/trajectory';
import type { ModelledOrbit, Prediction } from '@alidade/trajectory';
import type { Command } from './commands.ts';

/** The predictions keep this much of the given orbit, so that they show the state before the first burn. */
const LEAD_S = 3600;

export interface PlanPredictions {
  readonly withBurns: Prediction;
  readonly without?: Prediction;
  /** Whether the one with the burns fails before its end, and so stops after the last of them. */
  readonly endsEarly: boolean;
  readonly warnings: readonly string[];
}

/** `span` runs from the first ignition to the last cut-off. */
export function predictPlan(
  orbit: ModelledOrbit,
  commands: readonly Command[],
  span: Span,
  predictionS: number,
  sky: Sky,
): PlanPredictions {
  const burns = commands.map(({ burn }) => burn);
  const [known, first] = [orbitSpan(orbit), spanOfBurn(burns[0]).start];
  const start = first <= known.start ? first : undefined;
  const until = start === undefined ? orbitUntil(orbit, first) : orbit;
  const kept = { ...ALL_TIME, start: addSeconds(earlier(span.start, known.stop), -LEAD_S) };
  const source = { ...until, segments: clipSegments(until.segments, kept) };

  const warnings: string[] = [];
  const fly = (stop: Instant, addedBurns: typeof burns): Prediction =>
    predict(source, { start, stop, addedBurns }, sky);
  const attempt = (addedBurns: typeof burns, name: string): Prediction | undefined => {
    try {
      return fly(addSeconds(span.stop, predictionS), addedBurns);
    } catch (error) {
      if (!(error instanceof AlidadeError) || error.code !== 'propagation-failed') throw error;
      warnings.push(`${name} the plan, ${error.message}`);
      return undefined;
    }
  };
  const [whole, without] = [attempt(burns, 'with'), attempt([], 'without')];
  return { withBurns: whole ?? fly(addSeconds(span.stop, 1), burns), without, endsEarly: !whole, warnings };
}
