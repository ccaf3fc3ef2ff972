import { attitudeRows, attitudeStretches } from './attitude-tasks.ts';
import { parseAttitude } from './attitude-upload.ts';
import { reconstructPointing } from './reconstruct-job.ts';

export const pointingTasks = [reconstructPointing.task, parseAttitude, attitudeRows, attitudeStretches];
