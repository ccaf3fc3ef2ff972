// The pages of a packet spreadsheet, saved as CSV and perhaps put end to end: field lists, and an overview of the APIDs.
import { AlidadeError, errorAtLine, quote } from '@alidade/errors';
import { Table } from '../tables/table.ts';
import type { TableRow } from '../tables/table.ts';

/** The headers that each column may have, without letter case, spaces and punctuation. The first that is there counts. */
const COLUMNS = {
  name: ['name', 'mnemonic', 'fieldname', 'parametername', 'parameter', 'field'],
  type: ['datatype', 'type'],
  bits: ['bitlength', 'bits', 'sizeinbits', 'sizebits', 'lengthbits', 'bitsize', 'widthbits', 'datasize'],
  bitOffset: ['bitoffset', 'offsetbits'],
  startByte: ['startbyte', 'byteoffset', 'offsetbytes', 'byte'],
  startBit: ['startbit', 'bit'],
  byteOrder: ['byteorder', 'endianness', 'endian'],
  unit: ['unit', 'units'],
  formula: ['conversionformula', 'formula', 'calibration', 'conversion'],
  scale: ['scale', 'scalefactor'],
  bias: ['addoffset', 'bias'],
  states: ['states', 'enumeration'],
  checksum: ['checksum'],
  description: ['description'],
  packet: ['packet', 'packetshortname', 'packetname'],
  subsystem: ['subsystem'],
  apid: ['apid', 'apiddecimal'],
};
export type ColumnName = keyof typeof COLUMNS;

/** Ignoring one of these could make every value false. */
const WEIGHTY =
  /offset|start|position|scale|factor|gain|slope|intercept|coeff|poly|calib|endian|order|shape|count|size|length|width/;

const keyOf = (cell: string): string => cell.toLowerCase().replace(/[^a-z0-9]/g, '');

export interface Row {
  readonly line: number;
  /** Empty where the sheet lacks the column. */
  text(column: ColumnName): string;
  /** Undefined where the cell is empty. */
  number(column: ColumnName): number | undefined;
  readonly filledCells: number;
}

export interface Sheet {
  readonly isOverview: boolean;
  readonly rows: readonly Row[];
}

interface Header {
  readonly index: number;
  readonly columns: Map<ColumnName, string>;
  readonly others: readonly string[];
}

function headerAt(lines: string[], index: number): Header | undefined {
  if (!/name|mnemonic|parameter|field|packet/i.test(lines[index])) return undefined;
  // A cell of a header may have a line break in it.
  const isOpen = lines[index].split('"').length % 2 === 0 && /[,;\t]/.test(lines[index]);
  const text = isOpen ? `${lines[index]} ${lines[index + 1] ?? ''}` : lines[index];
  const cells = text.split(/[\t;,]/).map((cell) => cell.replaceAll('"', '').trim());
  const columns = new Map<ColumnName, string>();
  for (const [column, keys] of Object.entries(COLUMNS) as [ColumnName, string[]][]) {
    const cell = keys.flatMap((key) => cells.filter((each) => keyOf(each) === key)).at(0);
    if (cell) columns.set(column, cell);
  }
  if (!(columns.has('name') && columns.has('type')) && !(columns.has('packet') && columns.has('apid')))
    return undefined;
  if (isOpen) lines.splice(index, 2, text, '');
  return { index, columns, others: cells.filter((cell) => !Object.values(COLUMNS).flat().includes(keyOf(cell))) };
}

/** The table counts its lines from its header. */
function shifted<T>(lines: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AlidadeError)) throw error;
    const line = error.extras.members?.line;
    if (typeof line !== 'number') throw error;
    throw errorAtLine(line + lines, error.message.replace(/^line \d+: /, ''), error.code);
  }
}

function readSheet(lines: readonly string[], { index, columns, others }: Header): Sheet {
  const isOverview = !columns.has('type');
  const unknown = isOverview ? undefined : others.find((cell) => WEIGHTY.test(keyOf(cell)));
  if (unknown !== undefined)
    throw errorAtLine(
      index + 1,
      `the column ${quote(unknown)} would be ignored: remove it, or say what it holds by calling it bit_length, bit_offset, start_byte, start_bit, byte_order, scale, add_offset or formula`,
    );
  if (keyOf(columns.get('bits') ?? '') === 'datasize' && !columns.has('startBit'))
    throw errorAtLine(index + 1, `${quote(columns.get('bits') ?? '')} could be bits or bytes: call it bit_length`);
  const table = shifted(index, () => new Table(new TextEncoder().encode(lines.join('\n')), [...columns.values()]));
  const rows = table.rows.map(({ line, cells }): Row => {
    // Spreadsheets may leave out the empty cells at a row's end.
    const row: TableRow = {
      line: line + index,
      cells: [...cells, ...Array<string>(others.length + columns.size + 8).fill('')],
    };
    const text = (column: ColumnName): string => table.text(row, columns.get(column) ?? '');
    return {
      line: row.line,
      text,
      number(column) {
        if (/^0x[\da-f]+$/i.test(text(column))) return Number(text(column));
        return text(column) === '' ? undefined : table.number(row, columns.get(column) ?? '');
      },
      filledCells: cells.filter((cell) => cell !== '').length,
    };
  });
  // What stands alone after the last full row is a note, or the next sheet's title.
  const isTotal = (row: Row): boolean => row.text('type') === '' && /^(?:total|sum)\b/i.test(row.text('name'));
  const end = rows.findLastIndex((row) => row.filledCells > 1 && !isTotal(row)) + 1;
  const hasUnits =
    !isOverview && table.rows[0].cells.every((cell) => /^(?:|-|[([][^\d]*[)\]]|bits?|bytes?)$/i.test(cell));
  const inBytes = hasUnits && /byte/i.test(rows[0].text('bits') + rows[0].text('bitOffset'));
  if (inBytes) throw errorAtLine(rows[0].line, 'sizes and bit offsets must be in bits');
  return { isOverview, rows: rows.slice(Number(hasUnits), end) };
}

/** Each begins at a header. */
export function readSheets(text: string): Sheet[] {
  const lines = text.split('\n');
  const headers = lines.flatMap((_, index) => headerAt(lines, index) ?? []);
  return headers.map((header, k) => readSheet(lines.slice(header.index, headers.at(k + 1)?.index), header));
}
