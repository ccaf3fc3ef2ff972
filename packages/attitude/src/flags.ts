/** The bits of a pointing product's `flags`. They are fixed; 0 is good. */
export const ATTITUDE_FLAGS = {
  /** There is no attitude at this time. */
  noSolution: 1,
  /** Interpolated across a gap in all the sensors. The sigma is unknown. */
  gap: 2,
  /** A gyro is configured but gave nothing here, so the attitude rests on single measurements. */
  noGyro: 4,
  /** Carried by the gyro alone: the nearest accepted measurement is far away. */
  gyroOnly: 8,
  /** A measurement at this time was rejected. */
  rejected: 16,
  /** The filter lost the attitude somewhere in this stretch, and started again after it. The sigma is unknown. */
  lost: 32,
  /** The spacecraft slews, by the gyro's configured threshold. */
  slew: 64,
  /** The measurements here scatter more than their noise explains, so the sigma is too small. */
  poorFit: 128,
  /** The Earth hides some of the Sun's disc, so a Sun sensor is of no use. */
  eclipse: 256,
  /** Interpolated from one product's last sample to the next product's first. */
  seam: 512,
} as const;

export const hasSolution = (flags: number): boolean => !(flags & ATTITUDE_FLAGS.noSolution);

export function flagNames(flags: number): string[] {
  return Object.entries(ATTITUDE_FLAGS)
    .filter(([, bit]) => flags & bit)
    .map(([name]) => name);
}
