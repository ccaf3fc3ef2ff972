import { assembleBudget } from './budget-job.ts';
import { studyDisturbances } from './disturbance-study-job.ts';
import { planOffLoading } from './off-loading-job.ts';
import { studyStationKeeping } from './station-keeping-study-job.ts';
import { planTransferCorrection } from './transfer-correction-job.ts';
import { studyTransfer } from './transfer-study-job.ts';

export const navigationJobs = [
  planTransferCorrection,
  studyStationKeeping,
  studyTransfer,
  studyDisturbances,
  planOffLoading,
  assembleBudget,
];
