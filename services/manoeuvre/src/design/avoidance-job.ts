import { LATEST_AVOIDANCE_DAYS, manoeuvreEclipseAvoidance } from '@alidade/api';
import { addSeconds, compareInstants, earlier, formatUtc } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import {
  avoidObstacles,
  breaksLimit,
  excursionAt,
  extremesAlong,
  findEclipses,
  findOccultations,
} from '@alidade/guidance';
import { loadSitesAt } from '@alidade/inputs';
import { DAY, DEGREE, vec3 } from '@alidade/math';
import { defineJob } from '@alidade/platform/compute';
import { anchorAt, conditionsOf } from '@alidade/trajectory';
import type { Burn, Segment } from '@alidade/trajectory';
import { commandBurns } from '../plans/commands.ts';
import { draftPlan, loadPlanning, openPlanning, savePlan } from '../plans/index.ts';
import { describeInterval, designedDraft } from './results.ts';
import { eclipseLimitOf } from './settings.ts';

interface Obstacle extends Span {
  readonly type: 'earth-eclipse' | 'moon-eclipse' | 'occultation';
  readonly depth?: number;
  readonly station?: string;
}

export const avoidEclipses = defineJob(manoeuvreEclipseAvoidance, {
  async load(job) {
    const { input, snapshot } = job;
    const [start, stop] = [snapshot.time(input.start, 'start'), snapshot.time(input.stop, 'stop')];
    const latest =
      snapshot.time(input.latest, 'latest') ?? earlier(stop, addSeconds(start, LATEST_AVOIDANCE_DAYS * DAY));
    const sites = await loadSitesAt(snapshot, input.occultationStations ?? [], 'occultationStations', start);
    return { loaded: await loadPlanning(job, input.orbit, start, stop), input, start, latest, stop, sites };
  },

  compute({ loaded, input, start, latest, stop, sites }, context) {
    const { sky } = context;
    const planning = openPlanning(loaded, context);
    const anchor = anchorAt(planning.orbit, start, sky);
    const from = conditionsOf(anchor);
    const limits = { earth: eclipseLimitOf(input.earthEclipses ?? {}), moon: eclipseLimitOf(input.moonEclipses ?? {}) };
    const obstaclesOn = (segments: readonly Segment[]): Obstacle[] =>
      [
        ...(['earth', 'moon'] as const).flatMap((body) =>
          findEclipses(segments, body, sky)
            .filter((eclipse) => breaksLimit(eclipse, limits[body]))
            .map((eclipse): Obstacle => ({ ...eclipse, type: `${body}-eclipse` })),
        ),
        ...sites.flatMap((site) =>
          findOccultations(segments, site, sky).map((span): Obstacle => ({
            ...span,
            type: 'occultation',
            station: site.name,
          })),
        ),
      ].sort((a, b) => compareInstants(a.start, b.start));
    const { maxAngleDeg, maxDeltaVMps, sizeMargin } = input;
    const accepts = (segments: readonly Segment[]): boolean =>
      maxAngleDeg === undefined ||
      extremesAlong(segments, { start, stop }, excursionAt('spacecraft', sky), sky).max.value <= maxAngleDeg * DEGREE;
    const massChangeKg = (burn: Burn): number =>
      commandBurns(from, [burn], planning.settings.propulsion, sky)[0].burn.deltaMassKg;

    const goal = { latest, stop, maxDeltaVMps, sizeMargin, obstaclesOn, accepts, massChangeKg };
    const { obstacles, found } = avoidObstacles(from, goal, sky, context.progress);
    const avoided = obstacles.map(({ type, depth, station, ...span }) => ({
      type,
      ...describeInterval(span, sky),
      depth,
      station,
    }));
    const warnings = [...planning.warnings, ...anchor.warnings];
    if (obstacles.length === 0) return { avoided, warnings };
    if (!found)
      throw new AlidadeError(
        'no-solution',
        `no single burn of up to ${maxDeltaVMps} m/s was found that keeps every limit; without one they are broken ${avoided.length} time(s), first by the ${avoided[0].type} of ${avoided[0].start}`,
      );
    const plan = draftPlan(
      planning,
      { method: 'eclipse-avoidance', burns: [found.burn], details: { avoided } },
      context,
    );
    const burn = { epoch: formatUtc(found.burn.epoch, sky.leapSeconds), deltaVMps: found.burn.deltaVMps };
    return { avoided, warnings, made: { plan, burn, orbit: designedDraft(found.orbit, warnings, sky) } };
  },

  async save(job, { avoided, warnings, made }) {
    if (!made)
      return {
        avoided,
        plan: null,
        checks: [],
        orbit: null,
        epoch: null,
        deltaVMps: vec3.ZERO,
        magnitudeMps: 0,
        warnings,
      };
    const { plan, checks, warnings: all } = await savePlan(job, made.plan);
    const orbit = await job.addProduct('orbit', made.orbit);
    return { avoided, plan, checks, orbit, ...made.burn, magnitudeMps: vec3.norm(made.burn.deltaVMps), warnings: all };
  },
});
