import type { Propellant, PropellantRecord } from '@alidade/api';
import type { Instant } from '@alidade/astro';
import { isInForce, readOffLoadingList, readPlanBook, wasFlown } from '@alidade/inputs';
import type { BookedBurn, PlanBook } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform/compute';
import type { ConfigurationRow } from '@alidade/store';
import type { Burn } from '@alidade/trajectory';

export interface StoredPropellant extends PropellantRecord {
  /** The newest event when it was recorded. */
  readonly asOfEvent: number;
}

const usedKg = (changes: readonly number[]): number => changes.reduce((sum, change) => sum - change, 0);
const bookedKg = ({ outcome, burn }: BookedBurn): number => outcome.reconstruction?.deltaMassKg ?? burn.deltaMassKg;

/** A record with a time shows the burns before that. One without shows those that were known to be past when it was made. */
async function shownBy(
  { validFrom, document, name, createdAt }: ConfigurationRow<StoredPropellant>,
  snapshot: Snapshot,
): Promise<(burn: Burn) => boolean> {
  if (validFrom !== undefined) return ({ epoch }) => epoch < validFrom;
  const { burns } = await readPlanBook(snapshot, name, BigInt(document.asOfEvent));
  // One that was taken for missed may turn out to have been flown, and the gauge has then shown it.
  const reported = burns
    .filter(({ outcome }) => wasFlown(outcome) || outcome.state === 'missed')
    .map(({ burn }) => burn);
  const madeAt = snapshot.time(createdAt.toISOString(), 'createdAt');
  const listed = await readOffLoadingList(snapshot, name, BigInt(document.asOfEvent));
  const keyOf = ({ plans, epoch }: Burn): string | Instant => plans?.[0] ?? epoch;
  const past = new Set(
    [...reported, ...listed.map(({ burn }) => burn).filter(({ epoch }) => epoch < madeAt)].map(keyOf),
  );
  return (burn) => past.has(keyOf(burn));
}

/** From the record that holds last. Undefined if there is none. */
export async function propellantLeft(
  snapshot: Snapshot,
  spacecraft: string,
  book: PlanBook,
): Promise<Propellant | undefined> {
  const record = (await snapshot.timeline<StoredPropellant>('propellant', spacecraft)).at(-1)?.value;
  if (!record) return undefined;
  const isShown = await shownBy(record, snapshot);
  const since = book.burns.filter(({ outcome, burn }) => isInForce(outcome) && !isShown(burn));
  const offLoadings = (await readOffLoadingList(snapshot, spacecraft)).filter(({ burn }) => !isShown(burn));
  const recordedKg = record.document.propellantKg;
  const used = usedKg(since.filter(({ outcome }) => wasFlown(outcome)).map(bookedKg));
  const committedKg =
    usedKg(since.filter(({ outcome }) => !wasFlown(outcome)).map(bookedKg)) +
    usedKg(offLoadings.map(({ burn }) => burn.deltaMassKg));
  const propellantKg = recordedKg - used;
  return { propellantKg, recordedKg, usedKg: used, committedKg, availableKg: propellantKg - committedKg };
}
