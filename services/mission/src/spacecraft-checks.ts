// What a schema cannot say about a spacecraft's configuration.
import type { Spacecraft } from '@alidade/api';
import { checkDistinct } from './common-checks.ts';
import { checkForceModel } from './force-model-checks.ts';
import { checkInstruments } from './instrument-checks.ts';
import { checkSensors } from './sensor-checks.ts';
import { checkTrackingMappings } from './tracking-checks.ts';

export function checkSpacecraft(spacecraft: Spacecraft): void {
  const { forceModel, thrusters = [] } = spacecraft;
  checkForceModel(forceModel, 'forceModel');
  checkDistinct(thrusters, 'thrusters');
  checkTrackingMappings(spacecraft);
  checkSensors(spacecraft);
  checkInstruments(spacecraft);
}
