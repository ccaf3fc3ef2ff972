import { concreteContainers, findField, uncalibrated } from '@alidade/formats';
import type { ColumnType, Field, PacketDefinition } from '@alidade/formats';
import type { ColumnFacts } from '@alidade/platform';

/** The integers that a double holds exactly. */
const EXACT_BITS = 53;

function typeOf(
  { parameter: { encoding, labels, calibrator }, elements, index = [] }: Field,
  name: string,
): ColumnType {
  const isList = elements !== undefined || name.split('[').length - 1 < index.length;
  if (isList || labels || encoding.kind === 'binary' || (encoding.kind === 'text' && !encoding.text?.isNumber))
    return 'string';
  if (calibrator || encoding.kind === 'float' || encoding.kind === 'text') return 'double';
  return encoding.kind === 'unsigned' && encoding.bits === 64 ? 'uint64' : 'int64';
}

/** A type that holds a parameter's values under every definition, and their unit if all agree on one. */
export function valueColumn(definitions: readonly PacketDefinition[], name: string, raw = false): ColumnFacts {
  const fields = definitions
    .flatMap(concreteContainers)
    .flatMap((container) => findField(container, name) ?? [])
    .map((field) => (raw ? uncalibrated(field) : field));
  const types = fields.map((field) => typeOf(field, name));
  const fitsDouble = (type: ColumnType, k: number): boolean =>
    type === 'double' || (type !== 'string' && fields[k].parameter.encoding.bits <= EXACT_BITS);
  const type = new Set(types).size === 1 ? types[0] : types.every(fitsDouble) ? 'double' : 'string';
  const units = new Set(fields.map(({ parameter }) => parameter.unit));
  return { type, unit: raw || units.size > 1 ? undefined : fields[0].parameter.unit };
}
