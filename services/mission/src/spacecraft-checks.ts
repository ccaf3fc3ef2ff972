// What a schema cannot say about a spacecraft's configuration.
import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import { locate } from '@alidade/errors';
import { checkDistinct } from './common-checks.ts';
import { checkInstruments } from './instrument-checks.ts';
import { checkSensors } from './sensor-checks.ts';

export function checkSpacecraft(spacecraft: Spacecraft): void {
  const { forceModel, thrusters = [] } = spacecraft;
  const epoch = forceModel?.empirical?.epoch;
  if (epoch !== undefined) locate('forceModel.empirical.epoch', () => parseCalendar(epoch, true));
  checkDistinct(thrusters, 'thrusters');
  checkSensors(spacecraft);
  checkInstruments(spacecraft);
}
