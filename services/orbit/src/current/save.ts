// What the jobs that make a new current orbit have in common.
import { isDeepStrictEqual } from 'node:util';
import type { CurrentOrbit, OrbitSummary } from '@alidade/api';
import { formatSpan, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { isInForce, orbitDraft, readPlanBook, STORED_PIECES } from '@alidade/inputs';
import type { StoredPiece } from '@alidade/inputs';
import type { ProductDraft, SaveContext } from '@alidade/platform/compute';
import { configurations, NOW, plans } from '@alidade/store';
import type { Burn, Orbit } from '@alidade/trajectory';
import { saveOrbit } from '../save-orbit.ts';

function gapWarnings(pieces: readonly Span[], sky: Sky): string[] {
  return pieces
    .slice(1)
    .flatMap(({ start }, i) =>
      start > pieces[i].stop
        ? [`nothing covers ${formatSpan({ start: pieces[i].stop, stop: start }, sky.leapSeconds)}`]
        : [],
    );
}

export function joinedDraft(
  joined: Orbit,
  pieces: readonly StoredPiece[],
  notes: Parameters<typeof orbitDraft>[2],
  sky: Sky,
): ProductDraft<OrbitSummary> {
  const warnings = [...gapWarnings(pieces, sky), ...notes.warnings];
  const draft = orbitDraft(joined, 'joined', { ...notes, warnings }, sky, STORED_PIECES.pack(pieces));
  const utc = (time: Instant): string => formatUtc(time, sky.leapSeconds);
  const listed = pieces.map(({ id, start, stop }) => ({ orbit: id, start: utc(start), stop: utc(stop) }));
  return { ...draft, summary: { ...draft.summary, pieces: listed } };
}

export interface NewCurrentOrbit {
  /** The one that it follows. */
  readonly version: number;
  readonly prediction?: { readonly id: string; readonly draft: ProductDraft<OrbitSummary> };
  readonly draft: ProductDraft<OrbitSummary>;
  readonly refreshes?: number;
}

export async function saveCurrentOrbit(
  job: SaveContext<unknown>,
  { version, prediction, draft, refreshes }: NewCurrentOrbit,
): Promise<Awaited<ReturnType<typeof saveOrbit>> & { version: number }> {
  const { tx, snapshot, spacecraft: name } = job;
  const changed = (what: string): AlidadeError =>
    new AlidadeError('conflict', `${what} changed since this job was submitted: submit it again`);
  await plans.lock(tx, name);
  if ((await configurations.lockNewest(tx, 'current-orbit', name)) !== version) throw changed('the current orbit has');
  const inForce = async (asOf: bigint): Promise<Burn[]> =>
    (await readPlanBook(snapshot, name, asOf)).burns
      .filter(({ outcome }) => isInForce(outcome))
      .map(({ burn }) => burn);
  if (!isDeepStrictEqual(await inForce(snapshot.asOf), await inForce(NOW))) throw changed('the approved burns have');

  if (prediction) await job.addProduct('orbit', prediction.draft, prediction.id);
  const result = await saveOrbit(job, draft);
  const document: CurrentOrbit = { orbit: result.orbit, refreshes };
  await configurations.add(tx, { kind: 'current-orbit', name, version: version + 1, document });
  return { ...result, version: version + 1 };
}
