// A spacecraft's attitude: for each time, the best product that has one.
import type { PointingSummary, Provenance } from '@alidade/api';
import { ALL_TIME, hull, intersection, overlaps, secondsBetween, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, GAP_INTERVALS, LINK } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { AlidadeError, quote } from '@alidade/errors';
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { notFound } from '@alidade/platform';
import type { Snapshot } from '@alidade/platform';
import { deletions, pointing } from '@alidade/store';
import { coveredIn, edgeAt, merged } from './product-reader.ts';
import { Vacancies } from './vacancies.ts';

export type Candidate = pointing.GradedProduct<PointingSummary, Provenance>;

export interface Piece extends Span {
  readonly product: Candidate;
  /** In a seam: the two samples between which it lies. The product is then that of the lower grade, or else the earlier. */
  readonly seam?: AttitudeSamples;
  /** Multiplies the quaternions. */
  readonly sign: number;
}

export interface JoinedAttitude {
  /** In order of time. No product reaches what lies between two. */
  readonly pieces: readonly Piece[];
  /** Where there is no attitude. */
  readonly gaps: readonly Span[];
}

type Choice = Omit<Piece, 'sign'> & { readonly isSolved: boolean };

/** Products are sought this far around a span, so that a time gets the same answer whatever span it is asked in. */
const LONGEST_SEAM_S = 600;

export interface Selection {
  readonly spacecraft: string;
  /** Leaves out the lower grade. */
  readonly grade?: pointing.Grade;
}

const gradesOf = ({ grade }: Selection): pointing.Grade[] => (grade === 'final' ? [grade] : ['final', 'quick-look']);

export async function requireSpacecraft(snapshot: Snapshot, spacecraft: string): Promise<void> {
  if ((await snapshot.timeline('spacecraft', spacecraft)).length === 0) throw notFound('spacecraft', spacecraft);
}

async function candidatesIn(snapshot: Snapshot, selection: Selection, span: Span): Promise<Candidate[]> {
  const { spacecraft } = selection;
  await requireSpacecraft(snapshot, spacecraft);
  return pointing.candidates(snapshot.db, spacecraft, span, gradesOf(selection), snapshot.asOf);
}

/** Those that retention has deleted, and that may have served at the snapshot's event. */
async function deletedOf({ db, asOf }: Snapshot, selection: Selection): Promise<deletions.DeletedPointing[]> {
  const all = await deletions.servingAt(db, selection.spacecraft, asOf);
  return all.filter(({ grade }) => gradesOf(selection).includes(grade));
}

export const noProducts = ({ spacecraft, grade }: Selection, when = ''): AlidadeError =>
  new AlidadeError(
    'no-data',
    `${quote(spacecraft)} has no ${grade === 'final' ? 'final ' : ''}pointing product${when}`,
  );

/** From the first product's start to the last one's stop. */
export async function wholeSpan(snapshot: Snapshot, selection: Selection): Promise<Span> {
  const all: Span[] = [
    ...(await candidatesIn(snapshot, selection, ALL_TIME)),
    ...(await deletedOf(snapshot, selection)),
  ];
  if (all.length === 0) throw noProducts(selection);
  return all.reduce(hull);
}

/** Between the end of one product and the start of the next, if that would be no gap within either of them. */
async function seamIn(
  snapshot: Snapshot,
  hole: Span,
  before: Candidate,
  after: Candidate,
): Promise<Choice | undefined> {
  const apartS = secondsBetween(before.stop, after.start);
  if (apartS > LONGEST_SEAM_S) return undefined;
  const ends = [await edgeAt(snapshot, before, before.stop), await edgeAt(snapshot, after, after.start)];
  const intervals = ends.map(({ intervalS }) => intervalS).filter((intervalS) => intervalS > 0);
  const [from, to] = ends.map(({ quaternion }) => quaternion);
  if (!from || !to || intervals.length === 0 || apartS > GAP_INTERVALS * Math.min(...intervals)) return undefined;
  const seam: AttitudeSamples = {
    times: BigInt64Array.of(before.stop, after.start),
    quaternions: Float64Array.of(...from, ...quat.withSignOf(to, from)),
    covariances: Float32Array.from(ends.flatMap(({ variances, cross }) => [...variances, ...cross])),
    flags: Uint16Array.from(ends, ({ flags }) => flags | ATTITUDE_FLAGS.seam),
    links: Uint8Array.of(LINK.continuous, LINK.none),
  };
  const product = before.grade === 'final' && after.grade !== 'final' ? after : before;
  return { ...hole, product, seam, isSolved: true };
}

