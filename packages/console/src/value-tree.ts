// Any JSON value, such as a job's result, under the API's own field names, which hold the units.
import { div, h } from './dom.ts';
import type { Child } from './dom.ts';
import { counted, figure, NONE } from './format.ts';
import { below, muted, table } from './widgets.ts';

const MOST_ITEMS = 200;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isFlat = (value: unknown): boolean =>
  !isObject(value) && !(Array.isArray(value) && value.some((item) => typeof item === 'object'));

function list(all: readonly unknown[]): Child {
  const items = all.slice(0, MOST_ITEMS);
  const rest = all.length > items.length && below(`And ${all.length - items.length} more, which the API gives.`);
  if (items.length === 0) return muted('none');
  if (items.every((item) => typeof item === 'number')) return [items.map((item) => figure(item, 10)).join(', '), rest];
  if (!items.every(isObject) || !items.every((item) => Object.values(item).every(isFlat)))
    return [items.map((item) => div('item', valueTree(item))), rest];
  const names = [...new Set(items.flatMap(Object.keys))];
  const columns = names.map((name) => [name, (item: Record<string, unknown>) => valueTree(item[name])] as const);
  return [table(items, Object.fromEntries(columns)), rest];
}

function folded(value: unknown): Child {
  if (JSON.stringify(value).length < 400 || isFlat(value)) return valueTree(value);
  const summary = Array.isArray(value)
    ? counted(value.length, 'item')
    : counted(Object.keys(value as object).length, 'field');
  return h('details', {}, h('summary', {}, summary), valueTree(value));
}

export function valueTree(value: unknown): Child {
  if (Array.isArray(value)) return list(value);
  if (typeof value === 'number') return figure(value, 10);
  if (typeof value === 'string' || typeof value === 'boolean') return String(value);
  if (!isObject(value)) return muted(NONE);
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  if (entries.length === 0) return muted('no fields');
  return h(
    'dl',
    { class: 'tree' },
    entries.map(([name, each]) => [h('dt', {}, name), h('dd', {}, folded(each))]),
  );
}
