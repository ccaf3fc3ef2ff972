import { errorInField, quote } from '@alidade/errors';

export function checkDistinct(items: readonly { name: string }[], field: string): void {
  items.forEach(({ name }, i) => {
    if (items.findIndex((other) => other.name === name) < i)
      throw errorInField(`${field}[${i}].name`, `${quote(name)} is used twice`);
  });
}
