import { stationKeepingStudy as spec } from '@alidade/api';
import { stationKeepingStudy } from '@alidade/guidance';
import { KM } from '@alidade/math';
import { loadFlight, openFlight } from './flights.ts';
import { controlOf } from './settings.ts';
import { defineStudy } from './study.ts';

export const studyStationKeeping = defineStudy(spec, {
  // However short a run is, it searches for a burn.
  batchSize: ({ days, intervalDays }) => Math.ceil(4000 / (Math.max(days, 100) * (1 + 5 / intervalDays))),

  async load(job) {
    const { days, firstBurnDay, minDeltaVMps, predictableKm } = job.input;
    const own = { days, firstBurnDay, minDeltaVMps, predictableM: predictableKm * KM, control: controlOf(job.input) };
    return { own, loaded: await loadFlight(job, days) };
  },

  prepare({ own, loaded }, context) {
    const { flight, warnings } = openFlight(loaded, context);
    return { study: stationKeepingStudy({ ...flight, ...own }, context.sky), span: loaded.span, warnings };
  },

  report: (of, { trimMps, measurements, checkpoints }) => ({
    nominalTrimMps: trimMps,
    measurements,
    totalMps: of('total_mps'),
    perYearMps: of('per_year_mps'),
    largestMps: of('largest_mps'),
    burns: of('burns'),
    predictableDays: of('predictable_days'),
    timeline: checkpoints.map(({ day, knownM, knownMps }) => ({
      day,
      spentMps: of(`day_${day}_spent_mps`),
      deviationKm: of(`day_${day}_deviation_km`),
      positionSigmaKm: knownM / KM,
      velocitySigmaMps: knownMps,
    })),
  }),
});
