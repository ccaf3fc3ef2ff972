import { attitudeRows, attitudeStretches } from './attitude-tasks.ts';
import { reconstructPointing } from './reconstruct-job.ts';

export const pointingTasks = [reconstructPointing.task, attitudeRows, attitudeStretches];
