// The burns that an integration meets. The lists of off-loadings and the plans say which there are, whatever an orbit carries.
import { contains, earlier, formatUtc, secondsBetween } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { JobContext } from '@alidade/platform/compute';
import { isCopyOf, isOffLoading, orbitSpan, spanOfBurn } from '@alidade/trajectory';
import type { Burn, Orbit } from '@alidade/trajectory';
import { readOffLoadingList } from './off-loadings.ts';
import { bookedBurn, burnTag, isInForce, readPlanBook } from './plans.ts';

interface ListedPlanBurn {
  readonly tag: string;
  readonly asPlanned: Burn;
  /** None if it was missed or cancelled. */
  readonly burn?: Burn;
}

/** The span is that of the integration. */
export interface ListedBurns extends Span {
  /** Those within the span. */
  readonly offLoadings: readonly Burn[];
  readonly planned: readonly ListedPlanBurn[];
  /** Whether one that the orbit has flown goes back to its listed value, as a new fit needs, or keeps what was estimated. */
  readonly afresh: boolean;
}

export const appliesPlans = ({ input }: JobContext<unknown>): boolean =>
  (input as { approvedPlans?: boolean }).approvedPlans !== false;

export async function listedBurns(job: JobContext<unknown>, span: Span): Promise<ListedBurns> {
  const { snapshot, spacecraft } = job;
  const offLoadings = (await readOffLoadingList(snapshot, spacecraft)).filter(({ burn }) => contains(span, burn.epoch));
  for (const { uploadId } of offLoadings) snapshot.useUpload(uploadId);
  const booked = appliesPlans(job) ? (await readPlanBook(snapshot, spacecraft)).burns : [];
  const planned = booked.map((each) => ({
    tag: burnTag(each.plan, each.number),
    asPlanned: bookedBurn(snapshot, each).burn,
    burn: isInForce(each.outcome) ? each.burn : undefined,
  }));
  return { ...span, offLoadings: offLoadings.map(({ burn }) => burn), planned, afresh: false };
}

/** A file shows an off-loading as a plain burn. Ours mark it; in others it is known by its time and its size. */
function standsFor(burn: Burn, listed: Burn): boolean {
  if (listed.plans) return listed.plans.some((tag) => burn.plans?.includes(tag));
  if (burn.epoch !== listed.epoch) return false;
  const [own, size] = [burn, listed].map(({ deltaVMps }) => vec3.norm(deltaVMps));
  return isOffLoading(burn) || burn.copiesOffLoading === true || Math.abs(own - size) <= 1e-3 * size;
}

/** A fit finds a burn only this well, in time and as a share of its size. */
const [FOUND_WITHIN_S, FOUND_WITHIN] = [6 * 3600, 0.5];

function wasFoundAs(burn: Burn, planned: Burn): boolean {
  const size = vec3.norm(planned.deltaVMps);
  const off =
    burn.frame === planned.frame
      ? vec3.distance(burn.deltaVMps, planned.deltaVMps)
      : Math.abs(vec3.norm(burn.deltaVMps) - size);
  return (
    burn.nominalEpoch !== undefined &&
    Math.abs(secondsBetween(burn.epoch, planned.epoch)) <= FOUND_WITHIN_S &&
    off <= FOUND_WITHIN * size
  );
}

/** Gives a plan's tag to the burn that stands for it: one from a file, or one that a fit found before the plan was entered. */
function withTags(burns: readonly Burn[], planned: readonly ListedPlanBurn[]): Burn[] {
  const known = new Set(planned.map(({ tag }) => tag));
  const tagged = [...burns];
  // Those in force come first, as one of them may have been entered in the place of a cancelled twin.
  for (const { tag, asPlanned, burn: inForce } of planned.toSorted((a, b) => Number(!a.burn) - Number(!b.burn))) {
    if (tagged.some(({ plans }) => plans?.includes(tag))) continue;
    const isIt = (burn: Burn): boolean =>
      !isOffLoading(burn) &&
      !burn.plans?.some((own) => known.has(own)) &&
      (isCopyOf(burn, asPlanned) || (inForce !== undefined && wasFoundAs(burn, inForce)));
    const at = tagged.findIndex(isIt);
    if (at >= 0) tagged[at] = { ...tagged[at], plans: [tag] };
  }
  return tagged;
}

