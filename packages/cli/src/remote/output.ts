import { once } from 'node:events';
import { CommandError } from '../exit.ts';
import { clearProgress, inert, tell } from '../terminal.ts';
import { outline, Table, valueAt } from './layout.ts';
import { isRecord } from './operands.ts';

export interface OutputOptions {
  readonly json?: boolean;
  readonly pick?: string;
}

const ROWS_AT_ONCE = 1000;

function picked(value: unknown, path: string): string {
  const found = valueAt(value, path);
  if (found === undefined) {
    const outer = path.includes('.') ? valueAt(value, path.replace(/\.[^.]*$/, '')) : value;
    const others = isRecord(outer) ? `, only ${Object.keys(outer).join(', ')}` : '';
    throw new CommandError('failed', `the request has been carried out, but its answer has no ${path}${others}`);
  }
  if (typeof found !== 'string') return inert(JSON.stringify(found));
  return process.stdout.isTTY ? inert(found) : found;
}

async function printLines(lines: readonly string[]): Promise<void> {
  clearProgress();
  if (!process.stdout.write(lines.map((line) => `${line}\n`).join(''))) await once(process.stdout, 'drain');
}

export const isForPerson = ({ json, pick }: OutputOptions): boolean => !json && pick === undefined;

const forProgram = (value: unknown, { pick }: OutputOptions): string =>
  pick === undefined ? inert(JSON.stringify(value)) : picked(value, pick);

/** They go to standard error whatever is printed, so that a script which picks one value does not lose them. */
export function warnOf(answer: unknown, source = ''): void {
  const warnings = valueAt(answer, 'warnings');
  if (Array.isArray(warnings)) for (const warning of warnings) tell(`warning: ${source}${String(warning)}`);
}

/** An answer's fields without its warnings, for a person. */
export const describe = (answer: object, isBrief = true): string[] =>
  outline(Object.fromEntries(Object.entries(answer).filter(([name]) => name !== 'warnings')), isBrief);

export const print = (
  answer: object,
  options: OutputOptions,
  lines = (): string[] => describe(answer),
): Promise<void> => printLines(isForPerson(options) ? lines() : [forProgram(answer, options)]);

export async function printAll(
  items: AsyncIterable<unknown> | Iterable<unknown>,
  columns: readonly string[],
  options: OutputOptions,
  rowsAtOnce = ROWS_AT_ONCE,
): Promise<void> {
  const table = new Table(columns);
  const page: unknown[] = [];
  for await (const item of items) {
    if (!isForPerson(options)) await printLines([forProgram(item, options)]);
    else if (page.push(item) === rowsAtOnce) await printLines(table.lines(page.splice(0)));
  }
  if (isForPerson(options)) await printLines(table.lines(page));
}
