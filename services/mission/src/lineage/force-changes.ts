// Whether the burns and the auxiliary data that an integration met are other than they were.
import { isDeepStrictEqual } from 'node:util';
import { ALL_TIME, compareInstants, contains, earlier } from '@alidade/astro';
import { changedOffLoadings, isInForce, knownUntil, readPlanBook, usesEarthOrientation } from '@alidade/inputs';
import { uploads } from '@alidade/store';
import { DEFAULT_FORCE_MODEL, spanOfBurn } from '@alidade/trajectory';
import type { Burn } from '@alidade/trajectory';
import { sourceOrbit } from './inputs.ts';
import type { Change, Making, Product, Records } from './records.ts';

/** For a job that integrates. A plan's own burns do not count against it. */
export async function burnChanges(records: Records, product: Product, making: Making): Promise<Change[]> {
  const { now, spacecraft } = records;
  const source = making.type === 'orbit.determine' ? undefined : await sourceOrbit(records, product, making);
  const known = source && knownUntil(source, now);
  const span = { start: earlier(product.start, known ?? product.start), stop: product.stop };
  // The search for a burn flies on, through whatever is listed after it.
  const looksAhead = product.kind === 'plan' && making.type !== 'manoeuvre.enter';
  const flown = looksAhead ? { ...span, stop: ALL_TIME.stop } : span;
  const others = async (asOf: bigint): Promise<{ burns: Burn[]; scales: number[] }> => {
    const booked = making.input.approvedPlans === false ? [] : (await readPlanBook(now, spacecraft, asOf)).burns;
    const inForce = booked.filter(({ plan, outcome }) => plan !== making.id && isInForce(outcome));
    const earlierOnes = inForce.filter(({ burn }) => burn.epoch < product.start);
    return {
      burns: inForce.map(({ burn }) => burn).filter(({ epoch }) => contains(flown, epoch)),
      scales: earlierOnes.flatMap(({ outcome: { reconstruction: found } }) => (found?.calibrates ? found.scale : [])),
    };
  };
  const [was, is] = [await others(making.asOf), await others(now.asOf)];
  const lackedBy = (list: Burn[]) => (burn: Burn) => !list.some((other) => isDeepStrictEqual(burn, other));
  // A later burn that has been approved since was itself planned on top of this one.
  const added = is.burns.filter(lackedBy(was.burns)).filter(({ epoch }) => epoch <= span.stop);
  const first = [
    ...[...was.burns.filter(lackedBy(is.burns)), ...added].map((burn) => spanOfBurn(burn).start),
    ...(await changedOffLoadings(now, spacecraft, making.asOf)).filter((epoch) => contains(flown, epoch)),
  ]
    .sort(compareInstants)
    .at(0);
  if (first !== undefined) {
    // A fit spreads what it misses over its whole arc.
    const from = looksAhead || making.type === 'orbit.determine' ? undefined : first;
    return [{ cause: 'burns', from, detail: `the burns or off-loadings have changed, the first at ${now.utc(first)}` }];
  }
  return product.kind === 'plan' && !isDeepStrictEqual(was.scales, is.scales)
    ? [{ cause: 'burns', detail: 'a reconstructed burn has calibrated the thrusters anew' }]
    : [];
}

/** Observed values are taken as final, unless their file is withdrawn. */
export async function auxiliaryChanges(
  { now }: Records,
  { summary, provenance }: Product,
  { type }: Making,
): Promise<Change[]> {
  const { gravity, attitude } = summary.forceModel ?? {};
  const isWithdrawn = async (id?: string): Promise<boolean> =>
    id !== undefined && provenance.uploads.includes(id) && (await uploads.find(now.db, id))?.withdrawn === true;
  const [was, is] = [provenance.auxiliary, now.auxiliary];
  const differs = (name: 'earthOrientation' | 'spaceWeather'): boolean =>
    was[name].some((id) => !is[name].includes(id)) ||
    (summary[name] !== 'observed' && is[name].some((id) => !was[name].includes(id)));
  const turnsEarth =
    type === 'orbit.determine' || usesEarthOrientation({ ...DEFAULT_FORCE_MODEL, ...summary.forceModel });
  return [
    summary.earthOrientation && turnsEarth && differs('earthOrientation') ? 'Earth orientation' : [],
    summary.spaceWeather && differs('spaceWeather') ? 'space weather' : [],
    summary.planetaryEphemeris && was.planetaryEphemeris !== is.planetaryEphemeris ? 'planetary ephemeris' : [],
    gravity?.model === 'harmonics' && (await isWithdrawn(gravity.field)) ? 'gravity field' : [],
    (await isWithdrawn(attitude?.product)) ? "plates' attitude" : [],
  ]
    .flat()
    .map((what) => ({ cause: 'auxiliary-data', detail: `the ${what} has changed` }));
}
