// The telemetry half of XTCE 1.1 and 1.2 (OMG formal/18-10-04).
import { errorAtLine, errorInField, LIMITS, quote } from '@alidade/errors';
import { child, parseXml } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { flag } from './attributes.ts';
import { readAmount, readCondition } from './conditions.ts';
import { APID_FIELD, beginsWithHeader, equals, HEADER_ENTRIES, isFiller, layOut } from './container.ts';
import type { Reading } from './container.ts';
import { ALWAYS, concreteContainers } from './definition.ts';
import type { Condition, Container, Entry } from './definition.ts';
import { Layout } from './layout.ts';
import { Names } from './names.ts';
import type { Item } from './names.ts';
import type { DefinitionOptions } from './options.ts';
import { ParameterReader } from './types.ts';
import { isUnsupported, unsupported } from './unsupported.ts';

/** A container that needs a feature that we lack is left out with a warning, together with those derived from it. */
export function readXtce(text: string, options: DefinitionOptions): { roots: Container[]; warnings: string[] } {
  const root = parseXml(text);
  if (root.name !== 'SpaceSystem')
    throw errorAtLine(root.line, `expected XTCE's <SpaceSystem>, but the root element is <${root.name}>`);
  const reader = new ContainerReader(root, options);
  const roots = reader.roots();
  if (concreteContainers({ roots }).length === 0 && reader.warnings.length === 0)
    throw errorAtLine(
      root.line,
      'the file defines no telemetry packet: it has no SequenceContainer that is not abstract',
    );
  return { roots, warnings: reader.warnings };
}

const ORIGINS = new Map<string, 'previous' | 'start' | 'end'>([
  ['previousEntry', 'previous'],
  ['containerStart', 'start'],
  ['containerEnd', 'end'],
]);

const isAbstract = ({ element }: Item): boolean => flag(element, 'abstract', false);

/** One without a restriction takes only the packets that its siblings leave, and none that may be a skipped one's. */
const rank = ({ condition, isSkipped }: Container): number =>
  condition.kind === 'all' && condition.of.length === 0 ? (isSkipped ? 1 : 2) : 0;

class ContainerReader implements Reading {
  readonly warnings: string[] = [];
  entries = 0;
  private readonly parameters: ParameterReader;
  private readonly containers: Names;
  private readonly bases = new Map<Item, Item>();
  private readonly derived = new Map<Item, Item[]>();
  private readonly lists = new Map<Item, Entry[]>();

  constructor(
    root: XmlElement,
    private readonly options: DefinitionOptions,
  ) {
    this.parameters = new ParameterReader(root, options, this.warnings);
    this.containers = new Names(root, 'ContainerSet');
  }

  roots(): Container[] {
    const candidates = this.topLevel();
    const apids = this.givenApids(candidates);
    const given = [...apids].flatMap(([item, list]) => {
      const condition: Condition = { kind: 'any', of: list.map((apid) => equals(APID_FIELD, apid)) };
      return this.read(item, this.hasHeader(item) ? [] : HEADER_ENTRIES, condition);
    });
    // A container without a base has no restriction. So one that stands alone would take every packet, and a family
    // that does not begin with the primary header, such as a table in memory, would take some by chance.
    const rest = candidates.filter((item) => !apids.has(item));
    const families = rest.filter((item) => this.derived.has(item));
    const headed = families.filter((item) => this.hasHeader(item));
    const chosen = headed.length + apids.size > 0 ? headed : families.length > 0 || rest.length > 1 ? families : rest;
    for (const { path, element } of rest.filter((item) => !chosen.includes(item))) {
      this.warnings.push(
        `container ${quote(path)} is skipped: line ${element.line}: it has no BaseContainer, so nothing says which packets it describes. If it is a packet, give its APID as ?apid=${element.attributes.name}:123`,
      );
    }
    return [...given, ...chosen.flatMap((item) => this.read(item, [], ALWAYS))];
  }

  /** A container that others include is a part of a packet, unless packets are derived from it too. */
  private topLevel(): Item[] {
    const all = [...this.containers.items.values()];
    const included = new Set<Item>();
    for (const item of all) {
      const reference = child(item.element, 'BaseContainer');
      if (reference) {
        const base = this.containers.resolve(reference, 'containerRef', item.system);
        this.bases.set(item, base);
        if (!this.derived.get(base)?.push(item)) this.derived.set(base, [item]);
      }
      for (const entry of child(item.element, 'EntryList')?.children ?? [])
        if (entry.name === 'ContainerRefEntry')
          included.add(this.containers.resolve(entry, 'containerRef', item.system));
    }
    for (const item of all) {
      let depth = 0;
      for (let above = this.bases.get(item); above; above = this.bases.get(above)) {
        if (++depth > LIMITS.nesting)
          throw errorAtLine(
            item.element.line,
            `${quote(item.path)} inherits from itself, or more than ${LIMITS.nesting} deep`,
          );
      }
    }
    return all.filter(
      (item) => !this.bases.has(item) && (this.derived.has(item) || !(included.has(item) || isAbstract(item))),
    );
  }

  private givenApids(candidates: readonly Item[]): Map<Item, number[]> {
    const apids = new Map<Item, number[]>();
    for (const { name, apid } of this.options.apids ?? []) {
      const found = candidates.filter(({ path, element }) => [undefined, path, element.attributes.name].includes(name));
      if (found.length !== 1) {
        const names = candidates.slice(0, 20).map(({ path }) => path);
        throw errorInField(
          'apid',
          `write NAME:${apid}, with one of the containers that have no base: ${names.join(', ')}`,
        );
      }
      apids.set(found[0], [...(apids.get(found[0]) ?? []), apid]);
    }
    return apids;
  }

