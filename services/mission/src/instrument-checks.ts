import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { locate } from '@alidade/errors';
import { checkDistinct, checkUnitLength } from './common-checks.ts';

export function checkInstruments({ instruments = [] }: Spacecraft): void {
  checkDistinct(instruments, 'instruments');
  instruments.forEach(({ alignments }, i) =>
    alignments.forEach(({ validFrom, instrumentToBody }, k) => {
      const field = `instruments[${i}].alignments[${k}]`;
      if (validFrom !== undefined) locate(`${field}.validFrom`, () => parseCalendar(validFrom, true));
      checkUnitLength(instrumentToBody, `${field}.instrumentToBody`);
    }),
  );
}
