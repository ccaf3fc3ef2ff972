// Turns XTCE's parameters and their types into entries.
import { errorAtLine, LIMITS, quote } from '@alidade/errors';
import { attribute, child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { numberAttribute } from './attributes.ts';
import { readCalibration } from './calibrators.ts';
import { readAmount } from './conditions.ts';
import type { Refer } from './conditions.ts';
import { UNPLACED } from './definition.ts';
import type { Encoding, Entry, ParameterDefinition } from './definition.ts';
import { isLittleEndian, numberEncoding, readChecksum, readEncoding, readSize } from './encodings.ts';
import { Names } from './names.ts';
import type { Item } from './names.ts';
import type { DefinitionOptions } from './options.ts';
import { readEpoch, readTimeScaling } from './times.ts';
import type { Epoch } from './times.ts';
import { isUnsupported, unsupported } from './unsupported.ts';

const SCALARS = /^(?:Integer|Float|Enumerated|Boolean|String|Binary|AbsoluteTime|RelativeTime)ParameterType$/;

interface Named {
  readonly name: string;
  readonly path: string;
}

const encodingElement = (type: XmlElement): XmlElement | undefined =>
  (child(type, 'Encoding') ?? type).children.find(({ name }) => name.endsWith('DataEncoding'));

function readLabels(type: XmlElement): ParameterDefinition['labels'] {
  if (type.name === 'BooleanParameterType') {
    const { zeroStringValue = 'False', oneStringValue = 'True' } = type.attributes;
    return [
      { min: 0, max: 0, label: zeroStringValue },
      { min: 1, max: Number.MAX_VALUE, label: oneStringValue },
      { min: -Number.MAX_VALUE, max: 1, label: oneStringValue },
    ];
  }
  if (type.name !== 'EnumeratedParameterType') return undefined;
  return children(child(type, 'EnumerationList'), 'Enumeration').map((entry) => {
    const min = numberAttribute(entry, 'value');
    return { min, max: numberAttribute(entry, 'maxValue', min), label: attribute(entry, 'label') };
  });
}

const readUnit = (type: XmlElement): string | undefined =>
  children(child(type, 'UnitSet'), 'Unit')
    .filter(({ attributes }) => (attributes.form ?? 'calibrated') === 'calibrated')
    .map(({ text, attributes: { power = '1' } }) => (Number(power) === 1 ? text : `${text}^${Number(power)}`))
    .join(' ') || undefined;

/** A type may want its bits read otherwise than their encoding alone would have it. */
function encodingFor(type: XmlElement, element: XmlElement): Encoding {
  const encoding = readEncoding(element);
  const { kind, text } = encoding;
  const family = type.name.replace('ParameterType', '');
  if (family === 'Binary' && kind === 'binary') return encoding;
  if (family === 'String' && (kind === 'text' || kind === 'binary')) return { ...encoding, kind: 'text' };
  if (text && (family === 'Integer' || family === 'Float')) return { ...encoding, text: { ...text, isNumber: true } };
  const isLabelled = family === 'Enumerated' || family === 'Boolean';
  const size = child(child(element, 'SizeInBits'), 'FixedValue');
  if (kind === 'binary' && size && Number(size.text) >= 1 && (isLabelled || family === 'Integer'))
    return numberEncoding('unsigned', Math.floor(Number(size.text)), isLittleEndian(element), element);
  if (kind !== 'binary' && family !== 'String' && family !== 'Binary' && (!text || isLabelled)) return encoding;
  throw unsupported(type, `${type.name} with ${element.name}`);
}

export class ParameterReader {
  private readonly types: Names;
  private readonly parameters: Names;
  /** By path. Every container that has a parameter shares its definition. */
  private readonly scalars = new Map<string, Entry>();
  private members = 0;

  constructor(
    root: XmlElement,
    private readonly options: DefinitionOptions,
    private readonly warnings: string[],
  ) {
    [this.types, this.parameters] = [new Names(root, 'ParameterTypeSet'), new Names(root, 'ParameterSet')];
  }

  /** Of a ParameterRefEntry or an ArrayParameterRefEntry. */
  entries(entry: XmlElement, system: string): Entry[] {
    const item = this.parameters.resolve(entry, 'parameterRef', system);
    const named = { name: attribute(item.element, 'name'), path: item.path };
    const list = child(entry, 'DimensionList');
    return this.expand(this.typeOf(item, 'parameterTypeRef'), named, 0, list && { element: list, system });
  }

  /** For the references that stand in one space system. */
  referrer(system: string): Refer {
    return (reference) => {
      const { item, type, ...named } = this.follow(reference, system);
      const element = encodingElement(type.element);
      const isString = type.element.name === 'StringParameterType';
      const encoding = element
        ? encodingFor(type.element, element)
        : ({ kind: isString ? 'text' : 'unsigned', bits: 0, littleEndian: false } as const);
      const isConstant = child(item.element, 'ParameterProperties')?.attributes.dataSource === 'constant';
      const initial =
        (named.path === item.path ? item.element.attributes.initialValue : undefined) ??
        type.element.attributes.initialValue;
      return {
        field: { parameter: { ...named, encoding, labels: readLabels(type.element) }, bitOffset: UNPLACED },
        constant: isConstant ? initial?.trim() : undefined,
      };
    };
  }

  /** To a parameter, or to a member of one, after a dot or a slash. */
  private follow(reference: XmlElement, system: string): Named & { item: Item; type: Item } {
    const text = attribute(reference, 'parameterRef');
    const parts = text.split(/(?<=[^./])(?=[./][^./])/).slice(0, 2 * LIMITS.nesting);
    for (let count = parts.length; count > 0; count--) {
      const item = this.parameters.find(parts.slice(0, count).join(''), system);
      if (!item) continue;
      const members = parts.slice(count).map((part) => part.slice(1));
      let type: Item | undefined = this.typeOf(item, 'parameterTypeRef');
      for (const wanted of members) {
        const element: XmlElement | undefined = children(child(type?.element, 'MemberList'), 'Member').find(
          ({ attributes }) => attributes.name === wanted,
        );
        type = type && element && this.typeOf({ ...type, element }, 'typeRef');
      }
      if (!type || !SCALARS.test(type.element.name)) break;
      const [name, path] = [attribute(item.element, 'name'), item.path].map((each) => [each, ...members].join('.'));
      return { item, type, name, path };
    }
    throw unsupported(reference, `a reference to ${quote(text)}, which is no single parameter of this file,`);
  }

  /** With all that it inherits from its baseType. */
  private typeOf({ element, system }: Item, attributeName: string, depth = 0): Item {
    const type = this.types.resolve(element, attributeName, system);
    const own = type.element;
    if (own.attributes.baseType === undefined) return type;
    if (depth > LIMITS.nesting) throw errorAtLine(own.line, `${quote(type.path)} is its own baseType`);
    const base = this.typeOf(type, 'baseType', depth + 1).element;
    const stated = own.children.filter((each) => each.name !== 'UnitSet' || each.children.length > 0);
    const attributes = { ...base.attributes, ...own.attributes };
    return { ...type, element: { ...own, attributes, children: [...stated, ...base.children] } };
  }

  private expand(type: Item, { name, path }: Named, depth: number, dimensions?: Omit<Item, 'path'>): Entry[] {
    const { element, system } = type;
    if (depth > LIMITS.nesting)
      throw errorAtLine(
        element.line,
        `${quote(type.path)} contains itself, or is nested more than ${LIMITS.nesting} deep`,
      );
    if (++this.members > LIMITS.xtceMembers * LIMITS.nesting || this.scalars.size > LIMITS.xtceMembers)
      throw errorAtLine(
        element.line,
        `with ${quote(type.path)}, the types expand to more than ${LIMITS.xtceMembers} members`,
        'too-large',
      );
    if (element.name === 'ArrayParameterType') {
      const list = dimensions?.element ?? child(element, 'DimensionList');
      if (!list?.children.length) throw unsupported(element, 'an array without a DimensionList');
      const refer = this.referrer(dimensions?.system ?? system);
      const inner = this.expand(this.typeOf(type, 'arrayTypeRef'), { name, path }, depth + 1);
      return list.children.reduceRight<Entry[]>(
        (entries, each) => [{ kind: 'repeat', ...readDimension(each, refer), entries }],
        inner,
      );
    }
    if (element.name === 'AggregateParameterType') {
      return children(child(element, 'MemberList'), 'Member').flatMap((member) => {
        const suffix = `.${attribute(member, 'name')}`;
        return this.expand(
          this.typeOf({ ...type, element: member }, 'typeRef'),
          { name: name + suffix, path: path + suffix },
          depth + 1,
        );
      });
    }
    const entry = this.scalars.get(path) ?? this.scalar(type, { name, path });
    this.scalars.set(path, entry);
    return [entry];
  }

  private scalar(item: Item, named: Named): Entry {
    const { element: type, system } = item;
    if (!SCALARS.test(type.name)) throw unsupported(type, type.name);
    const element = encodingElement(type);
    if (!element) throw unsupported(type, 'a packet field whose type has no data encoding');
    const [refer, labels] = [this.referrer(system), readLabels(type)];
    const form = encodingFor(type, element);
    const size = form.bits === 0 ? readSize(element, form, refer) : undefined;
    const encoding = typeof size?.bits === 'number' ? { ...form, bits: size.bits } : form;
    const calibrator = labels ? undefined : readCalibration(element, refer);
    const parameter: ParameterDefinition = {
      ...{ ...named, encoding, labels, calibrator, unit: readUnit(type) },
      checksum: this.checksumIn(element, encoding.bits),
      ...(type.name.includes('Time') && this.timeOf(item, calibrator)),
    };
    return { kind: 'field', parameter, ...(typeof size?.bits !== 'number' && size) };
  }

  /** Of a field's encoding, or of a container's, which has no width. One that we lack costs only its verification. */
  checksumIn(encoding: XmlElement | undefined, bits?: number): ParameterDefinition['checksum'] {
    const element = child(encoding, 'ErrorDetectCorrect')?.children.at(0);
    if (!element || this.options.checksum !== undefined) return undefined;
    try {
      const checksum = readChecksum(element);
      if (bits === undefined ? checksum.from > 0 : bits !== checksum.algorithm.bits)
        throw unsupported(element, `a ${element.name} that has no field of its own width`);
      return checksum;
    } catch (error) {
      if (!isUnsupported(error)) throw error;
      this.warnings.push(`a checksum is not verified: ${error.message}`);
      return undefined;
    }
  }

  private timeOf(type: Item, own: ParameterDefinition['calibrator']): Partial<ParameterDefinition> {
    const { calibrator, countsPerSecond } = readTimeScaling(type.element, own);
    const plus: string[] = [];
    let start: Epoch | undefined;
    for (let each = type; type.element.name.startsWith('Absolute') && plus.length < LIMITS.nesting;) {
      const [epoch, offset] = ['Epoch', 'OffsetFrom'].map((name) => child(child(each.element, 'ReferenceTime'), name));
      start = epoch && readEpoch(epoch, this.options.timeScale);
      if (!offset || start) break;
      const before = this.follow(offset, each.system);
      plus.push(before.path);
      each = before.type;
    }
    const since = plus.at(0) ?? (start && `${start.epoch} ${start.scale ?? ''}`.trim());
    const origin = start?.scale && { epoch: start.epoch, scale: start.scale, plus };
    return { calibrator, unit: since ? `s since ${since}` : 's', time: { countsPerSecond, origin } };
  }
}

/** A Dimension, or a Size. */
function readDimension(element: XmlElement, refer: Refer): Pick<Entry & { kind: 'repeat' }, 'count' | 'firstIndex'> {
  const [first, last] = [child(element, 'StartingIndex'), child(element, 'EndingIndex')];
  if (!last) return { count: readAmount(child(element, 'Size') ?? element, refer) };
  const firstIndex = first ? readAmount(first, refer) : 0;
  if (typeof firstIndex !== 'number' || firstIndex < 0)
    throw unsupported(element, 'a StartingIndex that varies or is negative');
  return { count: readAmount(last, refer, 1 - firstIndex), firstIndex };
}
