import { digestTracking } from '@alidade/inputs';
import { trackedStretches } from './tracking-tasks.ts';
import { bodyState, convertTime, describeGravityField, frameRotation, skyCoverage } from './sky-tasks.ts';

export const missionTasks = [
  bodyState,
  convertTime,
  describeGravityField,
  frameRotation,
  skyCoverage,
  digestTracking,
  trackedStretches,
];
