import { resolve } from 'node:path';
import { packagePath } from '@alidade/platform/compute';

export const referencePath = (...parts: string[]): string =>
  resolve(packagePath(), process.env.ALIDADE_REFERENCE_DATA ?? '../shared/data', ...parts);
