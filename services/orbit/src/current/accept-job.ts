import { randomUUID } from 'node:crypto';
import { orbitAccept } from '@alidade/api';
import type { CurrentOrbit, Spacecraft } from '@alidade/api';
import { addSeconds, ALL_TIME, formatSpan, formatUtc } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import {
  attachOrbit,
  joinPieces,
  modelOrbit,
  openOrbit,
  orbitDraft,
  parsedOrbit,
  STORED_PIECES,
  usesEarthOrientation,
} from '@alidade/inputs';
import type { StoredOrbit, StoredPiece } from '@alidade/inputs';
import { DAY, KM, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import { clipSegments, predict, segmentAt, segmentState } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';
import { saveOrbit } from '../propagate-job.ts';
import { currentPieces } from './pieces.ts';

const DEFAULT_PREDICTION_DAYS = 7;

/** The solution replaces what there was in its span. Unless a later solution exists, its prediction replaces all that follows. */
function overlay(old: readonly StoredPiece[], solution: StoredPiece, prediction: StoredPiece): StoredPiece[] {
  const before = clipSegments(old, { ...ALL_TIME, stop: solution.start });
  const after = clipSegments(old, { ...ALL_TIME, start: solution.stop });
  return [...before, solution, ...(after.some(({ isSolution }) => isSolution) ? after : [prediction])];
}

function distanceAt(time: Instant, orbits: readonly Orbit[], sky: Sky): number | null {
  const positions = orbits
    .flatMap((orbit) => segmentAt(orbit, time) ?? [])
    .map((segment) => vec3.at(segmentState(segment, time, sky)));
  return positions.length === 2 ? vec3.distance(positions[0], positions[1]) / KM : null;
}

function gapWarnings(pieces: readonly Span[], sky: Sky): string[] {
  return pieces
    .slice(1)
    .flatMap(({ start }, i) =>
      start > pieces[i].stop
        ? [`nothing covers ${formatSpan({ start: pieces[i].stop, stop: start }, sky.leapSeconds)}`]
        : [],
    );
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
    const versions = await job.snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft);
    const spacecraft = job.snapshot.versionAt(versions, solution.stop).document;
    const stop = addSeconds(
      solution.stop,
      DAY * (input.predictionDays ?? spacecraft.predictionDays ?? DEFAULT_PREDICTION_DAYS),
    );
    const { input: source } = await modelOrbit(job, solution, solution.stop, stop);

    const { version, pieces: old, notes } = await currentPieces(job);
    const stored: Record<string, StoredOrbit> = { [solutionId]: solution };
    for (const { id } of old) stored[id] ??= await attachOrbit(job, id);
    const added = { id: solutionId, start: solution.start, stop: solution.stop, isSolution: true };
    const next = { id: randomUUID(), start: solution.stop, stop, isSolution: false, follows: solutionId };
    return { source, version, notes, stored, old, added, next, pieces: overlay(old, added, next) };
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
    const draft = orbitDraft(
      joined,
      'joined',
      { ...usage, warnings: [...gapWarnings(pieces, sky), ...inherited] },
      sky,
      STORED_PIECES.pack(pieces),
    );
    const utc = (time: Instant): string => formatUtc(time, sky.leapSeconds);
    return {
      version,
      prediction: prediction && { id: next.id, draft: prediction },
      draft: {
        ...draft,
        summary: {
          ...draft.summary,
          pieces: pieces.map(({ id, start, stop }) => ({ orbit: id, start: utc(start), stop: utc(stop) })),
        },
      },
      changeKm: {
        atStart: distanceAt(added.start, [...previous, solution], sky),
        atStop: distanceAt(added.stop, [...previous, solution], sky),
      },
      notes: [...notes, ...previous.flatMap((orbit) => droppedBurnWarnings(orbit, joined, added.stop, sky))],
    };
  },

  async save(job, { version, prediction, draft, changeKm, notes }) {
    const { tx, spacecraft: name } = job;
    if ((await configurations.lockNewest(tx, 'current-orbit', name)) !== version)
      throw new AlidadeError('conflict', 'the current orbit has changed since this job was submitted: submit it again');
    if (prediction) await job.addProduct('orbit', prediction.draft, prediction.id);
    const result = await saveOrbit(job, draft);
    configurations.add(tx, {
      kind: 'current-orbit',
      name,
      version: version + 1,
      document: { orbit: result.orbit } satisfies CurrentOrbit,
    });
    return { ...result, version: version + 1, changeKm, warnings: [...notes, ...result.warnings] };
  },
});
