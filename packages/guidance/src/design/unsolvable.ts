import { AlidadeError } from '@alidade/errors';

/** The result of one trial among many, or nothing if that trial has no solution. Every other failure is passed on. */
export function unlessUnsolvable<T>(trial: () => T): T | undefined {
  try {
    return trial();
  } catch (error) {
    const codes = ['no-solution', 'no-convergence', 'propagation-failed'];
    if (error instanceof AlidadeError && codes.includes(error.code)) return undefined;
    throw error;
  }
}
