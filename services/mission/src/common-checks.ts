import { errorInField, quote } from '@alidade/errors';

/** Enough for a unit vector that was typed with four decimals. */
const UNIT_TOLERANCE = 1e-3;

export function checkDistinct(items: readonly { name: string }[], field: string): void {
  items.forEach(({ name }, i) => {
    if (items.findIndex((other) => other.name === name) < i)
      throw errorInField(`${field}[${i}].name`, `${quote(name)} is used twice`);
  });
}

export function checkUnitLength(vector: readonly number[], field: string): void {
  const length = Math.hypot(...vector);
  if (Math.abs(length - 1) > UNIT_TOLERANCE)
    throw errorInField(field, `its length must be 1, but is ${length.toPrecision(6)}`);
}
