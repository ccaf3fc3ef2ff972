import type { Job, Problem } from './types.ts';

const PREFIX = 'urn:alidade:problem:';

/** The instance refused a request, or failed at it. */
export class ProblemError extends Error {
  override readonly name: string = 'ProblemError';
  readonly problem: Problem;
  readonly status: number;
  /** The stable end of the problem's `type`, such as `not-found`. */
  readonly code: string;

  constructor(problem: Problem) {
    super(problem.detail);
    this.problem = problem;
    this.status = problem.status;
    this.code = problem.type.replace(PREFIX, '');
  }
}

/** A job that was waited for has failed or been cancelled. */
export class JobError extends Error {
  override readonly name: string = 'JobError';
  readonly job: Job;
  /** That of the job's problem, or `cancelled`. */
  readonly code: string;

  constructor(job: Job) {
    const outcome = job.state === 'failed' ? 'failed' : 'was cancelled';
    super(`the job ${job.id} (${job.type}) ${outcome}${job.error ? `: ${job.error.detail}` : ''}`);
    this.job = job;
    this.code = job.error?.type.replace(PREFIX, '') ?? job.state;
  }
}

/** No whole answer came. A request that changes something may or may not have taken effect. */
export class ConnectionError extends Error {
  override readonly name: string = 'ConnectionError';

  constructor(url: string, cause: unknown) {
    let first = cause;
    while (first instanceof Error && first.cause instanceof Error) first = first.cause;
    const { message, code } = first as { message?: string; code?: string };
    super(`no whole answer came from ${url}: ${message || code || 'the connection failed'}`, { cause });
  }
}

/** Whether the instance is down or starting, so that the same request may succeed later. */
export const isUnavailable = (error: unknown): boolean =>
  error instanceof ConnectionError || (error instanceof ProblemError && [502, 503, 504].includes(error.status));

/** A proxy's own error page is no problem document, so one is made for it. */
export function problemOf(body: unknown, { status, statusText }: Response): Problem {
  const { type, detail } = Object(body) as Partial<Problem>;
  if (typeof type === 'string' && typeof detail === 'string') return { ...(body as Problem), status };
  return { type: 'about:blank', title: statusText, status, detail: `the answer was ${status} ${statusText}` };
}