/**
 * Each grade in turn fills what is still open, and closes its seams before a lower one can. Only then come the gaps that
 * a product interpolates across, and last its rows without values.
 */
async function choose(snapshot: Snapshot, selection: Selection, asked: Span): Promise<Choice[]> {
  const span = widen(asked, LONGEST_SEAM_S);
  const [candidates, deleted] = [await candidatesIn(snapshot, selection, span), await deletedOf(snapshot, selection)];
  const open = new Vacancies<Choice>(span);
  async function fill(products: readonly Candidate[], kind?: 'continuous' | 'bridged'): Promise<void> {
    for (const product of products)
      for (const hole of open.within(product))
        for (const run of kind ? await coveredIn(snapshot, product, hole, kind) : [hole])
          open.take({ ...run, product, isSolved: kind !== undefined });
  }
  for (const grade of ['final', 'quick-look']) {
    for (const product of deleted.filter((each) => each.grade === grade))
      if (open.within(widen(product, LONGEST_SEAM_S)).some((hole) => overlaps(hole, asked)))
        throw new AlidadeError(
          'deleted',
          `the attitude as of the event ${snapshot.asOf} cannot be given again: retention has deleted the product ${product.id}`,
        );
    await fill(
      candidates.filter((product) => product.grade === grade),
      'continuous',
    );
    for (const { hole, before, after } of open.enclosed()) {
      const isSeam = before.stop === before.product.stop && after.start === after.product.start;
      const seam = isSeam && (await seamIn(snapshot, hole, before.product, after.product));
      if (seam) open.take(seam);
    }
  }
  await fill(candidates, 'bridged');
  await fill(candidates);
  return open.taken;
}

/** The first piece keeps its product's sign, and each later one takes that which is nearer to the attitude before it. */
async function withSigns(snapshot: Snapshot, choices: readonly Choice[]): Promise<Piece[]> {
  const quaternionAt = async (
    { product, seam, ...span }: Choice,
    end: 'start' | 'stop',
  ): Promise<Quaternion | undefined> =>
    seam ? quat.at(seam.quaternions, end === 'start' ? 0 : 4) : (await edgeAt(snapshot, product, span[end])).quaternion;
  const pieces: Piece[] = [];
  let [sign, solved]: [number, Choice?] = [1];
  for (const choice of choices) {
    const { start, stop, product, seam, isSolved } = choice;
    if (isSolved && solved && (solved.product !== product || (solved.seam ?? seam))) {
      const [before, after] = [await quaternionAt(solved, 'stop'), await quaternionAt(choice, 'start')];
      if (before && after && quat.dot(before, after) < 0) sign = -sign;
    }
    if (isSolved) solved = choice;
    const last = pieces.at(-1);
    const goesOn = last?.product === product && last.sign === sign && last.stop + 1n === start && !last.seam && !seam;
    if (goesOn) pieces[pieces.length - 1] = { ...last, stop };
    else pieces.push({ start, stop, product, seam, sign });
  }
  return pieces;
}

export async function joinAttitude(snapshot: Snapshot, selection: Selection, span: Span): Promise<JoinedAttitude> {
  const choices = (await choose(snapshot, selection, span))
    .filter((choice) => overlaps(choice, span))
    .map((choice) => ({ ...choice, ...intersection(choice, span) }));
  const unsolved = new Vacancies(span);
  for (const run of merged(choices.filter(({ isSolved }) => isSolved))) unsolved.take(run);
  return { pieces: await withSigns(snapshot, choices), gaps: unsolved.within(span) };
}
