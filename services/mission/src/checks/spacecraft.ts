// What a schema cannot say about a spacecraft's configuration.
import type { Spacecraft } from '@alidade/api';
import { checkForceModel } from './force-model.ts';
import { checkInstruments } from './instruments.ts';
import { checkPropulsion } from './propulsion.ts';
import { checkSensors } from './sensors.ts';
import { checkTrackingMappings } from './tracking.ts';

export function checkSpacecraft(spacecraft: Spacecraft): void {
  checkForceModel(spacecraft.forceModel, 'forceModel');
  checkPropulsion(spacecraft);
  checkTrackingMappings(spacecraft);
  checkSensors(spacecraft);
  checkInstruments(spacecraft);
}
