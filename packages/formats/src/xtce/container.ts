// Makes a container of a list of entries, whichever kind of file they came from.
import { errorAtLine, LIMITS, quote } from '@alidade/errors';
import { ALWAYS, UNPLACED } from './definition.ts';
import type { Amount, Condition, Container, Entry, Field, ParameterDefinition } from './definition.ts';
import { dependenciesOf, Layout, withFields } from './layout.ts';

const HEADER_FIELDS = [
  ['VERSION_NUMBER', 3],
  ['PACKET_TYPE', 1],
  ['SECONDARY_FLAG', 1],
  ['APID', 11],
  ['SEQUENCE_FLAG', 2],
  ['SEQUENCE_COUNT', 14],
  ['PACKET_LENGTH', 16],
] as const;

const HEADER = HEADER_FIELDS.map(([name, bits]): ParameterDefinition => ({
  name: `CCSDS_${name}`,
  path: `/CCSDS_${name}`,
  encoding: { kind: 'unsigned', bits, littleEndian: false },
}));
export const APID_FIELD: Field = { parameter: HEADER[3], bitOffset: 5 };
export const LENGTH_FIELD: Field = { parameter: HEADER[6], bitOffset: 32 };

/** For a definition that describes only what follows the primary header. */
export const HEADER_ENTRIES: readonly Entry[] = [
  ...HEADER.map((parameter) => ({ kind: 'field', parameter }) as const),
  { kind: 'origin' },
];

export const equals = (field: Field, value: number): Condition => ({
  kind: 'compare',
  field,
  calibrated: false,
  operator: '==',
  value,
});

/** Whether they have a field where the APID stands. */
export const beginsWithHeader = (entries: readonly Entry[]): boolean =>
  new Layout(entries).fields().some(({ bitOffset, parameter }) => bitOffset === 5 && parameter.encoding.bits === 11);

/** Such a name may stand more than once in a packet without remark. */
export const isFiller = (name: string): boolean => /spare|fill|pad|reserved/i.test(name);

export interface Reading {
  readonly warnings: string[];
  /** Of all containers so far. */
  entries: number;
}

const absent = (line: number, use: string, { parameter }: Field): Error =>
  errorAtLine(
    line,
    `${use} ${quote(parameter.name)}, which does not come before it in the packet, is not supported`,
    'unsupported',
  );

/** Each parameter that the entries may place, once. Refuses a layout that rests on a value from elsewhere. */
function possibleFields(all: readonly Entry[], line: number, reading: Reading): Map<string, Field> {
  const found = new Map<string, Field>();
  const need =
    (use: string) =>
    (field: Field): Field => {
      if (!found.has(field.parameter.path)) throw absent(line, use, field);
      return field;
    };
  const needAmount = (amount: Amount | 'own' | undefined): void => {
    if (typeof amount !== 'object') return;
    const locate = need('a size, count or place that depends on');
    if (amount.kind === 'linear') locate(amount.field);
    else if (amount.kind === 'lookup') for (const { condition } of amount.cases) withFields(condition, locate);
  };
  const visit = (entries: readonly Entry[], index: number[] | undefined): void => {
    for (const entry of entries) {
      if (++reading.entries > LIMITS.xtceEntries)
        throw errorAtLine(line, `the containers expand to more than ${LIMITS.xtceEntries} entries`, 'too-large');
      if (entry.kind === 'if') withFields(entry.condition, need('an IncludeCondition on'));
      if (entry.kind === 'repeat') [entry.count, entry.gapBits].forEach(needAmount);
      if ('entries' in entry) visit(entry.entries, entry.kind === 'repeat' ? [...(index ?? []), 0] : index);
      if ('bits' in entry) needAmount(entry.bits);
      if (entry.kind === 'field' && !found.has(entry.parameter.path))
        found.set(entry.parameter.path, { parameter: entry.parameter, bitOffset: UNPLACED, index });
    }
  };
  visit(all, undefined);
  return found;
}

/** `entries` include the inherited ones. The restriction's fields may be unplaced. */
export function layOut(
  {
    name,
    line,
    entries,
    condition = ALWAYS,
  }: { name: string; line: number; entries: readonly Entry[]; condition?: Condition },
  reading: Reading,
): Pick<Container, 'name' | 'fields' | 'bytes' | 'entries' | 'condition'> {
  const possible = possibleFields(entries, line, reading);
  const layout = new Layout(entries);
  if (!layout.isComplete && !layout.needsPacket)
    throw errorAtLine(
      line,
      `an entry of ${quote(name)} lies before the packet's start, or beyond the longest space packet`,
    );
  for (const field of possible.values()) {
    const lacking = dependenciesOf(field).find(({ parameter }) => !possible.has(parameter.path));
    if (lacking)
      reading.warnings.push(
        `${quote(field.parameter.name)} has only raw values in ${quote(name)}: its calibration depends on ${quote(lacking.parameter.name)}, which is not in that packet`,
      );
  }
  const restriction = withFields(condition, (field) => {
    if (field.bitOffset !== UNPLACED) return field;
    if (!possible.has(field.parameter.path)) throw absent(line, 'a restriction on', field);
    const placed = layout.first(field);
    return placed && (layout.isComplete || dependenciesOf(possible.get(field.parameter.path) ?? field).length === 0)
      ? placed
      : field;
  });
  const [fields, { bytes }] = [layout.fields(), layout];
  if (layout.isComplete) return { name, fields, bytes, condition: restriction };
  const placedPaths = new Set(fields.map(({ parameter }) => parameter.path));
  const later = [...possible.values()].filter(({ parameter }) => !placedPaths.has(parameter.path));
  return { name, fields: [...fields, ...later], bytes, entries, condition: restriction };
}
