import { manoeuvreOrbitSurvey } from '@alidade/api';
import type { JobResult } from '@alidade/api';
import { addSeconds, ASTRONOMICAL_UNIT_M, formatUtc, secondsBetween } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { excursionAt, extremesAlong, findEclipses, findOccultations, longestGapS, lookFrom } from '@alidade/guidance';
import { attachOrbitPart, loadSitesAt, openOrbitPart } from '@alidade/inputs';
import { DEGREE, KM, vec3 } from '@alidade/math';
import { defineJob, describeSky } from '@alidade/platform/compute';
import { passesOver, stateIn } from '@alidade/trajectory';
import type { Segment, Site } from '@alidade/trajectory';
import { describeInterval, describeRange } from './results.ts';

type Result = JobResult<typeof manoeuvreOrbitSurvey>;

/** A solar array is colder further out, and so loses less than by the square (Hechler and Yáñez 2006, eq. 3.1). */
const POWER_EXPONENT = -1.7;
const RATE_STEP_S = 900;

const least = (values: readonly number[]): number | null =>
  values.length ? values.reduce((a, b) => Math.min(a, b)) : null;
const greatest = (values: readonly number[]): number | null =>
  values.length ? values.reduce((a, b) => Math.max(a, b)) : null;

function describeEclipses(segments: readonly Segment[], body: 'earth' | 'moon', sky: Sky): Result['moonEclipses'] {
  return findEclipses(segments, body, sky).map(({ depth, ...span }) => {
    const middle = (span.start + span.stop) / 2n;
    const sun = vec3.at(sky.ephemeris.geocentricState('sun', middle));
    const distanceAu = vec3.distance(sun, vec3.at(stateIn(segments, middle, sky))) / ASTRONOMICAL_UNIT_M;
    return { ...describeInterval(span, sky), depth, powerLoss: 1 - distanceAu ** POWER_EXPONENT * (1 - depth) };
  });
}

function describeStation(
  segments: readonly Segment[],
  site: Site,
  passes: Span[],
  span: Span,
  sky: Sky,
): Result['stations'][number] {
  const look = lookFrom(site, span.start, sky);
  const rateAt = (time: bigint): number => look(stateIn(segments, time, sky), time).rangeRateMps;
  const [rates, accelerations]: number[][] = [[], []];
  for (const { start, stop } of passes) {
    const lengthS = secondsBetween(start, stop);
    const steps = Math.ceil(lengthS / RATE_STEP_S);
    const own = Array.from({ length: steps + 1 }, (_, k) => rateAt(addSeconds(start, (k * lengthS) / (steps || 1))));
    rates.push(Math.min(...own), Math.max(...own));
    accelerations.push(Math.max(0, ...own.slice(1).map((rate, k) => (Math.abs(rate - own[k]) * steps) / lengthS)));
  }
  const hoursOf = ({ start, stop }: Span): number => secondsBetween(start, stop) / 3600;
  const whole = passes.filter(({ start, stop }) => start > span.start && stop < span.stop).map(hoursOf);
  return {
    name: site.name,
    passes: passes.map((pass) => describeInterval(pass, sky)),
    shortestPassHours: least(whole),
    longestPassHours: greatest(whole),
    longestGapHours: longestGapS(passes, span) / 3600,
    share: passes.reduce((sum, pass) => sum + hoursOf(pass), 0) / hoursOf(span),
    minRangeRateMps: least(rates),
    maxRangeRateMps: greatest(rates),
    maxRangeAccelerationMps2: greatest(accelerations),
    occultations: findOccultations(segments, site, sky).map((occultation) => describeInterval(occultation, sky)),
  };
}

export const surveyOrbit = defineJob(manoeuvreOrbitSurvey, {
  async load(job) {
    const { input, snapshot } = job;
    const part = await attachOrbitPart(job);
    return { part, sites: await loadSitesAt(snapshot, input.stations ?? [], 'stations', part.span.start) };
  },

  compute({ part, sites }, context): Result {
    const { sky } = context;
    const { span } = part;
    const { segments, warnings: aboutOrbit } = openOrbitPart(part, 'survey', context);
    const gap = [span.start, ...segments.map(({ stop }) => stop)].find(
      (time, i) => time < (segments.at(i)?.start ?? span.stop),
    );
    if (gap !== undefined)
      throw new AlidadeError(
        'outside-span',
        `the orbit has a gap from ${formatUtc(gap, sky.leapSeconds)}: survey the parts one by one`,
      );

    const range = (
      quantity: Parameters<typeof extremesAlong>[2],
      convert: (value: number) => number,
    ): Result['angleDeg'] => describeRange(extremesAlong(segments, span, quantity, sky), convert, sky);
    const passes = sites.map((site) => passesOver(segments, site, sky));
    const { earthOrientation, warnings } = describeSky(sky, span, sites.length > 0);
    return {
      start: formatUtc(span.start, sky.leapSeconds),
      stop: formatUtc(span.stop, sky.leapSeconds),
      distanceKm: range(
        (state) => vec3.norm(vec3.at(state)),
        (m) => m / KM,
      ),
      angleDeg: range(excursionAt('spacecraft', sky), (angle) => angle / DEGREE),
      angleAtEarthDeg: range(excursionAt('earth', sky), (angle) => angle / DEGREE),
      declinationDeg: range(
        (state) => vec3.angle(vec3.at(state), [0, 0, -1]),
        (angle) => angle / DEGREE - 90,
      ),
      earthEclipses: describeEclipses(segments, 'earth', sky),
      moonEclipses: describeEclipses(segments, 'moon', sky),
      stations: sites.map(
        (site, i) => (context.progress(i / sites.length), describeStation(segments, site, passes[i], span, sky)),
      ),
      longestGapHours: sites.length > 0 ? longestGapS(passes.flat(), span) / 3600 : null,
      earthOrientation,
      warnings: [...warnings, ...aboutOrbit],
    };
  },

  save: (_, result) => Promise.resolve(result),
});
