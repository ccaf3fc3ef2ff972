// FITS files of binary tables. Each table is its header, its rows, and padding.
import { printable } from './text.ts';

const [CARD, BLOCK] = [80, 2880];
/** What is left of a card for a string between its quotation marks, and for a comment. */
const [STRING_LENGTH, COMMENT_LENGTH] = [68, 72];

export interface FitsColumn {
  readonly name: string;
  readonly unit?: string;
  /** Doubles, 64-bit integers or characters. */
  readonly form: 'D' | 'K' | 'A';
  /** How many of them are in a cell. */
  readonly repeat: number;
}

/** An array for a column of several numbers. */
export type FitsCell = string | bigint | ArrayLike<number>;
type Value = string | number | boolean;

const padded = (length: number): number => BLOCK * Math.ceil(length / BLOCK);
const cellBytes = ({ form, repeat }: FitsColumn): number => (form === 'A' ? repeat : 8 * repeat);
const rowBytes = (columns: readonly FitsColumn[]): number => columns.reduce((sum, each) => sum + cellBytes(each), 0);

function card(keyword: string, value: Value): string {
  const start = `${keyword.padEnd(8)}= `;
  if (typeof value !== 'string') return start + String(value === true ? 'T' : value || 0).padStart(20);
  let text = '';
  for (const character of printable(value)) {
    const written = character === "'" ? "''" : character;
    if (text.length + written.length > STRING_LENGTH) break;
    text += written;
  }
  return `${start}'${text.padEnd(8)}'`;
}

function header(keywords: readonly (readonly [string, Value])[], comments: readonly string[] = []): Uint8Array {
  const lines = comments.flatMap(
    (comment) => printable(comment).match(new RegExp(`.{1,${COMMENT_LENGTH}}`, 'g')) ?? [],
  );
  const cards = [...keywords.map((entry) => card(...entry)), ...lines.map((line) => `COMMENT ${line}`), 'END'];
  const text = cards.map((each) => each.padEnd(CARD)).join('');
  return new TextEncoder().encode(text.padEnd(padded(text.length)));
}

/** The primary header, which has no data. Values and comments may be users' text. */
export const fitsPrimary = (keywords: Readonly<Record<string, string>>, comments: readonly string[]): Uint8Array =>
  header([['SIMPLE', true], ['BITPIX', 8], ['NAXIS', 0], ['EXTEND', true], ...Object.entries(keywords)], comments);

export function fitsTableHeader(name: string, columns: readonly FitsColumn[], rows: number): Uint8Array {
  const shape = { XTENSION: 'BINTABLE', BITPIX: 8, NAXIS: 2, NAXIS1: rowBytes(columns), NAXIS2: rows };
  return header([
    ...Object.entries({ ...shape, PCOUNT: 0, GCOUNT: 1, TFIELDS: columns.length }),
    ...columns.flatMap(({ name: type, unit, form, repeat }, i) =>
      Object.entries({ TTYPE: type, TFORM: `${repeat}${form}`, ...(unit && { TUNIT: unit }) }).map(
        ([keyword, value]) => [`${keyword}${i + 1}`, value] as const,
      ),
    ),
    ['EXTNAME', name],
  ]);
}

export function fitsRows(columns: readonly FitsColumn[], rows: readonly (readonly FitsCell[])[]): Uint8Array {
  const bytes = new Uint8Array(rows.length * rowBytes(columns));
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (const row of rows) {
    columns.forEach((column, i) => {
      const cell = row[i];
      if (typeof cell === 'string') {
        const text = printable(cell).slice(0, column.repeat);
        for (let k = 0; k < text.length; k++) bytes[at + k] = text.charCodeAt(k);
      } else if (typeof cell === 'bigint') view.setBigInt64(at, cell);
      else {
        for (let k = 0; k < column.repeat; k++) {
          if (column.form === 'K') view.setBigInt64(at + 8 * k, BigInt(cell[k]));
          else view.setFloat64(at + 8 * k, cell[k]);
        }
      }
      at += cellBytes(column);
    });
  }
  return bytes;
}

/** What follows a table's last row. */
export function fitsTableEnd(columns: readonly FitsColumn[], rows: number): Uint8Array {
  const length = rows * rowBytes(columns);
  return new Uint8Array(padded(length) - length);
}
