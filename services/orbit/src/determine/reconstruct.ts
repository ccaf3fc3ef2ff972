// What a fit says of the plans' burns in its arc.
import { isDeepStrictEqual } from 'node:util';
import type { ReconstructedBurn, Spacecraft } from '@alidade/api';
import { contains } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { burnTag, isInForce, readPlanBook, THRUST_SIGMA, wasFlown } from '@alidade/inputs';
import type { BookedBurn } from '@alidade/inputs';
import { DEGREE, matrix, sumOfSquares, vec3 } from '@alidade/math';
import type { JobContext, SaveContext } from '@alidade/platform/compute';
import { automation, NOW, plans } from '@alidade/store';
import { burnParameters, deltaVInGcrf, indexOfParameter, spanOfBurn } from '@alidade/trajectory';
import type { Burn, Fit, Solution } from '@alidade/trajectory';

export interface BurnsInArc {
  readonly fit: string;
  readonly burns: readonly BookedBurn[];
  /** Of a burn's size, as a share of it, at 1 sigma: from burn to burn, and from a thrust that is not as it was taken to be. */
  readonly expectedSigma: number;
}

export async function loadBurnsInArc(job: JobContext<unknown>, arc: Span, spacecraft: Spacecraft): Promise<BurnsInArc> {
  const isWithin = (burn: Burn): boolean =>
    Object.values(spanOfBurn(burn)).every((time: bigint) => contains(arc, time));
  const { burns } = await readPlanBook(job.snapshot, job.spacecraft);
  return {
    fit: job.id,
    burns: burns.filter(({ outcome, burn }) => isInForce(outcome) && isWithin(burn)),
    expectedSigma: Math.hypot(spacecraft.burnErrors?.magnitudeFraction ?? 0, THRUST_SIGMA),
  };
}

/** A burn is implausible beyond the first, and has surely been flown beyond the second. */
const [PLAUSIBLE_SIGMAS, SEEN_SIGMAS] = [4, 3];
/** With less than this share of the a priori's information added, the measurements say nothing of a burn. */
const LEAST_GAIN = 0.01;

/** The burn's size along its commanded direction, over the commanded size, with the fit's a priori taken out again. */
function scaleOf(
  commanded: Burn,
  estimated: Burn,
  { unknowns }: Fit,
  { uncertainty, sigmaScale }: Solution,
): { scale: number; sigma: number } | undefined {
  const parameters = burnParameters(estimated);
  const rows = parameters.map((parameter) => indexOfParameter(uncertainty.parameters, parameter));
  const at = indexOfParameter(unknowns.parameters, parameters[0]);
  const size = vec3.norm(commanded.deltaVMps);
  if (at < 0 || rows.includes(-1) || size === 0 || unknowns.considered.some(({ index }) => index === 6 + at))
    return undefined;
  const along = vec3.unit(commanded.deltaVMps);
  const own = matrix.selectRows(
    uncertainty.root,
    rows.map((row) => 6 + row),
  );
  const variance = (matrix.sigmaAlong(own, along) / size) ** 2;
  // The a priori is the spacecraft's burnSigmaFraction, or its burnErrors if a prediction has flown the burn.
  const { mean, weights } = unknowns.prior;
  const pull = matrix.apply(
    weights,
    mean.map((_, j) => (j >= 6 + at && j < 9 + at ? along[j - 6 - at] : 0)),
  );
  const fromData = 1 - (variance * size * size * sumOfSquares(pull)) / sigmaScale ** 2;
  if (!(fromData > LEAST_GAIN)) return undefined;
  const [centre, estimate] = [vec3.at(mean, 6 + at), estimated.deltaVMps].map((each) => vec3.dot(each, along) / size);
  return { scale: centre + (estimate - centre) / fromData, sigma: Math.sqrt(variance / fromData) };
}

export interface Reconstructed {
  readonly booked: BookedBurn;
  readonly found: ReconstructedBurn;
}

export function reconstructBurns(
  { fit: id, burns, expectedSigma }: BurnsInArc,
  fit: Fit,
  solution: Solution,
  sky: Sky,
): { reconstructed: Reconstructed[]; warnings: string[] } {
  const [{ orbit }, warnings] = [solution, [] as string[]];
  const reconstructed = burns.flatMap((booked): Reconstructed | [] => {
    const { plan, number, planned, outcome, burn } = booked;
    const estimated = orbit.flown.find((each) => isDeepStrictEqual(each.plans, [burnTag(plan, number)]));
    const isSeen = orbit.measured && orbit.measured.stop > spanOfBurn(burn).stop;
    const size = estimated && isSeen && scaleOf(burn, estimated, fit, solution);
    if (!estimated || !size) return [];

    const { scale, sigma } = size;
    const isPlausible = Math.abs(scale - 1) <= PLAUSIBLE_SIGMAS * Math.hypot(sigma, expectedSigma);
    const came = `burn ${number} of the plan ${plan} comes out at ${(100 * scale).toFixed(1)} ± ${(100 * sigma).toFixed(1)}% of its size`;
    if (!wasFlown(outcome) && !(isPlausible && scale > SEEN_SIGMAS * sigma)) {
      warnings.push(`${came}, so it stays approved: record whether it was executed, partial or missed`);
      return [];
    }
    if (!isPlausible) warnings.push(`${came}, which is too far off to calibrate a thruster by`);

    // A poor estimate must not move the propellant further than the burn can have been off.
    const trust = isPlausible ? 1 / (1 + (sigma / expectedSigma) ** 2) : 1;
    const share = Math.max(0, 1 + trust * (scale - 1));
    const { massKg } = planned;
    const found = {
      ...{ plan, burn: number, fit: id, deltaVMps: deltaVInGcrf(estimated, orbit, sky), scale, scaleSigma: sigma },
      pointingErrorDeg: vec3.angle(estimated.deltaVMps, burn.deltaVMps) / DEGREE,
      deltaMassKg: massKg
        ? massKg * Math.expm1(share * Math.log1p(burn.deltaMassKg / massKg))
        : share * burn.deltaMassKg,
      calibrates: isPlausible && outcome.fraction === undefined,
    };
    return { booked, found };
  });
  return { reconstructed, warnings };
}

/** A later fit's reconstruction replaces an earlier one's, unless its sigma is this many times larger. */
const POORER = 2;

/** A burn that has been reported otherwise since the job was submitted is left alone, and a copy of an old job books nothing. */
export async function saveReconstructions(job: SaveContext<unknown>, all: readonly Reconstructed[]): Promise<void> {
  if (all.length === 0 || (await automation.originOf(job.tx, job.id))?.rule === 'rerun') return;
  await plans.lock(job.tx, job.spacecraft);
  const { burns } = await readPlanBook(job.snapshot, job.spacecraft, NOW);
  for (const { booked, found } of all) {
    const { plan, burn: number, ...reconstruction } = found;
    const now = burns.find((each) => each.plan === plan && each.number === number);
    if (!now || !isInForce(now.outcome) || !isDeepStrictEqual(now.burn, booked.burn)) continue;
    const before = now.outcome.reconstruction;
    if (before && (before.scale === found.scale || found.scaleSigma > POORER * before.scaleSigma)) continue;
    const details = { reconstruction, by: job.provenance.createdBy };
    plans.mark(job.tx, job.spacecraft, { planId: plan, state: 'reconstructed', burns: [number], details });
  }
}
