// The telemetry half of XTCE 1.1 and 1.2 (OMG formal/18-10-04), for containers whose fields stand at fixed places.
import { AlidadeError, errorAtLine, quote } from '@alidade/errors';
import { decodeText, parseNumber } from '../text.ts';
import { attribute, child, looksLikeXml, parseXml } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { readCondition } from './conditions.ts';
import { concreteContainers } from './definition.ts';
import type { Condition, Container, Field, PacketDefinition, ParameterDefinition } from './definition.ts';
import { flag, Names, unsupported } from './names.ts';
import type { Item } from './names.ts';
import { readParameterType } from './types.ts';

/** The longest space packet. */
const MAX_BITS = 8 * 65542;
const MAX_NESTING = 64;
/** Containers that include each other can multiply a small file; this bounds the work. */
const MAX_ENTRIES = 5_000_000;
const ALWAYS: Condition = { kind: 'all', of: [] };

interface Layout {
  readonly fields: Field[];
  /** Where the next entry goes. */
  position: number;
}

/** A container that needs a feature that we lack is left out with a warning, together with those derived from it. */
export function readXtce(bytes: Uint8Array): { definition: PacketDefinition; warnings: string[] } {
  const text = decodeText(bytes);
  if (!looksLikeXml(text)) throw errorAtLine(1, 'expected an XTCE file, which is XML');
  const root = parseXml(text);
  if (root.name !== 'SpaceSystem')
    throw errorAtLine(root.line, `expected XTCE's <SpaceSystem>, but the root element is <${root.name}>`);
  const reader = new ContainerReader(root);
  const definition = { roots: reader.roots() };
  if (concreteContainers(definition).length === 0 && reader.warnings.length === 0) {
    throw errorAtLine(
      root.line,
      'the file defines no telemetry packet: it has no SequenceContainer that is not abstract',
    );
  }
  return { definition, warnings: reader.warnings };
}

class ContainerReader {
  readonly warnings: string[] = [];
  private readonly types: Names;
  private readonly parameters: Names;
  private readonly containers: Names;
  private readonly definitions = new Map<Item, ParameterDefinition>();
  private readonly bases = new Map<Item, Item>();
  private entries = 0;

  constructor(root: XmlElement) {
    [this.types, this.parameters, this.containers] = ['ParameterTypeSet', 'ParameterSet', 'ContainerSet'].map(
      (set) => new Names(root, set),
    );
  }

  roots(): Container[] {
    const all = [...this.containers.items.values()];
    const included = new Set<Item>();
    for (const item of all) {
      const base = child(item.element, 'BaseContainer');
      if (base) this.bases.set(item, this.containers.resolve(base, 'containerRef', item.system));
      for (const entry of child(item.element, 'EntryList')?.children ?? []) {
        if (entry.name === 'ContainerRefEntry')
          included.add(this.containers.resolve(entry, 'containerRef', item.system));
      }
    }
    for (const item of all) {
      let depth = 0;
      for (let above = this.bases.get(item); above; above = this.bases.get(above)) {
        if (++depth > MAX_NESTING)
          throw errorAtLine(
            item.element.line,
            `${quote(item.path)} inherits from itself, or more than ${MAX_NESTING} deep`,
          );
      }
    }
    // A container that others include is a part of a packet, unless packets are derived from it too. Those with
    // packets derived from them come first, as one that stands alone has no restriction and would take every packet.
    const hasDerived = new Set(this.bases.values());
    const roots = all.filter((item) => !this.bases.has(item) && (hasDerived.has(item) || !included.has(item)));
    const families = roots.filter((item) => hasDerived.has(item));
    const alone = roots.filter((item) => !hasDerived.has(item) && !flag(item.element, 'abstract', false));
    const ambiguous = families.length > 0 || alone.length > 1;
    for (const item of ambiguous ? alone : []) {
      this.warnings.push(
        `container ${quote(item.path)} is skipped: line ${item.element.line}: it has no BaseContainer, so nothing says which packets it describes`,
      );
    }
    return (ambiguous ? families : [...families, ...alone]).flatMap((item) =>
      this.read(item, { fields: [], position: 0 }),
    );
  }

