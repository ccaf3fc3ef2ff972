import { bodyState, convertTime, frameRotation, skyCoverage } from './sky-tasks.ts';

export const missionTasks = [bodyState, convertTime, frameRotation, skyCoverage];
