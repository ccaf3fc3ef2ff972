import { ALERT_SEVERITIES, routes } from '@alidade/api';
import type { AlertKind, OrbitSummary, PlannedBurn, Spacecraft, SpacecraftStatus } from '@alidade/api';
import { compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { readPlanBook } from '@alidade/inputs';
import { getVersion } from '@alidade/platform';
import type { Platform, Router, Snapshot } from '@alidade/platform';
import { configurations, fleet } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';

const MOST_JOBS = 5;

type BurnView = SpacecraftStatus['nextBurn'];

const burnView = (plan: string, burn: number, { ignition, magnitudeMps }: PlannedBurn): BurnView => ({
  ...{ plan, burn, ignition, magnitudeMps },
});

async function nextBurn(snapshot: Snapshot, spacecraft: string, at: Instant): Promise<BurnView> {
  const next = (await readPlanBook(snapshot, spacecraft)).burns
    .filter(({ outcome, planned }) => outcome.state === 'approved' && snapshot.time(planned.cutoff, 'cutoff') >= at)
    .sort((a, b) => compareInstants(a.burn.epoch, b.burn.epoch))
    .at(0);
  return next ? burnView(next.plan, next.number, next.planned) : null;
}

async function statuses(
  snapshot: Snapshot,
  spacecraft: readonly ConfigurationRow<Spacecraft>[],
  atText?: string,
): Promise<SpacecraftStatus[]> {
  const { db, utc } = snapshot;
  const at = snapshot.time(atText, 'at') ?? snapshot.fromClock();
  const names = spacecraft.map(({ name }) => name);
  // One after the other, so that a wall of consoles does not take every connection.
  const orbits = await fleet.currentOrbits(db, names);
  const drafts = await fleet.newestDrafts<PlannedBurn>(db, names);
  const tracking = await fleet.trackingEnds(db, names, snapshot.asOf);
  const pointing = await fleet.newestPointing(db, names);
  const jobs = await fleet.activeJobs(db, names, MOST_JOBS);
  const ruled = await fleet.withRules(db, names);
  const holds = await fleet.holds(db, names);
  const alerts = await fleet.activeAlerts<AlertKind>(db, names);
  const burns = new Map<string, BurnView>();
  for (const { spacecraft: name } of await fleet.withApprovedPlans(db, names))
    burns.set(name, await nextBurn(snapshot, name, at));

  return spacecraft.map(({ name, document }) => {
    const isOwn = (row: { spacecraft: string }): boolean => row.spacecraft === name;
    const [orbit, draft, tracked, pointed] = [
      orbits.find(isOwn),
      drafts.find(isOwn),
      tracking.find(isOwn),
      pointing.find(isOwn),
    ];
    const [active, hold] = [jobs.filter(isOwn), holds.find(isOwn)];
    const determined = snapshot.time(orbit?.predictedFrom, 'predictedFrom');
    return {
      name,
      description: document.description ?? null,
      at: utc(at),
      currentOrbit: orbit
        ? {
            ...{ orbit: orbit.id, version: orbit.version, source: orbit.source as OrbitSummary['source'] },
            ...{ start: utc(orbit.start), stop: utc(orbit.stop), determinedUntil: utc(determined ?? orbit.stop) },
            ageS: secondsBetween(determined ?? orbit.stop, at),
          }
        : null,
      nextBurn: burns.get(name) ?? null,
      draftBurn:
        draft && snapshot.time(draft.firstBurn.ignition, 'ignition') > at
          ? burnView(draft.id, 1, draft.firstBurn)
          : null,
      trackingUntil: tracked ? utc(tracked.stop) : null,
      newestPointing: pointed ? { product: pointed.id, start: utc(pointed.start), stop: utc(pointed.stop) } : null,
      hasRules: ruled.some(isOwn),
      hold: hold ? { reason: hold.reason ?? null, by: hold.by, at: hold.at.toISOString() } : null,
      alerts: alerts.filter(isOwn).map(({ kind, active, open, start, stop }) => ({
        ...{ kind, severity: ALERT_SEVERITIES[kind], active, open },
        start: start === undefined ? null : utc(start),
        stop: stop === undefined ? null : utc(stop),
      })),
      queuedJobs: active.at(0)?.queued ?? 0,
      runningJobs: active.at(0)?.running ?? 0,
      jobs: active.map(({ id, type, state, progress }) => ({ id, type, state, progress })),
    };
  });
}

export function fleetRoutes(router: Router, { db }: Platform): void {
  router.on(routes.getFleet, async ({ query, spacecraft, snapshot }) => {
    const { items, next } = await configurations.list<Spacecraft>(db, 'spacecraft', query, spacecraft);
    return { items: await statuses(await snapshot(), items, query.at), next };
  });

  router.on(routes.getSpacecraftStatus, async ({ params, query, snapshot }) => {
    const row = await getVersion<Spacecraft>(db, 'spacecraft', params.sc);
    return (await statuses(await snapshot(), [row], query.at))[0];
  });
}
