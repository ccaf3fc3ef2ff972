import { indexChunk, parseDefinition } from '@alidade/inputs';
import { geomagneticField } from './geomagnetic-field.ts';
import { decodeParameter, parameterRows } from './parameter-tasks.ts';
import { contradictingLines, parseSamples } from './sample-tasks.ts';

export const telemetryTasks = [
  parseDefinition,
  indexChunk,
  decodeParameter,
  parameterRows,
  parseSamples,
  contradictingLines,
  geomagneticField,
];