/** Whether a burn that an orbit has flown has since been reported for a time after that orbit's end. */
const wasPutOff = (flown: Burn, listed: Burn, { stop }: Span): boolean =>
  flown.nominalEpoch === undefined && spanOfBurn(listed).start >= stop && secondsBetween(flown.epoch, listed.epoch) > 1;

/** A fit that left less than this share of a burn has seen that it did not happen. */
const SEEN_MISSING = 0.1;

/** What the user cannot see from the orbit alone. */
function notesOn(orbit: Orbit, carried: readonly Burn[], listed: ListedBurns, sky: Sky): string[] {
  const { start, stop } = orbitSpan(orbit);
  const unsure = { start: earlier(start, orbit.measured?.stop ?? start), stop };
  const isGiven = orbit.segments.at(-1)?.kind === 'sampled';
  return listed.planned.flatMap(({ tag, asPlanned, burn }) => {
    const name = `the burn of the plan ${tag} at ${formatUtc((burn ?? asPlanned).epoch, sky.leapSeconds)}`;
    const own = carried.findLast(({ plans }) => plans?.includes(tag));
    const isCarried = own !== undefined;
    const isShown =
      own &&
      !isGiven &&
      !listed.afresh &&
      own.epoch < stop &&
      contains(unsure, own.epoch) &&
      vec3.norm(own.deltaVMps) > SEEN_MISSING * vec3.norm(asPlanned.deltaVMps);
    if (isShown && (!burn || wasPutOff(own, burn, unsure)))
      return `the orbit's states still show the burn of the plan ${tag} at ${formatUtc(own.epoch, sky.leapSeconds)}, which was not flown then: fit it again`;
    if (!burn) return isCarried && isGiven ? `${name} is left out, as it was missed or cancelled` : [];
    if (isCarried || listed.afresh || !contains(unsure, burn.epoch)) return [];
    if (burn.epoch < stop) return `the orbit does not name ${name}, and its states are taken to show it`;
    return isGiven ? `the given state is taken as that just before ${name}` : [];
  });
}

export function withListedBurns<O extends Orbit>(
  orbit: O,
  listed: ListedBurns,
  sky: Sky,
): { orbit: O; warnings: string[] } {
  const span = orbitSpan(orbit);
  const all = withTags([...orbit.flown, ...orbit.pending], listed.planned);
  const [hadFlown, hadPending] = [all.slice(0, orbit.flown.length), all.slice(orbit.flown.length)];
  const epochs = new Set(listed.offLoadings.map(({ epoch }) => epoch));
  const entryOf = ({ plans }: Burn): ListedPlanBurn | undefined =>
    plans && listed.planned.find(({ tag }) => plans.includes(tag));
  const stays = (burn: Burn): boolean => {
    const [entry, isMet] = [entryOf(burn), contains(listed, burn.epoch)];
    if (entry) return entry.burn !== undefined && !(listed.afresh && isMet) && !wasPutOff(burn, entry.burn, span);
    return !isOffLoading(burn) || !isMet || (!listed.afresh && epochs.has(burn.epoch));
  };
  const [flown, pending] = [hadFlown.filter(stays), hadPending.filter((burn) => !isOffLoading(burn) && !entryOf(burn))];
  const carried = [...flown, ...pending];
  for (const burn of [...listed.offLoadings, ...listed.planned.flatMap((each) => each.burn ?? [])])
    if (!carried.some((other) => standsFor(other, burn))) (burn.epoch < span.stop ? flown : pending).push(burn);

  // The mass is that at the end of the span. The one at its start is to stay as it was, but for a plan that it counted wrongly.
  const counts = (burn: Burn): boolean =>
    contains(span, burn.epoch) || (entryOf(burn) !== undefined && hadFlown.some((other) => standsFor(other, burn)));
  const usedIn = (burns: readonly Burn[]): number =>
    burns.reduce((sum, burn) => sum + (counts(burn) ? burn.deltaMassKg : 0), 0);
  const { massKg } = orbit.vehicle;
  const vehicle = { ...orbit.vehicle, massKg: massKg && massKg + (usedIn(flown) - usedIn(hadFlown)) };
  return { orbit: { ...orbit, flown, pending, vehicle }, warnings: notesOn(orbit, all, listed, sky) };
}
