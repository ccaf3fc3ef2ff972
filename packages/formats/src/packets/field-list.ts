// Packet definitions as tables with a row for each field.
import { errorAtLine, errorInField, quote } from '@alidade/errors';
import {
  APID_FIELD,
  beginsWithHeader,
  equals,
  HEADER_ENTRIES,
  isFiller,
  layOut,
  LENGTH_FIELD,
} from '../xtce/container.ts';
import type { Reading } from '../xtce/container.ts';
import { ALWAYS, UNPLACED } from '../xtce/definition.ts';
import type { Amount, Container, Entry, ParameterDefinition } from '../xtce/definition.ts';
import { Layout } from '../xtce/layout.ts';
import type { DefinitionOptions } from '../xtce/options.ts';
import { isUnsupported, unsupported } from '../xtce/unsupported.ts';
import { readFieldRow, wholeNumber } from './field-row.ts';
import { HEADER_BYTES, IDLE_APID } from './header.ts';
import { readSheets } from './sheets.ts';
import type { Row, Sheet } from './sheets.ts';

interface List {
  name: string | undefined;
  readonly apids: number[];
  readonly rows: Row[];
}

function apidIn(row: Row): number | undefined {
  const apid = wholeNumber(row, 'apid', 'an APID');
  if (apid !== undefined && apid >= IDLE_APID)
    throw errorAtLine(row.line, `an APID must be below ${IDLE_APID}, but is ${apid}`);
  return apid;
}

/** A new name or APID begins a new packet; an empty cell repeats the one above. */
function listsOf({ rows }: Sheet): List[] {
  // Where a page has no column for its packet's name, it may stand as the subsystem of most rows.
  const subsystems = rows.map((row) => row.text('subsystem')).sort();
  const middle = subsystems[rows.length >> 1];
  const common = (2 * subsystems.filter((each) => each === middle).length > rows.length && middle) || undefined;
  const lists: List[] = [];
  for (const row of rows) {
    const [name, apid, last] = [row.text('packet') || undefined, apidIn(row), lists.at(-1)];
    if (last && (name ?? last.name) === last.name && (apid ?? last.apids[0]) === last.apids[0]) last.rows.push(row);
    else lists.push({ name, apids: apid === undefined ? [] : [apid], rows: [row] });
  }
  return lists.length === 1 ? [{ ...lists[0], name: lists[0].name ?? common }] : lists;
}

function assignApids(lists: readonly List[], overview: readonly Row[], options: DefinitionOptions): void {
  const called = (name: string): List[] => lists.filter((list) => list.name?.toLowerCase() === name.toLowerCase());
  for (const { name, apid } of options.apids ?? []) {
    const found = name === undefined ? lists : called(name);
    if (found.length !== 1)
      throw errorInField(
        'apid',
        `write NAME:${apid}, with one of the file's packets: ${lists
          .slice(0, 20)
          .map((each) => each.name ?? '(no name)')
          .join(', ')}`,
      );
    found[0].apids.push(apid);
  }
  const open = new Set(lists.filter(({ apids }) => apids.length === 0));
  for (const row of overview)
    for (const list of called(row.text('packet')).filter((each) => open.has(each)))
      list.apids.push(...[apidIn(row) ?? []].flat());
}

/** From the start of the packet. */
function placeOf(row: Row): number | undefined {
  const [offset, byte, bit] = (['bitOffset', 'startByte', 'startBit'] as const).map((column) =>
    wholeNumber(row, column, "a field's place"),
  );
  if (byte === undefined) {
    if (bit !== undefined)
      throw errorAtLine(
        row.line,
        "the field has a start bit but no start byte: to count from the packet's start, call the column bit_offset",
      );
    return offset;
  }
  if (offset !== undefined && offset > 7 && offset !== 8 * byte + (bit ?? 0))
    throw errorAtLine(row.line, 'the bit offset disagrees with the start byte');
  return 8 * byte + (bit ?? (offset ?? 0) % 8);
}

/** `rest` is the count of an array that takes all the room which the other fields leave. */
function entriesOf(
  fields: readonly { row: Row; parameter: ParameterDefinition; shape: string[] }[],
  rest: Amount,
): Entry[] {
  return fields.flatMap(({ row, parameter, shape }, k) => {
    const countOf = (text: string): Amount => {
      if (/^\d+$/.test(text)) return Number(text);
      if (text.toLowerCase() === 'expand' && shape.length === 1) return rest;
      const counter = fields.slice(0, k).findLast((each) => each.parameter.name === text)?.parameter;
      if (!counter)
        throw errorAtLine(
          row.line,
          `an array's length must be a number, "expand" or an earlier field, but is ${quote(text)}`,
        );
      return {
        kind: 'linear',
        field: { parameter: counter, bitOffset: UNPLACED },
        calibrated: false,
        slope: 1,
        intercept: 0,
      };
    };
    const entries = shape.reduceRight<Entry[]>(
      (inner, text) => [{ kind: 'repeat', count: countOf(text), entries: inner }],
      [{ kind: 'field', parameter }],
    );
    const bits = placeOf(row);
    return bits === undefined ? entries : [{ kind: 'move', from: 'start', bits }, ...entries];
  });
}

