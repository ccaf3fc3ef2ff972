import { ConnectionError, isUnavailable, JobError, ProblemError } from '@alidade/api/client';
import { AlidadeError } from '@alidade/errors';

export const EXITS = {
  done: [0, 'done'],
  failed: [1, 'any other failure, such as a file that cannot be read or written'],
  usage: [2, 'the command line is wrong'],
  refused: [3, 'the instance refused the request'],
  notFound: [4, 'there is no such thing'],
  denied: [5, 'the token is missing or unknown, or may not do this'],
  jobFailed: [6, 'a job failed or was cancelled, or a rule is blocked or held'],
  unavailable: [7, 'the instance is down or busy: try again later'],
  timedOut: [8, '--timeout has passed, and the job goes on'],
  interrupted: [130, 'stopped by Ctrl-C; a job goes on'],
  pipeClosed: [141, 'the reader of the pipe has gone'],
} as const;
export type Exit = keyof typeof EXITS;

/** A failure that the command itself has found. */
export class CommandError extends Error {
  constructor(
    readonly exit: Exit,
    message: string,
  ) {
    super(message);
  }
}

export function exitOf(error: unknown): Exit {
  if (error instanceof CommandError) return error.exit;
  if (error instanceof JobError) return 'jobFailed';
  if (isUnavailable(error)) return 'unavailable';
  if (!(error instanceof ProblemError) || error.status >= 500) return 'failed';
  const byStatus: Partial<Record<number, Exit>> = { 401: 'denied', 403: 'denied', 404: 'notFound', 429: 'unavailable' };
  return byStatus[error.status] ?? 'refused';
}

/** Ours and the system's errors say what is wrong. Any other is a fault, for which the stack is wanted. */
export const isExpected = (error: unknown): error is Error & { code?: string } =>
  error instanceof CommandError ||
  error instanceof AlidadeError ||
  error instanceof ConnectionError ||
  (error instanceof Error && 'code' in error);
