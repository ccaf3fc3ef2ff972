import { unlessRefused } from '@alidade/errors';

/** The result of one trial among many, or nothing if that trial has no solution. Every other failure is passed on. */
export const unlessUnsolvable = <T>(trial: () => T): T | undefined =>
  unlessRefused(['no-solution', 'no-convergence', 'propagation-failed'], trial);
