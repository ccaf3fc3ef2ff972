import { randomUUID } from 'node:crypto';
import { CURRENT, orbitRefresh } from '@alidade/api';
import type { OrbitSummary } from '@alidade/api';
import { ALL_TIME } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import {
  attachPiece,
  attachPieces,
  findOutdated,
  joinPieces,
  modelOrbit,
  openOrbit,
  orbitDraft,
  originalVersion,
  parsedOrbit,
  usesEarthOrientation,
} from '@alidade/inputs';
import { defineJob } from '@alidade/platform/compute';
import { clipSegments, predict } from '@alidade/trajectory';
import { currentPieces } from './pieces.ts';
import { joinedDraft, saveCurrentOrbit } from './save.ts';

export const refreshOrbit = defineJob(orbitRefresh, {
  async load(job) {
    const { snapshot, spacecraft } = job;
    const row = await snapshot.product<OrbitSummary>('orbit', CURRENT, spacecraft);
    const [current, outdated] = [await snapshot.currentOrbit(spacecraft), await findOutdated(snapshot, row)];
    if (!current || !outdated) throw new AlidadeError('conflict', 'the current orbit is not out of date');
    const { from } = outdated;
    const kept = clipSegments((await currentPieces(job)).pieces, { ...ALL_TIME, stop: from });
    if (kept.length === 0)
      throw new AlidadeError('unsupported', 'the current orbit is out of date from its very start: set another one');

    const stored = await attachPieces(job, kept);
    const follows = kept[kept.length - 1].id;
    const flown = { ...(await attachPiece(job, follows)), stop: from };
    const next = {
      id: randomUUID(),
      start: from,
      stop: row.stop,
      isSolution: false,
      follows,
    };
    return {
      source: (await modelOrbit(job, flown, from, row.stop)).input,
      ...{ stored, next, pieces: [...kept, next], inherited: flown.inheritedWarnings, ofJoined: row.summary.warnings },
      ...{ version: current.version, refreshes: originalVersion(current) },
    };
  },

  compute({ source, stored, next, pieces, inherited, ofJoined, version, refreshes }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const predicted = predict(orbit, { ...next, addedBurns: [] }, sky, context.progress);
    const notes = {
      usesEarthOrientation: usesEarthOrientation(orbit.forceModel),
      warnings: [...warnings, ...predicted.warnings, ...inherited],
    };
    const joined = joinPieces(pieces, (id) =>
      id === next.id ? predicted.orbit : parsedOrbit(stored[id].blobId, context),
    );
    const prediction = { id: next.id, draft: orbitDraft(predicted.orbit, 'prediction', notes, sky) };
    return {
      version,
      refreshes,
      prediction,
      draft: joinedDraft(joined, pieces, { ...notes, warnings: [...notes.warnings, ...ofJoined] }, sky),
    };
  },

  save: saveCurrentOrbit,
});
