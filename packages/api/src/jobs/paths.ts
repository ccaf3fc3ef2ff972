// Places within a job's input or result.

export const isComposite = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

export const isIndex = (step: string): boolean => /^(?:0|[1-9]\d*)$/.test(step);

/** Undefined if there is none. Only a record's own fields and a list's items count. */
export function valueAtPath(value: unknown, [step, ...rest]: readonly string[]): unknown {
  const has = isComposite(value) && Object.hasOwn(value, step) && (!Array.isArray(value) || isIndex(step));
  if (!has) return undefined;
  return rest.length > 0 ? valueAtPath(value[step], rest) : value[step];
}
