export { LIMITS } from './limits.ts';

interface ErrorKind {
  readonly status: number;
  readonly title: string;
  /** Whether the same request or job may succeed if it is tried again unchanged. */
  readonly retryable?: true;
}

/** Every way in which Alidade refuses or fails. A code is the stable part of a problem document's `type`. */
export const ERROR_CATALOGUE = {
  'invalid-input': { status: 400, title: 'The request is invalid' },
  'invalid-file': { status: 400, title: 'The file is invalid' },
  unauthenticated: { status: 401, title: 'A valid bearer token is needed' },
  forbidden: { status: 403, title: 'The token does not allow this' },
  'not-found': { status: 404, title: 'There is no such thing' },
  stalled: { status: 408, title: 'The rest of the request did not come', retryable: true },
  conflict: { status: 409, title: 'The request conflicts with what is stored' },
  withdrawn: { status: 409, title: 'The upload has been withdrawn' },
  'check-failed': { status: 409, title: 'The plan fails a check' },
  'quality-gate': { status: 409, title: 'The solution failed its quality gates' },
  deleted: { status: 410, title: 'Retention has deleted it' },
  'precondition-failed': { status: 412, title: 'The version has changed' },
  'too-large': { status: 413, title: 'The request or its answer is too large' },
  unsupported: { status: 422, title: 'The input uses a feature that is not supported' },
  'idempotency-key-reused': { status: 422, title: 'The idempotency key belongs to another request' },
  'host-not-allowed': { status: 422, title: 'No admin has allowed webhooks to this host' },
  'missing-configuration': { status: 422, title: 'A needed value has not been configured' },
  'outside-span': { status: 422, title: "The time is outside the product's span" },
  'outside-ephemeris': { status: 422, title: 'The time is outside the planetary ephemeris' },
  'no-clock-correlation': { status: 422, title: 'The on-board clock is not tied to UTC in this span' },
  'no-data': { status: 422, title: 'There is no data to work on' },
  unobservable: { status: 422, title: 'The data does not determine every parameter' },
  'no-convergence': { status: 422, title: 'The iteration did not converge' },
  'poor-fit': { status: 422, title: 'The fit does not explain the measurements' },
  'propagation-failed': { status: 422, title: 'The orbit cannot be propagated' },
  'no-solution': { status: 422, title: 'No manoeuvre reaches the goal' },
  'dependency-failed': { status: 424, title: 'A job that this one waited for did not succeed' },
  'rate-limited': { status: 429, title: 'The token has made too many requests', retryable: true },
  'queue-full': { status: 429, title: 'The spacecraft has too many unfinished jobs', retryable: true },
  internal: { status: 500, title: 'Alidade has a fault' },
  'worker-crashed': { status: 500, title: 'The computing process ended unexpectedly', retryable: true },
  unavailable: { status: 503, title: 'A store is not reachable', retryable: true },
} as const satisfies Record<string, ErrorKind>;

export type ErrorCode = keyof typeof ERROR_CATALOGUE;

export interface ErrorExtras {
  /** Further members of the problem document, such as `line`, `byte` or `field`. JSON only. */
  readonly members?: Readonly<Record<string, unknown>>;
  /** What a computation had when it failed, for the job to keep. Plain data and typed arrays. */
  readonly partial?: unknown;
}

export class AlidadeError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly extras: ErrorExtras = {},
  ) {
    super(message);
    this.name = 'AlidadeError';
  }

  get retryable(): boolean {
    const kind: ErrorKind = ERROR_CATALOGUE[this.code];
    return kind.retryable ?? false;
  }
}

export function errorAtLine(line: number, message: string, code: ErrorCode = 'invalid-file'): AlidadeError {
  return new AlidadeError(code, `line ${line}: ${message}`, { members: { line } });
}

export function errorAtByte(byte: number, message: string, code: ErrorCode = 'invalid-file'): AlidadeError {
  return new AlidadeError(code, `byte ${byte}: ${message}`, { members: { byte } });
}

/** In an array, counted from 0. */
export function errorAtIndex(index: number, message: string, code: ErrorCode = 'invalid-file'): AlidadeError {
  return new AlidadeError(code, `index ${index}: ${message}`, { members: { index } });
}

export function errorInField(field: string, message: string, code: ErrorCode = 'invalid-input'): AlidadeError {
  return new AlidadeError(code, `${field}: ${message}`, { members: { field } });
}

/** Runs `read`, and gives whatever it refuses the place where the value stood: a file's line, or a request's field. */
export function locate<T>(place: number | string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AlidadeError) || error.extras.members) throw error;
    if (typeof place === 'string') throw errorInField(place, error.message, error.code);
    throw errorAtLine(place, error.message, error.code === 'invalid-input' ? 'invalid-file' : error.code);
  }
}

/** The result of an attempt, or nothing if it is refused with one of these codes. Every other failure is passed on. */
export function unlessRefused<T>(codes: readonly ErrorCode[], attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof AlidadeError && codes.includes(error.code)) return undefined;
    throw error;
  }
}

/** A value that a job needs and that has no safe default. `field` is its path in the spacecraft's configuration. */
export function required<T>(value: T | undefined, field: string, purpose: string): T {
  if (value !== undefined) return value;
  throw errorInField(field, `${purpose} needs this value, and nobody gave it`, 'missing-configuration');
}

/** Users' text, shortened and escaped for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}
