import { attitudeRows, attitudeStretches } from './attitude-tasks.ts';
import { parseAttitude } from './attitude-upload.ts';
import { calibrateDistortion } from './calibrate-job.ts';
import { describeCatalogue } from './catalogue-task.ts';
import { reconstructPointing } from './reconstruct-job.ts';
import { outlineTables, tableRows } from './table-tasks.ts';

export const pointingTasks = [
  reconstructPointing.task,
  parseAttitude,
  attitudeRows,
  attitudeStretches,
  calibrateDistortion.task,
  describeCatalogue,
  outlineTables,
  tableRows,
];
