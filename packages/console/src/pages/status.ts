// How one spacecraft stands, in the pieces that the fleet and its own page both show.
import type { SpacecraftStatus } from '@alidade/api';
import type { AlidadeClient, Item } from '@alidade/api/client';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { counted, duration, figure, isoOf, relative, secondsOf } from '../format.ts';
import { badge, below, idLink, link, muted, progress, time } from '../widgets.ts';

export type Pass = Item<'/v1/orbits/{id}/passes'>;

const KEPT_MS = 600_000;
export const PASS_DAYS = 2;

/** Finding passes is work for the server, so they are kept for ten minutes, or until the orbit changes. */
export function passFinder(api: AlidadeClient): (status: SpacecraftStatus) => Promise<Pass[] | undefined> {
  const kept = new Map<string, { until: number; passes: Pass[] }>();
  return async ({ currentOrbit, at }) => {
    if (!currentOrbit || at >= currentOrbit.stop) return undefined;
    const id = currentOrbit.orbit;
    let found = kept.get(id);
    if (!found || found.until < Date.now()) {
      const start = at > currentOrbit.start ? at : currentOrbit.start;
      const stop = Math.floor(secondsOf(start)) + PASS_DAYS * 86_400;
      const query = { id, start, stop: stop < secondsOf(currentOrbit.stop) ? isoOf(stop) : currentOrbit.stop };
      found = { until: Date.now() + KEPT_MS, passes: (await api.get('/v1/orbits/{id}/passes', query)).items };
      kept.set(id, found);
    }
    return found.passes.filter(({ stop }) => stop > at);
  };
}

export function nextPass(passes: readonly Pass[] | Error | undefined, at: string): Child {
  if (passes instanceof Error) return [muted('Not known'), below(passes.message)];
  if (!passes) return muted('No orbit');
  const pass = passes.at(0);
  if (!pass) return muted(`None in ${PASS_DAYS} days`);
  if (pass.start > at) return [time(pass.start), below(`${pass.station}, ${relative(pass.start, at)}`)];
  return [badge('running', 'in view'), below(pass.station, pass.sets && `, sets ${relative(pass.stop, at)}`)];
}

export function orbitAge({ currentOrbit: orbit, at }: SpacecraftStatus): Child {
  if (!orbit) return muted('None');
  const age = orbit.ageS < 0 ? `known ${duration(orbit.ageS)} ahead` : `${duration(orbit.ageS)} old`;
  const end =
    orbit.stop < at ? badge('expired', `ended ${relative(orbit.stop, at)}`) : `ends ${relative(orbit.stop, at)}`;
  return [idLink('orbits', orbit.orbit), ` ${age}`, below(end)];
}

export function nextBurn({ nextBurn: approved, draftBurn, at }: SpacecraftStatus): Child {
  const line = (burn: typeof approved, state: string): Child =>
    burn && [
      div('', link(['plans', burn.plan], time(burn.ignition))),
      below(badge(state), ` ${figure(burn.magnitudeMps, 3)} m/s, ${relative(burn.ignition, at)}`),
    ];
  return approved || draftBurn ? [line(approved, 'approved'), line(draftBurn, 'draft')] : muted('None');
}

export const dataAges = ({ trackingUntil, newestPointing, at }: SpacecraftStatus): Child =>
  trackingUntil || newestPointing
    ? [
        trackingUntil && div('', h('span', { title: trackingUntil }, `Tracking ${relative(trackingUntil, at)}`)),
        newestPointing &&
          div('', link(['pointing', newestPointing.product], 'Pointing'), ` ${relative(newestPointing.stop, at)}`),
      ]
    : muted('None');

const GAPS: Readonly<Record<string, string | undefined>> = { 'tracking-gap': 'Tracking', 'telemetry-gap': 'Telemetry' };

/** That nothing is watched must not look as if nothing were wrong. */
const ifNone = ({ hasRules }: SpacecraftStatus): Child => muted(hasRules ? 'None' : 'Not watched');

export function dataGaps(status: SpacecraftStatus): Child {
  const lines = status.alerts.flatMap(({ kind, active, start, stop }) => {
    if (!GAPS[kind] || !start) return [];
    const newest = stop ? duration(secondsOf(stop) - secondsOf(start)) : 'silent';
    return [
      div('', link(['alerts'], GAPS[kind], { spacecraft: status.name, kind }), ` ${newest}`),
      below('from ', time(start), active > 1 && div('', `and ${active - 1} before`)),
    ];
  });
  return lines.length > 0 ? lines : ifNone(status);
}

export function alertCounts(status: SpacecraftStatus): Child {
  const { alerts, name } = status;
  const sum = (count: (alert: (typeof alerts)[number]) => number): number =>
    alerts.reduce((total, alert) => total + count(alert), 0);
  const open = (severity: string): number => sum((alert) => (alert.severity === severity ? alert.open : 0));
  const [critical, warning, seen] = [open('critical'), open('warning'), sum((alert) => alert.active - alert.open)];
  if (alerts.length === 0) return ifNone(status);
  const counts = [
    critical > 0 && badge('critical', `${critical} critical`),
    warning > 0 && badge('warning', counted(warning, 'warning')),
    seen > 0 && badge('acknowledged', `${seen} acknowledged`),
  ];
  return counts.map((count) => count && div('', link(['alerts'], count, { spacecraft: name })));
}

export function activeJobs({ jobs, queuedJobs, runningJobs, name }: SpacecraftStatus): Child {
  if (jobs.length === 0) return muted('Idle');
  const more = queuedJobs + runningJobs - jobs.length;
  return [
    jobs.map((job) =>
      div('', link(['jobs', job.id], job.type), below(job.state === 'running' ? progress(job.progress) : 'queued')),
    ),
    more > 0 && link(['jobs'], `and ${more} more`, { spacecraft: name }),
  ];
}
