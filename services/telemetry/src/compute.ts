import { indexChunk, parseDefinition } from '@alidade/inputs';
import { decodeParameter, parameterRows } from './parameter-tasks.ts';

export const telemetryTasks = [parseDefinition, indexChunk, decodeParameter, parameterRows];
