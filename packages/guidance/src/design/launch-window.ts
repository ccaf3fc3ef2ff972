// One day of a launch window: its slots, and when it opens and closes.
import { addSeconds, compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { crossings } from '@alidade/math';
import { ascentAspects, ascentMargin, slotJudge } from './launch-slot.ts';
import type { LaunchRules, LaunchSlot } from './launch-slot.ts';

export interface SlotGrid {
  readonly stepS: number;
  /** An opening or a closing between two slots is found to this. */
  readonly resolutionS: number;
  /** They are found more finely where that decides whether a window lasts this long. */
  readonly minS: number;
}

/** The Sun moves no faster than this against axes that are fixed to the Earth, in rad/s. */
const SUN_RATE = 7.4e-5;

const FINEST_S = 30;

const isOpen = ({ closedBy }: LaunchSlot): boolean => closedBy.length === 0;

/** The whole seconds just inside the ascent's limits on the Sun aspect. */
function ascentEdges({ launcher }: LaunchRules, { start, stop }: Span, sky: Sky): Instant[] {
  const margin = (x: number): number => ascentMargin(launcher, ascentAspects(launcher, addSeconds(start, x), sky));
  const [first, last] = [0, secondsBetween(start, stop)].map((x) => ({ x, value: margin(x) }));
  return [...crossings(margin, first, last, { rateBound: SUN_RATE, resolution: 30, tolerance: 1e-3 })].map(
    ({ x, rising }) => addSeconds(start, rising ? Math.ceil(x + 1e-3) : Math.floor(x - 1e-3)),
  );
}

/** From the earlier of an open and a closed slot. The delta-v varies smoothly, and so tells where its limit is reached. */
function nextTrialS(a: LaunchSlot, b: LaunchSlot, limitMps: number, resolutionS: number): number | undefined {
  const widthS = secondsBetween(a.liftOff, b.liftOff);
  const [first = NaN, second = NaN] = [a.equivalentMps, b.equivalentMps];
  if ([...a.closedBy, ...b.closedBy].join() !== 'delta-v') return widthS / 2;
  const limitS = (widthS * (limitMps - first)) / (second - first);
  const fromOpenS = isOpen(a) ? limitS : widthS - limitS;
  if (fromOpenS < resolutionS / 2) return undefined;
  return limitS + (isOpen(a) ? -resolutionS : resolutionS) / 8;
}

/** In order of time: those of the grid that are not next to a limit of the ascent, those at these limits, and those that narrow an opening or a closing down. */
export function launchSlots(
  rules: LaunchRules,
  hours: Span,
  { stepS, minS, ...grid }: SlotGrid,
  sky: Sky,
): LaunchSlot[] {
  const judge = slotJudge(rules, sky);
  const count = Math.ceil(secondsBetween(hours.start, hours.stop) / stepS);
  const times = Array.from({ length: count }, (_, k) => addSeconds(hours.start, k * stepS));
  const edges = ascentEdges(rules, hours, sky);
  const isClear = (time: Instant): boolean => edges.every((edge) => Math.abs(secondsBetween(edge, time)) > stepS / 3);
  const slots = [...new Set([hours.start, ...times.filter(isClear), hours.stop, ...edges])]
    .sort(compareInstants)
    .map(judge);

  const between = (a: LaunchSlot, b: LaunchSlot, resolutionS: number): LaunchSlot[] => {
    const widthS = secondsBetween(a.liftOff, b.liftOff);
    const isExact = [a, b].some(({ closedBy }) => closedBy.includes('sun-aspect'));
    if (isOpen(a) === isOpen(b) || isExact || widthS <= resolutionS) return [];
    const offsetS = nextTrialS(a, b, rules.insertion?.maxEquivalentMps ?? NaN, resolutionS);
    if (offsetS === undefined) return [];
    const middle = judge(addSeconds(a.liftOff, Math.round(offsetS)));
    return [...between(a, middle, resolutionS), middle, ...between(middle, b, resolutionS)];
  };
  const narrowed = (known: LaunchSlot[], resolutionS: number): LaunchSlot[] =>
    known.flatMap((slot, i) => (i === 0 ? [slot] : [...between(known[i - 1], slot, resolutionS), slot]));
  const found = narrowed(slots, grid.resolutionS);
  const isInDoubt = openRuns(found).some(({ open }) => {
    const lackingS = minS - secondsBetween(open[0].liftOff, open[open.length - 1].liftOff);
    return lackingS > 0 && lackingS < 2 * grid.resolutionS;
  });
  return isInDoubt ? narrowed(found, Math.min(grid.resolutionS, FINEST_S)) : found;
}

/** Each run of open slots, with the closed slots on either side of it. */
export function openRuns(
  slots: readonly LaunchSlot[],
): { open: LaunchSlot[]; before?: LaunchSlot; after?: LaunchSlot }[] {
  return slots.flatMap((slot, i) => {
    const before = i > 0 ? slots[i - 1] : undefined;
    if (!isOpen(slot) || (before && isOpen(before))) return [];
    const end = slots.findIndex((other, k) => k > i && !isOpen(other));
    return { open: slots.slice(i, end < 0 ? undefined : end), before, after: end < 0 ? undefined : slots[end] };
  });
}
