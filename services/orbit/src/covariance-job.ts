import { DEFAULT_PASS_GAP_S, orbitCovariance } from '@alidade/api';
import type { FinalSigmas, JobInput } from '@alidade/api';
import { contains, formatSpan, hull, nanoseconds, overlaps, secondsBetween } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { attachToFly, loadStations, modelOrbit, openOrbit, siteAt } from '@alidade/inputs';
import { defineJob, describeSky } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import {
  anchorAt,
  angleModel,
  covarianceAnalysis,
  dopplerModel,
  horizonClearance,
  passStarts,
  propagate,
  rangeModel,
  readTrajectory,
} from '@alidade/trajectory';
import type { MeasurementModel, Site } from '@alidade/trajectory';
import { withNoise } from './determine/noise.ts';
import { reportFit } from './determine/report.ts';
import { methodWarnings, solveForOf } from './determine/solve-for.ts';
import { aprioriWarnings } from './determine/warnings.ts';

type PlannedType = NonNullable<JobInput<typeof orbitCovariance>['passes'][number]['types']>[number];

interface Pass extends Span {
  readonly site: Site;
  readonly intervalS: number;
  readonly types: readonly PlannedType[];
}

async function loadPasses({ input, snapshot }: JobContext<JobInput<typeof orbitCovariance>>): Promise<Pass[]> {
  const stations = await loadStations(snapshot);
  const passes = input.passes.map(({ station, intervalS, types = ['range', 'doppler'], ...times }, i) => {
    const [start, stop] = [snapshot.time(times.start, 'start'), snapshot.time(times.stop, 'stop')];
    return { start, stop, intervalS, types, site: siteAt(snapshot, stations, station, `passes[${i}].station`, start) };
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
  return passes;
}

function timesOf({ start, stop, intervalS }: Pass): BigInt64Array {
  const step = nanoseconds(intervalS);
  return new BigInt64Array(Number((stop - start) / step) + 1).map((_, k) => start + BigInt(k) * step);
}

function plannedModels(
  type: PlannedType,
  { site, intervalS, times }: Pass & { readonly times: BigInt64Array },
  troposphere?: boolean,
): MeasurementModel[] {
  const series = { times, values: new Float64Array(times.length), sigma: 1 };
  if (type === 'angles')
    return (['azimuth', 'elevation'] as const).map((angle) =>
      angleModel(site, series, { type: angle, refracts: troposphere }),
    );
  if (type === 'ra-dec')
    return (['right-ascension', 'declination'] as const).map((angle) =>
      angleModel(site, series, { type: angle, frame: 'GCRF', isAstrometric: true }),
    );
  const link = {
    from: type.startsWith('one-way') ? undefined : site,
    to: site,
    taggedAt: 'receive',
    troposphere,
  } as const;
  const count = { startS: -intervalS / 2, stopS: intervalS / 2 };
  return [type.endsWith('range') ? rangeModel(link, series) : dopplerModel(link, series, count)];
}

export const analyseCovariance = defineJob(orbitCovariance, {
  async load(job) {
    const { input, snapshot } = job;
    const [stored, passes] = [await attachToFly(job, input.orbit), await loadPasses(job)];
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
    return {
      source,
      arc,
      passes,
      solveFor,
      method: input.method,
      tracking: spacecraft.tracking ?? {},
      inherited: stored.inheritedWarnings,
    };
  },

  compute({ source, arc, passes, solveFor, method, tracking, inherited }, context) {
    const { sky } = context;
    const { orbit, warnings } = openOrbit(source, context);
    const apriori = anchorAt(orbit, arc.start, sky);
    const [{ trajectory }, state] = [propagate(apriori, arc.stop, sky, { dense: true }), new Float64Array(6)];
    let belowHorizon = 0;
    const tracks = passes.flatMap((pass) => {
      const [planned, clearance] = [timesOf(pass), horizonClearance(pass.site, arc.start, sky)];
      const times = planned.filter(
        (time) => (readTrajectory(trajectory, secondsBetween(arc.start, time), state, 6), clearance(state, time) >= 0),
      );
      belowHorizon += pass.types.length * (planned.length - times.length);
      return times.length > 0 ? [{ ...pass, times, station: pass.site.name }] : [];
    });
    const starts = passStarts(tracks, tracking.passGapS ?? DEFAULT_PASS_GAP_S);
    const models = tracks.flatMap((track) =>
      track.types
        .flatMap((type) => plannedModels(type, track, tracking.troposphere))
        .map((model) => withNoise(model, track.site, tracking, () => starts.get(track.station) ?? track.times)),
    );
    if (models.length === 0) throw new AlidadeError('no-data', 'the spacecraft is below the horizon in every pass');
    if (belowHorizon > 0)
      warnings.push(`${belowHorizon} measurements are left out, as the spacecraft is below the station's horizon`);

    const fit = covarianceAnalysis({ apriori, stop: arc.stop, models, solveFor }, method, sky);
    if ('failure' in fit.outcome) throw fit.outcome.failure;
    warnings.push(...aprioriWarnings(apriori, fit));
    const report = reportFit(
      fit,
      [...warnings, ...methodWarnings(method, orbit.forceModel), ...describeSky(sky, arc, true).warnings, ...inherited],
      sky,
    );
    const { used, aprioriCovarianceUsed, estimates, covariance, correlations, filterSigmas } = report;
    return {
      measurements: used,
      aprioriCovarianceUsed,
      estimates,
      covariance,
      correlations,
      finalSigmas: report.finalSigmas as FinalSigmas,
      filterSigmas,
      warnings: report.warnings,
    };
  },

  save: ({ provenance }, result) => Promise.resolve({ ...result, provenance }),
});