  private read(item: Item, inherited: Layout): Container[] {
    const layout = { fields: [...inherited.fields], position: inherited.position };
    let condition = ALWAYS;
    try {
      this.append(item, layout, 0, 0);
      const criteria = child(child(item.element, 'BaseContainer'), 'RestrictionCriteria');
      if (criteria) condition = readCondition(criteria, (reference) => this.fieldOf(reference, item, layout));
    } catch (error) {
      if (!(error instanceof AlidadeError) || error.code !== 'unsupported') throw error;
      this.warnings.push(`container ${quote(item.path)} is skipped, with any derived from it: ${error.message}`);
      return [];
    }
    const derived = [...this.bases].filter(([, base]) => base === item).flatMap(([each]) => this.read(each, layout));
    // One without a restriction takes only the packets that its siblings leave.
    derived.sort((a, b) => Number(a.condition === ALWAYS) - Number(b.condition === ALWAYS));
    const bits = layout.fields.reduce(
      (end, field) => Math.max(end, field.bitOffset + field.parameter.encoding.bits),
      0,
    );
    return [
      {
        name: item.path,
        concrete: !flag(item.element, 'abstract', false),
        fields: layout.fields,
        bytes: Math.ceil(bits / 8),
        condition,
        derived,
      },
    ];
  }

  /** `origin` is where the container's offsets count from. */
  private append(item: Item, layout: Layout, origin: number, depth: number): void {
    if (depth > MAX_NESTING)
      throw errorAtLine(
        item.element.line,
        `${quote(item.path)} includes itself, or is included more than ${MAX_NESTING} deep`,
      );
    for (const entry of child(item.element, 'EntryList')?.children ?? []) {
      if (++this.entries > MAX_ENTRIES)
        throw errorAtLine(entry.line, `the containers expand to more than ${MAX_ENTRIES} entries`);
      const feature = ['RepeatEntry', 'IncludeCondition'].find((name) => child(entry, name));
      if (feature) throw unsupported(entry, feature);
      layout.position = placeOf(entry, layout.position, origin);
      if (entry.name === 'ContainerRefEntry') {
        const part = this.containers.resolve(entry, 'containerRef', item.system);
        if (this.bases.has(part)) throw unsupported(entry, 'including a container that has a BaseContainer');
        this.append(part, layout, layout.position, depth + 1);
      } else if (entry.name === 'ParameterRefEntry') {
        const parameter = this.definitionOf(this.parameters.resolve(entry, 'parameterRef', item.system));
        if (
          layout.fields.some((field) => field.parameter === parameter) &&
          !/spare|fill|pad|reserved/i.test(parameter.name)
        ) {
          this.warnings.push(
            `line ${entry.line}: ${quote(parameter.name)} stands more than once in ${quote(item.path)}, and only its first value is read`,
          );
        }
        layout.fields.push({ parameter, bitOffset: layout.position });
        layout.position += parameter.encoding.bits;
      } else throw unsupported(entry, entry.name);
      if (layout.position > MAX_BITS) throw errorAtLine(entry.line, 'this entry ends beyond the longest space packet');
    }
  }

  private definitionOf(item: Item): ParameterDefinition {
    const definition = this.definitions.get(item) ?? {
      name: attribute(item.element, 'name'),
      path: item.path,
      ...readParameterType(this.types.resolve(item.element, 'parameterTypeRef', item.system).element),
    };
    this.definitions.set(item, definition);
    return definition;
  }

  private fieldOf(reference: XmlElement, item: Item, layout: Layout): Field {
    const parameterRef = attribute(reference, 'parameterRef');
    const { path } = this.parameters.resolve(reference, 'parameterRef', item.system);
    const field = layout.fields.find(({ parameter }) => parameter.path === path);
    if (!field) throw unsupported(reference, `a restriction on ${quote(parameterRef)}, which is not in the packet,`);
    return field;
  }
}

function placeOf(entry: XmlElement, position: number, origin: number): number {
  const location = child(entry, 'LocationInContainerInBits');
  if (!location) return position;
  const fixed = child(location, 'FixedValue');
  const { referenceLocation = 'previousEntry' } = location.attributes;
  if (!fixed) throw unsupported(location, 'a location that is not a FixedValue');
  if (referenceLocation !== 'previousEntry' && referenceLocation !== 'containerStart')
    throw unsupported(location, `referenceLocation ${quote(referenceLocation)}`);
  const place =
    (referenceLocation === 'containerStart' ? origin : position) + parseNumber(fixed.text, fixed.line, 'FixedValue');
  if (!Number.isInteger(place) || place < 0) throw errorAtLine(fixed.line, `an entry cannot start at bit ${place}`);
  return place;
}
