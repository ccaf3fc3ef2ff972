// A propagation that takes the uncertainty along.
import { secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError, LIMITS } from '@alidade/errors';
import { burnsOnTheWay } from '../burn-history.ts';
import { keyOf } from '../burns.ts';
import { indexOfParameter, isBrief, keepParameters } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';
import { noiseProcesses, noiseStepS, renewNoise, stepEnds } from '../process-noise.ts';
import { propagate } from '../propagate.ts';
import type { Anchor } from './anchor.ts';
import { dispersionTo } from './dispersion.ts';
import { mapUncertainty } from './evaluate.ts';
import { integratedSegments } from './orbit.ts';
import type { IntegratedSegment } from './orbit.ts';

const STEPS_TO_JUDGE = 20_000;

/** Refuses a span that would end at the limit of steps anyway. The steps may still lengthen, hence the margin. */
function checkPace(fractionDone: number): void {
  const expected = STEPS_TO_JUDGE / fractionDone;
  if (expected > 2 * LIMITS.integrationSteps)
    throw new AlidadeError(
      'too-large',
      `the propagation would take about ${Number(expected.toPrecision(2))} steps, and may take ${LIMITS.integrationSteps}: ask for a shorter span`,
    );
}

/**
 * It goes in steps if there is process noise, and from one uncertain off-loading to the next, so that the covariance stays
 * small. It has segments only with `dense`.
 */
export function carry(
  from: Anchor,
  stop: Instant,
  sky: Sky,
  { dense, onProgress }: { readonly dense?: boolean; readonly onProgress?: (fraction: number) => void } = {},
): { end: Anchor; segments: IntegratedSegment[] } {
  const stepS = noiseStepS(from, stop);
  const processes = from.uncertainty ? noiseProcesses(from.forceModel, stepS) : [];
  const offLoadings = from.uncertainty ? burnsOnTheWay(from, stop).filter((burn) => burn.offLoadingSigmaMps) : [];
  const between = offLoadings.map(({ epoch }) => epoch).filter((time) => time !== from.epoch);
  const ends =
    processes.length > 0
      ? stepEnds(from.epoch, stop, stepS)
      : [...(stop < from.epoch ? between.reverse() : between), stop];

  const parts: IntegratedSegment[][] = [];
  let now = from;
  for (const end of ends) {
    const ahead = new Set(offLoadings.length > 0 ? burnsOnTheWay(now, stop).map(keyOf) : []);
    const matters = (parameter: Parameter): boolean =>
      parameter.kind === 'noise'
        ? processes.some((process) => process.parameter.name === parameter.name)
        : !isBrief(parameter) || ('epoch' in parameter && ahead.has(parameter.epoch));
    const uncertainty = now.uncertainty && renewNoise(keepParameters(now.uncertainty, matters), processes);
    const dispersion = dispersionTo({ ...now, uncertainty }, end, sky);
    const disturbances = processes.map((process) => ({
      ...process,
      value: uncertainty?.values[indexOfParameter(uncertainty.parameters, process.parameter)] ?? 0,
    }));
    const [doneS, wholeS] = [now.epoch, stop].map((time) => secondsBetween(from.epoch, time));
    // A burn that lies ahead may change the pace, so only the way to it counts.
    const burnsS = burnsOnTheWay(now, end).map(({ epoch }) => Math.abs(secondsBetween(now.epoch, epoch)));
    const coastS = burnsS.reduce(
      (least, each) => (each > 0 ? Math.min(least, each) : least),
      Math.abs(secondsBetween(now.epoch, end)),
    );
    let steps = 0;
    const onStep = (t: number): boolean => {
      if (++steps === STEPS_TO_JUDGE) checkPace(Math.abs(t) / coastS);
      onProgress?.((doneS + t) / wholeS);
      return false;
    };
    const flight = propagate(now, end, sky, { dense, sensitivities: dispersion?.sensitivities, disturbances, onStep });
    parts.push(integratedSegments(flight.trajectory, dispersion, processes.length > 0));
    now = { ...now, ...flight.end, uncertainty: dispersion && mapUncertainty(dispersion, flight.partials) };
  }
  return { end: now, segments: (stop < from.epoch ? parts.reverse() : parts).flat() };
}
