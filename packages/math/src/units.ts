// Multiply by one of these to get SI units or radians, and divide to come back.
export const DEGREE = Math.PI / 180;
export const ARCSEC = DEGREE / 3600;
export const KM = 1000;
export const DAY = 86400;
export const TURN = 2 * Math.PI;

/** The value congruent to `value` modulo `period` that is nearest to zero. */
export function wrapSigned(value: number, period: number): number {
  return value - period * Math.round(value / period);
}
