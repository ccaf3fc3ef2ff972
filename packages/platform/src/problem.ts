import type { Problem } from '@alidade/api';
import { AlidadeError, ERROR_CATALOGUE } from '@alidade/errors';

/** Whatever was thrown, as one of ours. The message of an unforeseen error is for the log, not for the user. */
export function asAlidadeError(error: unknown): AlidadeError {
  return error instanceof AlidadeError
    ? error
    : new AlidadeError('internal', "an unforeseen error occurred; the server's log has it under this request's id");
}

export function toProblem({ code, message, extras }: AlidadeError, requestId?: string): Problem {
  const { title, status } = ERROR_CATALOGUE[code];
  return { type: `urn:alidade:problem:${code}`, title, status, detail: message, ...extras.members, requestId };
}

/** A list short enough to read: each warning once, and a count in place of a long tail. */
export function shortList(warnings: Iterable<string>, most = 50): string[] {
  const all = [...new Set(warnings)];
  return all.length <= most ? all : [...all.slice(0, most), `and ${all.length - most} more`];
}
