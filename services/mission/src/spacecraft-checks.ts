// What a schema cannot say about a spacecraft's configuration.
import type { Spacecraft } from '@alidade/api';
import { checkForceModel } from './force-model-checks.ts';
import { checkInstruments } from './instrument-checks.ts';
import { checkPropulsion } from './propulsion-checks.ts';
import { checkSensors } from './sensor-checks.ts';
import { checkTrackingMappings } from './tracking-checks.ts';

export function checkSpacecraft(spacecraft: Spacecraft): void {
  checkForceModel(spacecraft.forceModel, 'forceModel');
  checkPropulsion(spacecraft);
  checkTrackingMappings(spacecraft);
  checkSensors(spacecraft);
  checkInstruments(spacecraft);
}
