import { correlatePairs, indexChunk, parseClockPairs, parseDefinition } from '@alidade/inputs';
import { geomagneticField } from './geomagnetic-field.ts';
import { decodeParameter, parameterRows } from './parameter-tasks.ts';
import { contradictingLines, parseHdf5Samples, parseSamples } from './sample-tasks.ts';

export const telemetryTasks = [
  parseDefinition,
  parseClockPairs,
  correlatePairs,
  indexChunk,
  decodeParameter,
  parameterRows,
  parseSamples,
  parseHdf5Samples,
  contradictingLines,
  geomagneticField,
];
