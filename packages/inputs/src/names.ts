import type { Spacecraft } from '@alidade/api';
import { quote } from '@alidade/errors';

/** Files spell a name in any letter case, and some put it in quotes. */
export const nameKey = (name: string): string =>
  name
    .replace(/^['"‘“]|['"’”]$/g, '')
    .trim()
    .replace(/\s+/g, ' ')
    .toUpperCase();

export function namesOf(name: string, { aliases = [], objectId }: Pick<Spacecraft, 'aliases' | 'objectId'>): string[] {
  return [name, ...aliases, ...(objectId === undefined ? [] : [objectId])];
}

/** A warning for each object in a file that goes by none of the spacecraft's names. Each object comes with all its names. */
export function otherObjectWarnings(
  objects: readonly (readonly string[])[],
  name: string,
  spacecraft: Spacecraft,
): string[] {
  const own = new Set(namesOf(name, spacecraft).map(nameKey));
  return objects
    .filter((names) => names.length > 0 && !names.some((each) => own.has(nameKey(each))))
    .map(
      (names) =>
        `the file is about ${names.map(quote).join(', ')}, which is not a name or alias of ${quote(name)}; it is stored for ${quote(name)} all the same`,
    );
}
