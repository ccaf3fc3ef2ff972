import { transferStudy as spec } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { transferStudy } from '@alidade/guidance';
import { DAY } from '@alidade/math';
import { loadFlight, openFlight } from './flights.ts';
import { goalOf } from './settings.ts';
import { defineStudy } from './study.ts';

export const studyTransfer = defineStudy(spec, {
  batchSize: ({ guidance, correctionDays }) =>
    guidance === 'linear'
      ? Math.ceil(25_000 / (10 + Math.max(...correctionDays)))
      : Math.ceil(50 / correctionDays.length),

  async load(job) {
    const { guidance, correctionDays, targetDay } = job.input;
    const loaded = await loadFlight(job, targetDay ?? correctionDays[correctionDays.length - 1]);
    const at = (day: number): Instant => addSeconds(loaded.span.start, day * DAY);
    const own = {
      corrections: correctionDays.map(at),
      target: targetDay === undefined ? undefined : at(targetDay),
      isLinear: guidance === 'linear',
      goal: { ...goalOf(job.input), along: 'velocity' as const },
    };
    return { own, loaded };
  },

  prepare({ own, loaded }, context) {
    const { flight, warnings } = openFlight(loaded, context);
    return { study: transferStudy({ ...flight, ...own }, context.sky), span: loaded.span, warnings };
  },

  report: (of, { trimMps, measurements }, { correctionDays, method }) => ({
    nominalTrimMps: trimMps,
    measurements,
    totalMps: of('total_mps'),
    corrections: correctionDays.map((day, k) => ({ day, magnitudeMps: of(`correction_${k + 1}_mps`) })),
    ...(method === 'position' && { arrivalMissKm: of('arrival_miss_km'), arrivalMps: of('arrival_mps') }),
  }),
});
