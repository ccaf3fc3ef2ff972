import type { Spacecraft } from '@alidade/api';
import { quote } from '@alidade/errors';

const MOST_NAMED = 20;

/** Files spell a name in any letter case, and some put it in quotes. */
export const nameKey = (name: string): string =>
  name
    .replace(/^['"‘“]|['"’”]$/g, '')
    .trim()
    .replace(/\s+/g, ' ')
    .toUpperCase();

export function namesOf(
  name: string,
  {
    aliases = [],
    objectId,
    catalogueNumber,
    naifId,
  }: Pick<Spacecraft, 'aliases' | 'objectId' | 'catalogueNumber' | 'naifId'>,
): string[] {
  return [name, ...aliases, ...[objectId, catalogueNumber, naifId].filter((id) => id !== undefined).map(String)];
}

/** Tells whether an object with the given names is this spacecraft. */
export function isOwnObject(name: string, spacecraft: Spacecraft): (names: readonly string[]) => boolean {
  const own = new Set(namesOf(name, spacecraft).map(nameKey));
  return (names) => names.length === 0 || names.some((each) => own.has(nameKey(each)));
}

/** The names of a file's objects that are not this spacecraft, or undefined if there are none. */
export function otherObjects(
  objects: readonly (readonly string[])[],
  name: string,
  spacecraft: Spacecraft,
): string[] | undefined {
  const isOwn = isOwnObject(name, spacecraft);
  const names = new Set(objects.filter((each) => !isOwn(each)).flat());
  return names.size > 0 ? [...names].slice(0, MOST_NAMED) : undefined;
}

/** A warning for each object in a file that goes by none of the spacecraft's names. Each object comes with all its names. */
export function otherObjectWarnings(
  objects: readonly (readonly string[])[],
  name: string,
  spacecraft: Spacecraft,
): string[] {
  const isOwn = isOwnObject(name, spacecraft);
  return objects
    .filter((names) => !isOwn(names))
    .map(
      (names) =>
        `the file is about ${names.map(quote).join(', ')}, which is not a name or alias of ${quote(name)}; it is stored for ${quote(name)} all the same`,
    );
}
