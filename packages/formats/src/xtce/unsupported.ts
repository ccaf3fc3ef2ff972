import { AlidadeError, errorAtLine } from '@alidade/errors';

/** Thrown for a valid definition that we cannot decode. It costs the containers that need it, and no others. */
export function unsupported({ line }: { readonly line: number }, feature: string): Error {
  return errorAtLine(line, `${feature} is not supported`, 'unsupported');
}

export const isUnsupported = (error: unknown): error is AlidadeError =>
  error instanceof AlidadeError && error.code === 'unsupported';