  private hasHeader(item: Item): boolean {
    try {
      return beginsWithHeader(this.entriesOf(item, 0));
    } catch (error) {
      // Reading it will say what it lacks.
      if (isUnsupported(error)) return true;
      throw error;
    }
  }

  private read(item: Item, inherited: readonly Entry[], given?: Condition): Container[] {
    const { path: name, element } = item;
    let restriction: Condition | undefined;
    try {
      const criteria = child(child(element, 'BaseContainer'), 'RestrictionCriteria');
      restriction = given ?? (criteria ? readCondition(criteria, this.parameters.referrer(item.system)) : ALWAYS);
      const entries = [...inherited, ...this.entriesOf(item, 0)];
      const own = layOut({ name, line: element.line, entries, condition: restriction }, this);
      this.noteRepeats(item, own);
      const derived = (this.derived.get(item) ?? []).flatMap((each) => this.read(each, entries));
      derived.sort((a, b) => rank(a) - rank(b));
      return [{ ...own, concrete: !isAbstract(item), derived, checksum: this.checksumOf(item) }];
    } catch (error) {
      if (!isUnsupported(error)) throw error;
      this.warnings.push(`container ${quote(name)} is skipped, with any derived from it: ${error.message}`);
      return given === ALWAYS
        ? []
        : [{ ...this.standIn(item, inherited, restriction), concrete: false, derived: [], isSkipped: true }];
    }
  }

  /** Takes a skipped container's packets. If nothing tells them, it takes all that no restriction of a sibling does. */
  private standIn(
    { path: name, element }: Item,
    entries: readonly Entry[],
    condition?: Condition,
  ): ReturnType<typeof layOut> {
    try {
      return layOut({ name, line: element.line, entries, condition }, { warnings: [], entries: 0 });
    } catch (error) {
      if (!isUnsupported(error)) throw error;
      return { name, fields: [], bytes: 0, condition: ALWAYS };
    }
  }

  private checksumOf(item: Item | undefined): Container['checksum'] {
    return (
      item &&
      (this.parameters.checksumIn(child(item.element, 'BinaryEncoding'))?.algorithm ??
        this.checksumOf(this.bases.get(item)))
    );
  }

  private noteRepeats(item: Item, { fields }: Pick<Container, 'fields'>): void {
    const seen = new Set<string>();
    for (const {
      parameter: { name, path },
      index,
    } of isAbstract(item) ? [] : fields) {
      if (seen.has(path) && !index && !isFiller(name))
        this.warnings.push(
          `${quote(name)} stands more than once in ${quote(item.path)}: its name gives the first value, and ${quote(`${name}[1]`)} the second`,
        );
      seen.add(path);
    }
  }

  /** Its own, without those that it inherits. */
  private entriesOf(item: Item, depth: number): Entry[] {
    if (depth > LIMITS.nesting)
      throw errorAtLine(
        item.element.line,
        `${quote(item.path)} includes itself, or is included more than ${LIMITS.nesting} deep`,
      );
    const list =
      this.lists.get(item) ??
      (child(item.element, 'EntryList')?.children ?? []).flatMap((entry) => this.readEntry(entry, item, depth));
    this.lists.set(item, list);
    return list;
  }

  private readEntry(element: XmlElement, { system }: Item, depth: number): Entry[] {
    const refer = this.parameters.referrer(system);
    let entries = this.contentOf(element, system, depth);
    const [repeat, location, criteria] = ['RepeatEntry', 'LocationInContainerInBits', 'IncludeCondition'].map((name) =>
      child(element, name),
    );
    if (repeat) {
      const [count, gap] = [child(repeat, 'Count') ?? repeat, child(repeat, 'Offset')];
      entries = [{ kind: 'repeat', count: readAmount(count, refer), gapBits: gap && readAmount(gap, refer), entries }];
    }
    if (location) {
      const { referenceLocation = 'previousEntry' } = location.attributes;
      const from = ORIGINS.get(referenceLocation);
      if (!from) throw unsupported(location, `referenceLocation ${quote(referenceLocation)}`);
      // From the end, it is the entry's own end that is placed.
      const size = from === 'end' ? new Layout(entries).fixedBits : 0;
      if (size === undefined) throw unsupported(location, 'containerEnd for an entry whose size varies');
      entries = [{ kind: 'move', from, bits: readAmount(location, refer, size) }, ...entries];
    }
    return criteria ? [{ kind: 'if', condition: readCondition(criteria, refer), entries }] : entries;
  }

  private contentOf(element: XmlElement, system: string, depth: number): Entry[] {
    if (element.name === 'ParameterRefEntry' || element.name === 'ArrayParameterRefEntry')
      return this.parameters.entries(element, system);
    if (element.name !== 'ContainerRefEntry') throw unsupported(element, element.name);
    const part = this.containers.resolve(element, 'containerRef', system);
    if (this.bases.has(part)) throw unsupported(element, 'including a container that has a BaseContainer');
    const size = child(child(part.element, 'BinaryEncoding'), 'SizeInBits');
    const bits = size && readAmount(size, this.parameters.referrer(part.system));
    return [{ kind: 'part', entries: this.entriesOf(part, depth + 1), bits }];
  }
}
