import { designInsertion } from './insertion-job.ts';
import { giveLinearTheory, giveLissajousElements, makeLissajousOrbit } from './lissajous-jobs.ts';
import { designTransfer } from './transfer-job.ts';

export const designJobs = [
  giveLinearTheory,
  giveLissajousElements,
  makeLissajousOrbit,
  designTransfer,
  designInsertion,
];

export const designTasks = designJobs.flatMap(({ task, parts = [] }) => [task, ...parts.map((part) => part.task)]);
