import { randomUUID } from 'node:crypto';
import { DEFAULT_PREDICTION_DAYS, orbitAccept } from '@alidade/api';
import type { Spacecraft } from '@alidade/api';
import { addSeconds, ALL_TIME, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import {
  attachOrbit,
  attachPieces,
  joinPieces,
  modelOrbit,
  openOrbit,
  orbitDraft,
  parsedOrbit,
  usesEarthOrientation,
} from '@alidade/inputs';
import type { AttachedPieces, StoredPiece } from '@alidade/inputs';
import { DAY, KM, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { clipSegments, predict, segmentAt, segmentState } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';
import { currentPieces } from './pieces.ts';
import { joinedDraft, saveCurrentOrbit } from './save.ts';

/** The solution replaces what there was in its span. Unless a later solution exists, its prediction replaces all that follows. */
function overlay(old: readonly StoredPiece[], solution: StoredPiece, prediction: StoredPiece): StoredPiece[] {
  const before = clipSegments(old, { ...ALL_TIME, stop: solution.start });
  const after = clipSegments(old, { ...ALL_TIME, start: solution.stop });
  return [...before, solution, ...(after.some(({ isSolution }) => isSolution) ? after : [prediction])];
}

/**
 * A new version of a solution holds where the old one did, and so does its prediction. One of another span is laid on
 * top, and the old one ends with it.
 */
function replace(
  old: readonly StoredPiece[],
  replaced: Span & { id: string },
  solution: StoredPiece,
  prediction: StoredPiece,
): StoredPiece[] {
  const last = old.findLastIndex(({ isSolution }) => isSolution);
  const isLast = old[last].id === replaced.id;
  const kept = isLast ? old.slice(0, last + 1) : old;
  if (replaced.start !== solution.start || replaced.stop !== solution.stop) {
    const cut = kept.flatMap((piece) =>
      piece.id === replaced.id ? clipSegments([piece], { ...ALL_TIME, stop: solution.stop }) : piece,
    );
    return overlay(cut, solution, prediction);
  }
  const swapped = kept.map((piece) => (piece.id === replaced.id ? { ...piece, id: solution.id } : piece));
  if (isLast) return [...swapped, prediction];
  const from = 1 + old.findLastIndex(({ id }) => id === replaced.id);
  const to = old.findIndex(({ isSolution }, i) => i >= from && isSolution);
  if (old[from].follows !== replaced.id) return swapped;
  return swapped.toSpliced(from, to - from, { ...prediction, stop: old[to - 1].stop });
}

function distanceAt(time: Instant, orbits: readonly Orbit[], sky: Sky): number | null {
  const positions = orbits
    .flatMap((orbit) => segmentAt(orbit, time) ?? [])
    .map((segment) => vec3.at(segmentState(segment, time, sky)));
  return positions.length === 2 ? vec3.distance(positions[0], positions[1]) / KM : null;
}

/** Burns that the orbit until now had after the solution's end, and that the new one lacks. */
function droppedBurnWarnings(old: Orbit, joined: Orbit, from: Instant, sky: Sky): string[] {
  const kept = new Set([...joined.flown, ...joined.pending].map(({ epoch }) => epoch));
  return [...old.flown, ...old.pending]
    .filter(({ epoch }) => epoch >= from && !kept.has(epoch))
    .map(
      ({ epoch }) =>
        `the burn at ${formatUtc(epoch, sky.leapSeconds)} is no longer in the current orbit, since the solution does not carry it`,
    );
}

export const acceptOrbit = defineJob(orbitAccept, {
  async load(job) {
    const { input } = job;
    const solutionId = await job.snapshot.orbitId(input.orbit, job.spacecraft);
    const solution = await attachOrbit(job, solutionId);
    if (solution.summary.source !== 'solution')
      throw errorInField(
        'orbit',
        'only a solution can be accepted; PUT /v1/spacecraft/{sc}/current-orbit makes any other orbit current',
      );
    const { failedGates } = solution.summary;
    if (failedGates && !input.despiteGates)
      throw errorInField(
        'orbit',
        `${failedGates.join('; ')}. Give despiteGates to accept it all the same`,
        'quality-gate',
      );
    const versions = await job.snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft);
    const spacecraft = job.snapshot.versionAt(versions, solution.stop).document;
    const stop = addSeconds(
      solution.stop,
      DAY * (input.predictionDays ?? spacecraft.predictionDays ?? DEFAULT_PREDICTION_DAYS),
    );

    const { version, pieces: old, notes } = await currentPieces(job);
    const stored: AttachedPieces = { ...(await attachPieces(job, old)), [solutionId]: solution };
    const added = { id: solutionId, start: solution.start, stop: solution.stop, isSolution: true };
    const next = { id: randomUUID(), start: solution.stop, stop, isSolution: false, follows: solutionId };
    const { replaces: id } = input;
    if (id !== undefined && !old.some((piece) => piece.id === id && piece.isSolution))
      throw errorInField('replaces', 'it is not a solution in the current orbit', 'conflict');
    const kept = input.dropLater ? clipSegments(old, { ...ALL_TIME, stop: added.stop }) : old;
    const pieces =
      id !== undefined && kept.some((piece) => piece.id === id)
        ? replace(kept, { ...stored[id], id }, added, next)
        : overlay(kept, added, next);
    const ahead = pieces.find((piece) => piece.id === next.id) ?? next;
    const { input: source } = await modelOrbit(job, solution, solution.stop, ahead.stop);
    return { source, version, notes, stored, old, added, next: ahead, pieces };
  },

  compute({ source, version, notes, stored, old, added, next, pieces }, context) {
    const { sky } = context;
    const { orbit: solution, warnings } = openOrbit(source, context);
    const usage = { usesEarthOrientation: usesEarthOrientation(solution.forceModel) };
    const predicted = pieces.some(({ id }) => id === next.id)
      ? predict(solution, { ...next, addedBurns: [] }, sky, context.progress)
      : undefined;
    const prediction =
      predicted &&
      orbitDraft(
        predicted.orbit,
        'prediction',
        { ...usage, warnings: [...warnings, ...predicted.warnings, ...stored[added.id].inheritedWarnings] },
        sky,
      );

    const orbitOf = (id: string): Orbit =>
      id === next.id && predicted ? predicted.orbit : parsedOrbit(stored[id].blobId, context);
    const joined = joinPieces(pieces, orbitOf);
    const previous = old.length > 0 ? [joinPieces(old, orbitOf)] : [];
    const inherited = pieces
      .toReversed()
      .flatMap(({ id }) => (id === next.id ? (prediction?.summary.warnings ?? []) : stored[id].inheritedWarnings));
    return {
      version,
      prediction: prediction && { id: next.id, draft: prediction },
      draft: joinedDraft(joined, pieces, { ...usage, warnings: inherited }, sky),
      changeKm: {
        atStart: distanceAt(added.start, [...previous, solution], sky),
        atStop: distanceAt(added.stop, [...previous, solution], sky),
      },
      notes: [...notes, ...previous.flatMap((orbit) => droppedBurnWarnings(orbit, joined, added.stop, sky))],
    };
  },

  async save(job, { changeKm, notes, ...current }) {
    const result = await saveCurrentOrbit(job, current);
    return { ...result, changeKm, warnings: [...notes, ...result.warnings] };
  },
});
