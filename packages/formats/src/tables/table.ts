// The one reader of CSV and other plain tables.
import { errorAtLine, LIMITS, quote } from '@alidade/errors';
import { CsvError, parse } from 'csv-parse/sync';
import { decodeText, limitCount } from '../text.ts';
import { decimalMarkOf, leavesPointOpen, numberInCell } from './numbers.ts';
import type { DecimalMark } from './numbers.ts';

/** A name in the header, in any letter case, or a place that is counted from 1. */
export type Column = string | number;

export interface TableRow {
  readonly line: number;
  readonly cells: readonly string[];
}

/** The space stands for any run of blanks. A semicolon comes before the comma, which may be a decimal mark. */
const DELIMITERS = ['\t', ';', ',', ' '];
const MOST_TITLE_LINES = 200;
const MISSING = /^(?:|nan|n\/?a|#n\/a|null|none|-+)$/i;
/** A number or a date, but not a unit such as m/s2. */
export const HOLDS_DATA = /^[+-]?[.,]?\d|\d{4}/;

const headerKey = (name: string): string => name.replace(/^#/, '').trim().replace(/\s+/g, ' ').toLowerCase();
const asWords = (key: string): string => key.replace(/[ _()[\]]+/g, ' ').trim();

/** Where the header has a name or, failing that, its words: `Range (km)` for `range_km`. */
function placesOf(header: readonly string[], name: string): number[] {
  const key = headerKey(name).normalize();
  const spell = header.includes(key) ? (each: string) => each : asWords;
  const wanted = spell(key);
  return header.flatMap((each, place) => (spell(each) === wanted ? place : []));
}

/** What a spreadsheet writes in the place of a value. Its row is data, and is refused like any with a bad cell. */
const SHEET_ERROR = /^\s*"?#(?:(?:N\/A|NV|NAME\?|[A-Z/0]{3,10}!)"?\s*(?:$|[\t;, ])|#+"?[\t;,].*\d)/;
export const isComment = (line: string): boolean => /^\s*(?:"?#|```)/.test(line) && !SHEET_ERROR.test(line);
const describe = (column: Column): string => `the column ${typeof column === 'string' ? quote(column) : column}`;

function split(lines: readonly string[], delimiter: string, firstLine: number): TableRow[] {
  const rows: TableRow[] = [];
  const spaced = delimiter === ' ' ? lines.map((line) => line.trim().replace(/\s+/g, ' ')) : lines;
  // Without quotation marks there is nothing to parse, and cutting is many times as fast.
  if (!lines.some((line) => line.includes('"')))
    return spaced.map((line, k) => ({ line: firstLine + k, cells: line.split(delimiter).map((cell) => cell.trim()) }));
  const on_record = (cells: string[], read: { lines: number }): null => {
    rows.push({ line: firstLine + read.lines - 1, cells: cells.map((cell) => cell.trim()) });
    return null;
  };
  try {
    const lenient = { relax_column_count: true, relax_quotes: true, ltrim: delimiter === ',' || delimiter === ';' };
    // The parser makes an error, stack and all, for each row of another width, as an empty one is.
    parse(spaced.join('\n'), { delimiter, record_delimiter: '\n', skip_empty_lines: true, ...lenient, on_record });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const lastRead = rows.at(-1)?.line ?? firstLine - 1;
    const next = lines.findIndex((line, k) => firstLine + k > lastRead && line.trim() !== '');
    throw errorAtLine(firstLine + next, 'a quotation mark is out of place, or is never closed');
  }
  return rows;
}

interface Layout {
  readonly delimiter: string;
  readonly header: readonly string[];
  /** The index of the first line of data. */
  readonly first: number;
}

/** A line that may be a title, in which a quotation mark means nothing. */
const looseCells = (line: string, delimiter: string): string[] =>
  line.split('"').length % 2 === 0 ? [] : [...(split([line], delimiter, 1).at(0)?.cells ?? [])];

function findHeader(lines: readonly string[], names: readonly string[]): Layout {
  let nearest = { line: 1, missing: names };
  // Blanks are tried last, or a title would pass for the header if one of its words were a column's name.
  for (const delimiters of [DELIMITERS.slice(0, -1), DELIMITERS.slice(-1)])
    for (const [index, line] of lines.slice(0, MOST_TITLE_LINES).entries()) {
      for (const delimiter of delimiters) {
        const header = looseCells(line.replace(/^\s*#\s*/, ''), delimiter).map(headerKey);
        const missing = names.filter((name) => placesOf(header, name).length === 0);
        if (missing.length === 0) return { delimiter, header, first: index + 1 };
        if (missing.length < nearest.missing.length) nearest = { line: index + 1, missing };
      }
    }
  throw errorAtLine(nearest.line, `there is no header with the column ${nearest.missing.map(quote).join(', ')}`);
}

/** Without names, the data begins at the first line that is wide enough and in which a chosen cell is a number or a date. */
function findData(lines: readonly string[], places: readonly number[]): Layout {
  const last = lines.findLast((line) => /\d/.test(line) && !isComment(line)) ?? '';
  const delimiter = DELIMITERS.find((each) => last.trim().includes(each)) ?? ' ';
  const first = lines.findIndex((line) => {
    const cells = isComment(line) ? [] : looseCells(line, delimiter);
    return places.filter((place) => /^[+-]?[.,]?\d/.test(cells[place - 1] ?? '')).length >= Math.min(2, places.length);
  });
  return { delimiter, header: [], first: first < 0 ? lines.length : first };
}

/** The rows of a table, without its titles, comments, empty rows and repeated headers. */
export class Table {
  readonly rows: readonly TableRow[];
  private readonly header: readonly string[];
  private readonly headerLine: number;
  private readonly places = new Map<Column, number>();
  private readonly mark: DecimalMark | undefined;

  /** It must have the `required` columns, and at least one row. */
  constructor(bytes: Uint8Array, required: readonly Column[], optional: readonly Column[] = []) {
    const text = decodeText(bytes).trimEnd();
    limitCount(text, '\n', LIMITS.tableRows, 'rows');
    for (const sign of ',;\t') limitCount(text, sign, LIMITS.tableValues, 'cells');
    const lines = text.split('\n');
    const names = required.filter((column) => typeof column === 'string');
    const { delimiter, header, first } =
      names.length > 0
        ? findHeader(lines, names)
        : findData(lines, [...new Set(required.filter((column) => typeof column === 'number'))]);
    [this.header, this.headerLine] = [header, first];
    for (const column of [...required, ...optional]) {
      const [place = -1, ...others] = typeof column === 'number' ? [column - 1] : placesOf(header, column);
      if (others.length > 0) throw errorAtLine(first, `the header has ${describe(column)} twice`);
      if (place >= 0) this.places.set(column, place);
    }
    const data = lines.slice(first).map((line) => (isComment(line) ? '' : line));
    this.rows = split(data, delimiter, first + 1).filter((row) => this.isData(row));
    if (this.rows.length === 0) throw errorAtLine(lines.length, 'the table has no rows');
    this.mark = decimalMarkOf(this.chosenCells());
    // Between semicolons, or beside an unused column with decimal commas, 1.200 may well be a thousand and two hundred.
    if (this.mark === '.' && delimiter !== ',' && leavesPointOpen(this.chosenCells())) {
      const all = this.rows.flatMap(({ cells }) => cells);
      if (decimalMarkOf(all) !== '.' || (delimiter === ';' && leavesPointOpen(all))) this.mark = undefined;
    }
  }

  has = (column: Column): boolean => this.places.has(column);

  /** If an optional column is missing, refuses one that is not used and looks as if it were meant for it. */
  refuseLookalike(column: string, looks: RegExp): void {
    const used = new Set(this.places.values());
    const other = this.header.find((name, place) => !used.has(place) && looks.test(name));
    if (other !== undefined && !this.has(column))
      throw errorAtLine(
        this.headerLine,
        `${describe(other)} would be ignored: if it is meant for ${quote(column)}, call it that`,
      );
  }

  /** Empty for an optional column that the table lacks. */
  text({ line, cells }: TableRow, column: Column): string {
    const place = this.places.get(column);
    if (place === undefined) return '';
    if (place >= cells.length) throw errorAtLine(line, `the row ends before ${describe(column)}`);
    return cells[place];
  }

  /** Whether the cell is empty, or says that it has no value, as with NaN or N/A. */
  isMissing = (row: TableRow, column: Column): boolean => MISSING.test(this.text(row, column));

  number(row: TableRow, column: Column): number {
    this.refuseUnitsOrTotals(row);
    return numberInCell(this.text(row, column), this.mark, row.line, describe(column));
  }

  /** Units are not passed over, as they may differ from those that the columns are read in. */
  refuseUnitsOrTotals(row: TableRow): void {
    const { rows } = this;
    if (rows.length === 1) return;
    if (row === rows[0] && !row.cells.some((cell) => HOLDS_DATA.test(cell)))
      throw errorAtLine(row.line, 'the row has no numbers: if it gives units, check them and remove it');
    if (
      row === rows[rows.length - 1] &&
      HOLDS_DATA.test(rows[0].cells[0]) &&
      /^(?:total|sum|mean|average):?$/i.test(row.cells[0])
    )
      throw errorAtLine(row.line, `the row begins with ${quote(row.cells[0])}: remove totals and means`);
  }

  private isData({ line, cells }: TableRow): boolean {
    const { header } = this;
    const width = cells.findLastIndex((cell) => cell !== '') + 1;
    if (width === 0) return false;
    if (header.length === 0) return true;
    if (width > header.length) {
      throw errorAtLine(
        line,
        `the row has ${width} cells and the header ${header.length}: is there a decimal comma, or a text with the delimiter in it?`,
      );
    }
    return headerKey(cells[0]) !== header[0] || cells.some((cell, i) => headerKey(cell) !== (header[i] ?? ''));
  }

  private *chosenCells(): Generator<string> {
    for (const { cells } of this.rows) for (const place of this.places.values()) yield cells[place] ?? '';
  }
}
