import { attitudeRows, attitudeStretches } from './attitude-tasks.ts';
import { parseAttitude } from './attitude-upload.ts';
import { calibrateDistortion } from './calibrate-job.ts';
import { describeCatalogue } from './catalogue-task.ts';
import { comparePointing } from './compare-job.ts';
import { comparisonRows } from './comparison-rows.ts';
import { checkOrbitCovers, instrumentRows } from './instrument-rows.ts';
import { reconstructPointing } from './reconstruct-job.ts';
import { analyseTwoVector, solveFix, solveFixes } from './single-frame-tasks.ts';
import { planSlew } from './slew-job.ts';
import { alignAtRest, predictAlignmentErrors } from './stationary-tasks.ts';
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
  solveFix,
  solveFixes,
  analyseTwoVector,
  alignAtRest,
  predictAlignmentErrors,
  comparePointing.task,
  comparisonRows,
  planSlew.task,
  instrumentRows,
  checkOrbitCovers,
];