function readList(name: string, rows: readonly Row[], options: DefinitionOptions, { warnings }: Reading): Entry[] {
  const fields = rows.map((row) => {
    const { parameter, shape } = readFieldRow(row, name, warnings);
    return {
      row,
      shape,
      parameter: options.checksum === undefined ? parameter : { ...parameter, checksum: undefined },
    };
  });
  const seen = new Set<string>();
  for (const { row, parameter } of fields)
    if (seen.size === seen.add(parameter.name).size && !isFiller(parameter.name))
      throw errorAtLine(
        row.line,
        `${quote(parameter.name)} stands twice in one packet. If a new packet begins, name each in a column packet or apid`,
      );

  const fixed = entriesOf(fields, 0);
  const header = beginsWithHeader(fixed) ? [] : HEADER_ENTRIES.filter(({ kind }) => kind === 'field');
  const early = header.length > 0 ? rows.find((row) => (placeOf(row) ?? Infinity) < 8 * HEADER_BYTES) : undefined;
  if (early)
    throw errorAtLine(
      early.line,
      'the field lies in the primary header, but the list has no APID of 11 bits at bit 5: places count from the start of the packet, header included',
    );
  const open = fields.filter(({ shape }) => shape[0]?.toLowerCase() === 'expand');
  if (open.length === 0) return [...header, ...fixed];
  const otherBits = new Layout([...header, ...fixed]).fixedBits;
  if (
    open.length > 1 ||
    otherBits === undefined ||
    rows.slice(rows.indexOf(open[0].row) + 1).some((row) => placeOf(row) !== undefined)
  )
    throw unsupported(
      open[0].row,
      'an array that expands, beside another that varies or before a field with a fixed place,',
    );
  const { bits } = open[0].parameter.encoding;
  return [...header, ...entriesOf(fields, { kind: 'rest', otherBits, eachBits: bits })];
}

export function readFieldLists(text: string, options: DefinitionOptions): { roots: Container[]; warnings: string[] } {
  const sheets = readSheets(text);
  const lists = sheets.filter(({ isOverview }) => !isOverview).flatMap(listsOf);
  if (lists.length === 0)
    throw errorAtLine(
      1,
      'expected XTCE, which is XML, or a field list, but no line is a header with both of the columns name and data_type',
    );
  assignApids(
    lists,
    sheets.flatMap(({ isOverview, rows }) => (isOverview ? rows : [])),
    options,
  );

  const reading: Reading = { warnings: [], entries: 0 };
  const [known, others] = [[] as Container[], [] as Container[]];
  const taken = new Map<string, number>();
  for (const { name: own, apids, rows } of lists) {
    const [{ line }] = rows;
    const claim = (what: string, advice = ''): void => {
      if (taken.has(what))
        throw errorAtLine(line, `this packet has ${what}, as has that of line ${taken.get(what) ?? 0}${advice}`);
      taken.set(what, line);
    };
    const name = own ?? (apids.length > 0 ? `apid${apids[0]}` : lists.length > 1 ? `line${line}` : 'packet');
    claim(`the name ${quote(name)}`);
    for (const apid of new Set(apids)) claim(`APID ${apid}`);
    const condition = { kind: 'any', of: apids.map((apid) => equals(APID_FIELD, apid)) } as const;
    try {
      const container = layOut(
        { name: `/${name}`, line, entries: readList(name, rows, options, reading), condition },
        reading,
      );
      if (apids.length > 0) {
        known.push({ ...container, concrete: true, derived: [] });
        continue;
      }
      const advice = `give its APID as ?apid=${lists.length > 1 ? `${name}:` : ''}123, in a column apid, or in an overview`;
      if (container.entries && lists.length > 1)
        throw errorAtLine(line, `nothing says which packets ${quote(name)} describes: ${advice}`);
      const which = container.entries ? 'all packets' : `all packets of ${container.bytes} bytes`;
      claim(`no APID and would take ${which}`, `: ${advice}`);
      reading.warnings.push(`${quote(name)} has no APID, and so is taken to describe ${which}: ${advice}`);
      const byLength = container.entries ? ALWAYS : equals(LENGTH_FIELD, container.bytes - HEADER_BYTES - 1);
      others.push({ ...container, condition: byLength, concrete: true, derived: [] });
    } catch (error) {
      if (!isUnsupported(error)) throw error;
      reading.warnings.push(`packet ${quote(name)} is skipped: ${error.message}`);
      known.push({ name: `/${name}`, concrete: false, fields: [], bytes: 0, condition, derived: [], isSkipped: true });
    }
  }
  return { roots: [...known, ...others], warnings: reading.warnings };
}
