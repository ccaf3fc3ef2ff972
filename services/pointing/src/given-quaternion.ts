import { errorInField } from '@alidade/errors';
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';

/** Enough for a quaternion that was typed with four decimals. */
const UNIT_TOLERANCE = 1e-3;

/** Normalises a quaternion from a request, and refuses one that is more than rounded. */
export function givenQuaternion(q: Quaternion, field: string): Quaternion {
  const length = quat.norm(q);
  if (Math.abs(length - 1) <= UNIT_TOLERANCE) return quat.normalise(q);
  throw errorInField(field, `its length must be 1, but is ${length.toPrecision(6)}`);
}
