import { orbitCovariance } from '@alidade/api';
import type { JobInput } from '@alidade/api';
import { contains, formatSpan, hull, nanoseconds, overlaps, secondsBetween } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { attachOrbit, modelOrbit, openOrbit } from '@alidade/inputs';
import { defineJob, describeSky } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import { anchorAt, covarianceAnalysis, horizonClearance, predict, stateIn } from '@alidade/trajectory';
import type { Site } from '@alidade/trajectory';
import { finalSigmas } from './determine/final-sigmas.ts';
import { solveForOf, twoWayModel } from './determine/models.ts';
import { reportFit } from './determine/report.ts';
import { loadStations, siteOf, stationVersions } from './stations.ts';

const MOST_TIMES = 200_000;

interface Pass extends Span {
  readonly site: Site;
  readonly intervalS: number;
  readonly types: readonly ('range' | 'doppler')[];
}

async function loadPasses({ input, snapshot }: JobContext<JobInput<typeof orbitCovariance>>): Promise<Pass[]> {
  const stations = await loadStations(snapshot);
  const passes = input.passes.map(({ station, intervalS, types = ['range', 'doppler'], ...times }, i) => {
    const [start, stop] = [snapshot.time(times.start, 'start'), snapshot.time(times.stop, 'stop')];
    if (stop < start) throw errorInField(`passes[${i}].stop`, 'it cannot be before the start');
    const versions = stationVersions(stations, station, `passes[${i}].station`);
    const { name, document } = snapshot.versionAt(versions, start);
    return { start, stop, intervalS, types, site: siteOf(name, document) };
  });
  passes.forEach((pass, i) => {
    const clashes = (other: Pass, k: number): boolean =>
      k < i &&
      other.site.name === pass.site.name &&
      overlaps(other, pass) &&
      other.types.some((type) => pass.types.includes(type));
    const twin = passes.findIndex(clashes);
    if (twin >= 0) throw errorInField(`passes[${i}]`, `it overlaps passes[${twin}], so measurements would count twice`);
  });
  if (passes.reduce((sum, { start, stop, intervalS }) => sum + secondsBetween(start, stop) / intervalS, 0) > MOST_TIMES)
    throw errorInField('passes', `they hold more than ${MOST_TIMES} times`, 'too-large');
  return passes;
}

function timesOf({ start, stop, intervalS }: Pass): BigInt64Array {
  const step = nanoseconds(intervalS);
  return new BigInt64Array(Number((stop - start) / step) + 1).map((_, k) => start + BigInt(k) * step);
}

export const analyseCovariance = defineJob(orbitCovariance, {
  async load(job) {
    const { input, snapshot } = job;
    const [stored, passes] = [await attachOrbit(job, input.orbit), await loadPasses(job)];
    const tracked = passes.reduce<Span>(hull, passes[0]);
    const arc = {
      start: snapshot.time(input.start, 'start') ?? (stored.start === stored.stop ? stored.start : tracked.start),
      stop: snapshot.time(input.stop, 'stop') ?? tracked.stop,
    };
    if (arc.start >= arc.stop || !contains(arc, tracked.start) || !contains(arc, tracked.stop))
      throw errorInField(
        'passes',
        `they must lie within an arc of some length, which is ${formatSpan(arc, snapshot.leapSeconds)}`,
      );
    const { input: source, spacecraft } = await modelOrbit(job, stored, arc.start, arc.stop);
    const solveFor = solveForOf(spacecraft, input);
    return { source, arc, passes, solveFor, noise: spacecraft.tracking ?? {}, inherited: stored.inheritedWarnings };
  },

  compute({ source, arc, passes, solveFor, noise, inherited }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const { segments } = predict(orbit, { ...arc, addedBurns: [] }, sky).orbit;
    let belowHorizon = 0;
    const models = passes.flatMap((pass) => {
      const { site, intervalS, types } = pass;
      const [planned, clearance] = [timesOf(pass), horizonClearance(site, arc.start, sky)];
      const times = planned.filter((time) => clearance(stateIn(segments, time, sky), time) >= 0);
      belowHorizon += types.length * (planned.length - times.length);
      const link = { taggedAt: 'receive', times, values: new Float64Array(times.length) } as const;
      const count = { startS: -intervalS / 2, stopS: intervalS / 2 };
      return times.length === 0
        ? []
        : types.map((type) => twoWayModel(type === 'range' ? link : { ...link, count }, site, noise));
    });
    if (models.length === 0) throw new AlidadeError('no-data', 'the spacecraft is below the horizon in every pass');
    if (belowHorizon > 0)
      warnings.push(`${belowHorizon} measurements are left out, as the spacecraft is below the station's horizon`);

    const fit = covarianceAnalysis({ apriori: anchorAt(orbit, arc.start, sky), stop: arc.stop, models, solveFor }, sky);
    if ('failure' in fit.outcome) throw fit.outcome.failure;
    const report = reportFit(fit, [...warnings, ...describeSky(sky, arc, true).warnings, ...inherited], sky);
    const { used, aprioriCovarianceUsed, estimates, covariance, correlations } = report;
    return {
      measurements: used,
      aprioriCovarianceUsed,
      estimates,
      covariance,
      correlations,
      finalSigmas: finalSigmas(fit.outcome, sky),
      warnings: report.warnings,
    };
  },

  save: ({ provenance }, result) => Promise.resolve({ ...result, provenance }),
});
