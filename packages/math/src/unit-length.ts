import { errorInField } from '@alidade/errors';

/** Enough for a unit vector or a quaternion that was typed with four decimals. */
const UNIT_TOLERANCE = 1e-3;

/** Refuses a given vector or quaternion whose length is further from 1 than rounding explains. */
export function checkUnitLength(vector: readonly number[], field: string): void {
  const length = Math.hypot(...vector);
  if (Math.abs(length - 1) > UNIT_TOLERANCE)
    throw errorInField(field, `its length must be 1, but is ${length.toPrecision(6)}`);
}
