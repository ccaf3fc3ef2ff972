import { findAcquisition } from './acquisition-job.ts';
import { avoidEclipses } from './avoidance-job.ts';
import { designInsertion } from './insertion-job.ts';
import { giveLinearTheory, giveLissajousElements, makeLissajousOrbit } from './lissajous-jobs.ts';
import { surveyOrbit } from './survey-job.ts';
import { designTransfer } from './transfer-job.ts';
import { findLaunchWindow } from './window-job.ts';

export const designJobs = [
  giveLinearTheory,
  giveLissajousElements,
  makeLissajousOrbit,
  designTransfer,
  designInsertion,
  findLaunchWindow,
  surveyOrbit,
  findAcquisition,
  avoidEclipses,
];
