// Answers as a person reads them. All text passes through `inert`.
import { inert } from '../terminal.ts';
import { isRecord } from './operands.ts';
import type { Fields } from './operands.ts';

const BRIEF = { rows: 12, columns: 8 };

/** The value at a path such as `result.burns.0.epoch`. */
export const valueAt = (value: unknown, path: string): unknown =>
  path
    .split('.')
    .reduce((outer, key) => (Object.hasOwn(Object(outer) as object, key) ? (outer as Fields)[key] : undefined), value);

const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null;
const fitsCell = (value: unknown): boolean => isScalar(value) || (Array.isArray(value) && value.every(isScalar));

function cell(value: unknown): string {
  if (value === null || value === undefined) return '-';
  if (Array.isArray(value)) return value.length === 0 ? '-' : value.map(cell).join(', ');
  if (typeof value === 'number') return String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
  if (typeof value !== 'string') return inert(JSON.stringify(value));
  return inert(value.replace(/^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)\.0+Z$/, '$1Z'));
}

/** Its columns widen as rows come, so that a list of any length can be printed a page at a time. */
export class Table {
  private readonly widths: number[];
  private hasHeader = false;

  constructor(private readonly columns: readonly string[]) {
    this.widths = columns.map(() => 0);
  }

  lines(items: readonly unknown[]): string[] {
    const rows = items.map((item) => this.columns.map((column) => cell(valueAt(item, column))));
    if (!this.hasHeader) rows.unshift(this.columns.map((column) => inert(column.replace(/^document\.|\.0\..*/, ''))));
    this.hasHeader = true;
    for (const row of rows) row.forEach((text, i) => (this.widths[i] = Math.max(this.widths[i], text.length)));
    return rows.map((row) =>
      row
        .map((text, i) => text.padEnd(this.widths[i]))
        .join('  ')
        .trimEnd(),
    );
  }
}

/** Nothing for what a brief account leaves out. */
function block(value: object, isBrief: boolean): string[] | undefined {
  const items: unknown[] = Object.values(value);
  if (Array.isArray(value) && items.every((item) => isRecord(item) && Object.values(item).every(fitsCell))) {
    const columns = [...new Set(items.flatMap((item) => Object.keys(item as Fields)))];
    if (isBrief && (items.length > BRIEF.rows || columns.length > BRIEF.columns)) return undefined;
    if (columns.length <= BRIEF.columns && !columns.some((name) => name.includes('.')))
      return new Table(columns).lines(items);
  }
  return isBrief ? undefined : outline(value, false);
}

/** A line for each field. If brief, what is nested and is no short table is only named. */
export function outline(value: object, isBrief: boolean): string[] {
  const entries = Object.entries(value as Fields).map(([name, each]) => [inert(name), each] as const);
  const width = Math.max(0, ...entries.filter(([, each]) => fitsCell(each)).map(([name]) => name.length));
  const leftOut: string[] = [];
  const lines = entries.flatMap(([name, each]) => {
    if (fitsCell(each)) return [`${name.padEnd(width)}  ${cell(each)}`];
    const inner = block(each as object, isBrief);
    if (!inner) leftOut.push(name);
    return inner ? [name, ...inner.map((line) => `  ${line}`)] : [];
  });
  return leftOut.length > 0 ? [...lines, `(--json also has ${leftOut.join(', ')})`] : lines;
}
