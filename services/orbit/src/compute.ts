import { thinAttitude } from '@alidade/inputs';
import { analyseCovariance } from './covariance-job.ts';
import { acceptOrbit } from './current/accept-job.ts';
import { refreshOrbit } from './current/refresh-job.ts';
import { readFixes } from './determine/gnss.ts';
import { determineOrbit } from './determine/job.ts';
import { residualRows } from './determine/residual-table.ts';
import { ephemerisRows, firstWithoutCovariance, oemRows, planEphemeris, spkFile } from './ephemeris-tasks.ts';
import { findOrbitEvents } from './events-job.ts';
import { orbitState, parseOffLoadings, parseOrbit } from './orbit-tasks.ts';
import { findPasses } from './passes.ts';
import { predictionRows } from './predictions/rows.ts';
import { propagateOrbit } from './propagate-job.ts';
import { fitTle } from './tle-job.ts';
import { countTracking, currentTracking, parseTracking, trackingSegment } from './tracking/tasks.ts';

export const orbitTasks = [
  propagateOrbit.task,
  determineOrbit.task,
  acceptOrbit.task,
  refreshOrbit.task,
  analyseCovariance.task,
  findOrbitEvents.task,
  fitTle.task,
  parseOrbit,
  parseOffLoadings,
  thinAttitude,
  orbitState,
  planEphemeris,
  ephemerisRows,
  oemRows,
  firstWithoutCovariance,
  spkFile,
  predictionRows,
  findPasses,
  currentTracking,
  trackingSegment,
  parseTracking,
  countTracking,
  readFixes,
  residualRows,
];
