// Picking the spacecraft from a file that is about several objects.
import { errorAtLine, quote } from '@alidade/errors';

/** Whether an object with these names is the spacecraft. */
export type IsOwn = (names: readonly string[]) => boolean;

/** All the parts if they are about one object, whatever it is called, and else those that go by the spacecraft's names. */
export function partsOfOneObject<T>(
  parts: readonly T[],
  describe: (part: T) => { readonly line: number; readonly names: readonly string[] },
  isOwn: IsOwn,
  warnings: string[],
): T[] {
  const objects = parts.map(describe);
  const keyOf = ({ names }: (typeof objects)[number]): string => names.join().toUpperCase();
  const other = objects.find((each) => keyOf(each) !== keyOf(objects[0]));
  if (!other) return [...parts];
  const own = parts.filter((_, i) => isOwn(objects[i].names));
  if (own.length === 0) {
    const examples = [objects[0], other].map(({ names }) => quote(names.join(', '))).join(' and ');
    throw errorAtLine(
      other.line,
      `the file is about several objects, such as ${examples}, and none goes by the spacecraft's names: make its name an alias, or send its data alone`,
    );
  }
  if (own.length < parts.length) warnings.push(`${parts.length - own.length} part(s) about other objects are left out`);
  return own;
}
