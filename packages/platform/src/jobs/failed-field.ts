import { JOB_SPECS, Spacecraft, valueAtPath } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import type { JobRow } from '@alidade/store';

/**
 * Makes the field of a job's error a place in the submitted request, under `input.`, or one in the spacecraft's
 * configuration. The code that refuses a value seldom knows which of the two gave it, so it names the bare path. A path
 * that both can have is the input's if the input gives it. One that neither has stays in the message alone.
 */
export function placeField(error: AlidadeError, { type, input }: Pick<JobRow, 'type' | 'input'>): AlidadeError {
  const { field, ...others } = error.extras.members ?? {};
  if (typeof field !== 'string' || field.startsWith('input.')) return error;
  const path = field.split(/[.[\]]+/).filter(Boolean);
  const isConfigured = Object.hasOwn(Spacecraft.properties, path[0]);
  const isTaken = Object.hasOwn(JOB_SPECS.find((spec) => spec.type === type)?.input.properties ?? {}, path[0]);
  // An input's sensors are numbered otherwise than the spacecraft's, so what means them must say `input.sensors`.
  const isInput = isTaken && (!isConfigured || (path[0] !== 'sensors' && valueAtPath(input, path) !== undefined));
  if (isInput) {
    const members = { ...others, field: `input.${field}` };
    return new AlidadeError(error.code, `input.${error.message}`, { ...error.extras, members });
  }
  return isConfigured ? error : new AlidadeError(error.code, error.message, { ...error.extras, members: others });
}
