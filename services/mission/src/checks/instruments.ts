import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { errorInField, locate } from '@alidade/errors';
import { checkUnitLength } from '@alidade/math';
import { checkDistinct } from './distinct.ts';

export function checkInstruments({ instruments = [] }: Spacecraft): void {
  checkDistinct(instruments, 'instruments');
  instruments.forEach(({ alignments }, i) => {
    const starts = new Map<string, number>();
    alignments.forEach(({ validFrom, instrumentToBody }, k) => {
      const field = `instruments[${i}].alignments[${k}]`;
      const from =
        validFrom === undefined ? undefined : locate(`${field}.validFrom`, () => parseCalendar(validFrom, true));
      const start = from ? `${from.day} ${from.nanosOfDay}` : 'always';
      const earlier = starts.get(start);
      if (earlier !== undefined)
        throw errorInField(
          `${field}.validFrom`,
          `alignments[${earlier}] holds from the same time, so one would never be used`,
        );
      starts.set(start, k);
      checkUnitLength(instrumentToBody, `${field}.instrumentToBody`);
    });
  });
}
