import { comparePointing } from './analysis/compare-job.ts';
import { comparisonRows } from './analysis/comparison-rows.ts';
import { analyseTwoVector, solveFix, solveFixes } from './analysis/single-frame-tasks.ts';
import { planSlew } from './analysis/slew-job.ts';
import { alignAtRest, predictAlignmentErrors } from './analysis/stationary-tasks.ts';
import { calibrateDistortion } from './calibration/distortion-job.ts';
import { calibrateGyro } from './calibration/gyro-job.ts';
import { chooseProcessNoise } from './calibration/process-noise-job.ts';
import { outlineCk, writeCk } from './kernels/ck-tasks.ts';
import { chunkCoverage, chunkEdge } from './joined/coverage-tasks.ts';
import { lookupTasks } from './lookup/lookup-tasks.ts';
import { postedTasks } from './lookup/posted-tasks.ts';
import { reviewCatalogue } from './lasers/review-job.ts';
import { aemLines, attitudePoint, attitudeStretches, thinnedAttitudeRows } from './products/attitude-tasks.ts';
import { measureGyroJitter } from './monitoring/jitter-job.ts';
import { measureSpotsNoise } from './monitoring/noise-job.ts';
import { parseAttitude } from './products/attitude-upload.ts';
import { outlineTables, tableRows } from './products/table-tasks.ts';
import { reconstructChunk } from './reconstruction/chunks/chunk-part.ts';
import { reconstructPointing } from './reconstruction/reconstruct-job.ts';
import { describeCatalogue } from './sensors/catalogue-task.ts';
import { simulatePointing } from './simulation/simulate-job.ts';

export const pointingTasks = [
  reconstructPointing.task,
  reconstructChunk.task,
  parseAttitude,
  attitudePoint,
  aemLines,
  thinnedAttitudeRows,
  attitudeStretches,
  chunkCoverage,
  chunkEdge,
  ...lookupTasks,
  ...postedTasks,
  outlineCk,
  writeCk,
  calibrateDistortion.task,
  reviewCatalogue.task,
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
  measureGyroJitter.task,
  measureSpotsNoise.task,
  calibrateGyro.task,
  chooseProcessNoise.task,
  simulatePointing.task,
];
