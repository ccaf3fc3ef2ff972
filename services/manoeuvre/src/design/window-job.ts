import { manoeuvreLaunchWindow } from '@alidade/api';
import type { JobInput, LaunchWindowSummary, Spacecraft } from '@alidade/api';
import { addSeconds, formatDate, formatUtc, instantToUtc, secondsBetween, utcToInstant } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { launchSlots, openRuns, requireSun } from '@alidade/guidance';
import type { LaunchRules, LaunchSlot, SlotGrid } from '@alidade/guidance';
import { modelNewOrbit } from '@alidade/inputs';
import { DAY, DEGREE } from '@alidade/math';
import { defineJob, definePart, describeSky } from '@alidade/platform/compute';
import type { JobContext, Snapshot } from '@alidade/platform/compute';
import { eclipseLimitOf, insertionGoalOf, launcherOf } from './settings.ts';
import { STORED_WINDOW } from './window-map.ts';
import type { WindowDay } from './window-map.ts';

type Input = JobInput<typeof manoeuvreLaunchWindow>;

function rulesOf(input: Input, spacecraft: Spacecraft, dynamics: LaunchRules['dynamics']): LaunchRules {
  const { moonBlinding: band, insertion } = input;
  requireSun(dynamics.forceModel);
  const [earthEclipses, moonEclipses] = [input.earthEclipses, input.moonEclipses].map(
    (rule) => rule && { ...eclipseLimitOf(rule), untilS: rule.untilDay * DAY },
  );
  return {
    ...{ launcher: launcherOf(input.launcher), point: input.librationPoint, dynamics, earthEclipses, moonEclipses },
    flightPrograms: input.flightPrograms,
    moonBlinding: band && {
      fromS: band.fromDay * DAY,
      toS: band.toDay * DAY,
      minAngle: band.minAngleDeg * DEGREE,
      maxAngle: band.maxAngleDeg * DEGREE,
    },
    insertion: insertion && {
      goal: insertionGoalOf(insertion, spacecraft),
      maxEquivalentMps: insertion.maxEquivalentDeltaVMps,
    },
    everyConstraint: input.everyConstraint,
  };
}

function daysOf(input: Input, snapshot: Snapshot): { date: string; midnight: Instant }[] {
  const { leapSeconds } = snapshot;
  const [first, last] = (['firstDate', 'lastDate'] as const).map(
    (field) => instantToUtc(snapshot.time(`${input[field]}T00:00:00Z`, field), leapSeconds).day,
  );
  return Array.from({ length: last - first + 1 }, (_, k) => ({
    date: formatDate(first + k),
    midnight: utcToInstant({ day: first + k, nanosOfDay: 0 }, leapSeconds),
  }));
}

async function loadRules(job: JobContext<unknown>, input: Input, epoch: Instant): Promise<LaunchRules> {
  const { dynamics, spacecraft } = await modelNewOrbit(job, epoch, input.forceModel);
  return rulesOf(input, spacecraft, dynamics);
}

const oneDay = definePart('manoeuvre.launch-window/day', {
  async load(job, { input, hours }: { input: Input; hours: Span }) {
    const grid: SlotGrid = {
      stepS: 60 * input.stepMinutes,
      resolutionS: 60 * input.resolutionMinutes,
      minS: 60 * input.minMinutes,
    };
    return { rules: await loadRules(job, input, hours.start), hours, grid };
  },
  compute: ({ rules, hours, grid }, { sky }): LaunchSlot[] => launchSlots(rules, hours, grid, sky),
});

function describeDay({ date, slots }: WindowDay, minMinutes: number, sky: Sky): LaunchWindowSummary['days'][number] {
  const runs = openRuns(slots).map(({ open, before, after }) => {
    const [opens, closes] = [open[0].liftOff, open[open.length - 1].liftOff];
    const costs = open.flatMap(({ equivalentMps }) => equivalentMps ?? []);
    return {
      opens: formatUtc(opens, sky.leapSeconds),
      closes: formatUtc(closes, sky.leapSeconds),
      minutes: secondsBetween(opens, closes) / 60,
      before: [...(before?.closedBy ?? [])],
      after: [...(after?.closedBy ?? [])],
      ...(costs.length > 0 && {
        leastEquivalentDeltaVMps: Math.min(...costs),
        greatestEquivalentDeltaVMps: Math.max(...costs),
      }),
    };
  });
  const windows = runs.filter(({ minutes }) => minutes >= minMinutes);
  if (windows.length > 0) return { date, windows, closedBy: [] };
  const left = slots.filter(({ closedBy }) => !closedBy.includes('sun-aspect'));
  const reasons = left.length > 0 ? new Set(left.flatMap(({ closedBy }) => closedBy)) : (['sun-aspect'] as const);
  return { date, windows, closedBy: [...reasons, ...(runs.length > 0 ? (['too-short'] as const) : [])] };
}

function seasonsOf(days: LaunchWindowSummary['days']): LaunchWindowSummary['seasons'] {
  const seasons: LaunchWindowSummary['seasons'] = [];
  for (const [i, { date, windows }] of days.entries()) {
    if (windows.length === 0) continue;
    if (i > 0 && days[i - 1].windows.length > 0) seasons[seasons.length - 1].lastDate = date;
    else seasons.push({ firstDate: date, lastDate: date });
  }
  return seasons;
}

export const findLaunchWindow = defineJob(manoeuvreLaunchWindow, {
  parts: [oneDay],

  async load(job) {
    const { input } = job;
    const dates = daysOf(input, job.snapshot);
    const spans = dates.map(({ midnight }) => ({
      start: addSeconds(midnight, 3600 * input.fromHour),
      stop: addSeconds(midnight, 3600 * input.toHour),
    }));
    const { launcher } = await loadRules(job, input, spans[0].start);
    const parts = await job.fanOut(
      oneDay,
      spans.map((hours) => ({ input, hours })),
    );
    const days: WindowDay[] = [];
    for (const [i, part] of parts.entries()) days.push({ ...dates[i], slots: await part.read() });
    const { fromHour, toHour, minMinutes } = input;
    const span = { start: spans[0].start, stop: spans[spans.length - 1].stop };
    return { map: { events: launcher.events.map(({ name }) => name), fromHour, toHour, days }, span, minMinutes };
  },

  compute({ map, span, minMinutes }, { sky }) {
    const days = map.days.map((day) => describeDay(day, minMinutes, sky));
    const slots = map.days.reduce((sum, day) => sum + day.slots.length, 0);
    const summary: LaunchWindowSummary = { seasons: seasonsOf(days), days, slots, ...describeSky(sky, span, true) };
    return { span, summary, content: STORED_WINDOW.pack(map) };
  },

  save: async (job, draft) => ({ launchWindow: await job.addProduct('launch-window', draft), ...draft.summary }),
});
