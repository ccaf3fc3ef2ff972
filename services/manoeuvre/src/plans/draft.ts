import type { FinalSigmas, OrbitSummary, PlanSummary } from '@alidade/api';
import { hull } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { packedFormat } from '@alidade/formats';
import { burnTag, orbitDraft, sigmasOf, usesEarthOrientation } from '@alidade/inputs';
import { KM } from '@alidade/math';
import { describeSky, shortList } from '@alidade/platform/compute';
import type { ProductDraft, TaskContext } from '@alidade/platform/compute';
import { anchorAt, byEpoch, conditionsOf, isOffLoading, orbitSpan, propagate } from '@alidade/trajectory';
import type { Anchor, Burn, InitialConditions, Prediction } from '@alidade/trajectory';
import { asCommanded, commandBurns, ignitionOf } from './commands.ts';
import type { WantedBurn } from './commands.ts';
import { describeCommand, lowestAltitudeM } from './geometry.ts';
import type { Planning } from './load.ts';
import { predictPlan } from './predictions.ts';

/** What a plan's OPM holds. */
export interface StoredPlan {
  /** At the first ignition, with the other burns that the orbit carried. */
  readonly before: InitialConditions;
  readonly burns: readonly Burn[];
}

export const STORED_PLAN = packedFormat<StoredPlan>('plan', 2);

export interface PlanRequest<Details extends object> {
  readonly method: string;
  /** At least one. Their propellant is worked out here. */
  readonly burns: readonly WantedBurn[];
  /** The method's own figures, as JSON. They are kept with the plan, and are spread into the job's result. */
  readonly details: Details;
  readonly warnings?: readonly string[];
}

export interface PlanDraft<Details extends object> {
  readonly span: Span;
  readonly summary: Omit<PlanSummary, 'orbitWith' | 'orbitWithout'> & { readonly details: Details };
  readonly content: Uint8Array;
  readonly orbitWith: ProductDraft<OrbitSummary>;
  readonly orbitWithout?: ProductDraft<OrbitSummary>;
}

function dispersionOf(anchors: readonly Anchor[], sky: Sky): PlanSummary['dispersion'] {
  const sigmas = anchors.flatMap(({ epoch, state, uncertainty }): FinalSigmas | [] =>
    uncertainty ? sigmasOf({ time: epoch, state, root: uncertainty.root }, sky) : [],
  );
  const [before, after, end] = sigmas;
  return sigmas.length === anchors.length ? { before, after, end } : null;
}

/** Turns burns on an orbit into a plan: their commands and geometry, the predictions with and without them, and the dispersion. */
export function draftPlan<Details extends object>(
  { orbit, orbitId, settings, warnings: inherited }: Planning,
  request: PlanRequest<Details>,
  { sky }: Pick<TaskContext, 'sky'>,
): PlanDraft<Details> {
  const wanted = request.burns.toSorted(byEpoch);
  const anchor = anchorAt(orbit, ignitionOf(wanted[0]), sky);
  const from = conditionsOf(anchor);
  const { epoch, forceModel, pending } = from;
  const commands = commandBurns(from, wanted, settings.propulsion, sky).map((command, i) => ({
    ...command,
    burn: { ...command.burn, plans: [burnTag(settings.plan, i + 1)] },
  }));
  const span = commands.map((command) => command.span).reduce(hull);

  const { withBurns, without, ...predictions } = predictPlan(orbit, commands, span, settings.predictionS, sky);
  const burns = commands.map((command) => describeCommand(command, withBurns.orbit, settings, sky));
  const at = (time: Instant): Anchor => anchorAt({ ...withBurns.orbit, forceModel }, time, sky);
  const end = orbitSpan(withBurns.orbit).stop;

  // Only the way to the last burn is judged. The predictions answer for the rest.
  const usage = { usesEarthOrientation: usesEarthOrientation(forceModel) };
  const skyUse = describeSky(sky, span, usage.usesEarthOrientation);
  const others = pending.filter((burn) => !isOffLoading(burn)).length;
  const warnings = shortList([
    ...(request.warnings ?? []),
    ...commands.flatMap((command) => command.warnings),
    ...predictions.warnings,
    ...withBurns.warnings,
    ...(commands.some(({ drive, burn }) => drive.ispS === undefined && burn.deltaMassKg === 0)
      ? ['the spacecraft has no thrusters configured, so the burn uses no mass']
      : []),
    ...(others > 0
      ? [`the plan counts on the ${others} further burn(s) that the orbit carries from its epoch on`]
      : []),
    ...skyUse.warnings,
    ...inherited,
  ]);
  const draftOf = (prediction: Prediction): ProductDraft<OrbitSummary> =>
    orbitDraft(prediction.orbit, 'prediction', { ...usage, warnings: [...prediction.warnings, ...inherited] }, sky);
  const { deltaVMps, magnitudeMps, firings } = burns[0];
  return {
    span,
    summary: {
      ...{ method: request.method, orbit: orbitId ?? null, epoch: burns[0].epoch, deltaVMps, magnitudeMps },
      thruster: firings.at(0)?.thruster ?? null,
      totalDeltaVMps: burns.reduce((sum, burn) => sum + burn.magnitudeMps, 0),
      deltaMassKg: burns.reduce((sum, burn) => sum + burn.deltaMassKg, 0),
      burns,
      lowestAltitudeKm: predictions.endsEarly ? 0 : lowestAltitudeM(withBurns.orbit.segments, epoch, sky) / KM,
      dispersion: dispersionOf([anchor, at(span.stop), at(end)], sky),
      ...{ details: request.details, forceModel, ...skyUse, warnings },
    },
    content: STORED_PLAN.pack({
      before: span.start === epoch ? from : propagate(from, span.start, sky).end,
      burns: commands.map(asCommanded),
    }),
    orbitWith: draftOf(withBurns),
    orbitWithout: without && draftOf(without),
  };
}
