import { errorAtLine, quote } from '@alidade/errors';
import { attribute, child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';

/** A named element, and the path of the space system that holds it. */
export interface Item {
  readonly element: XmlElement;
  readonly system: string;
  readonly path: string;
}

/** The items of one kind in all of a file's space systems, found by XTCE's rules for references. */
export class Names {
  readonly items = new Map<string, Item>();

  constructor(
    root: XmlElement,
    private readonly set: string,
  ) {
    this.collect(root, '');
  }

  resolve(referrer: XmlElement, attributeName: string, system: string): Item {
    const reference = attribute(referrer, attributeName);
    const item = this.find(reference, system);
    if (item) return item;
    throw errorAtLine(referrer.line, `${attributeName} ${quote(reference)} is not in the ${this.set}`);
  }

  /** A reference that is not absolute is tried from the referrer's system, then from each system above it. */
  find(reference: string, system: string): Item | undefined {
    const scopes = reference.startsWith('/')
      ? ['']
      : system.split('/').map((_, i, parts) => parts.slice(0, parts.length - i).join('/'));
    for (const scope of scopes) {
      const parts: string[] = [];
      for (const part of `${scope}/${reference}`.split('/')) {
        if (part === '..') parts.pop();
        else if (part !== '' && part !== '.') parts.push(part);
      }
      const item = this.items.get(`/${parts.join('/')}`);
      if (item) return item;
    }
    return undefined;
  }

  private collect(spaceSystem: XmlElement, parent: string): void {
    const system = `${parent}/${attribute(spaceSystem, 'name')}`;
    for (const element of child(child(spaceSystem, 'TelemetryMetaData'), this.set)?.children ?? []) {
      if (element.name === 'ParameterRef') continue;
      const path = `${system}/${attribute(element, 'name')}`;
      const earlier = this.items.get(path);
      if (earlier)
        throw errorAtLine(element.line, `${quote(path)} is defined already, on line ${earlier.element.line}`);
      this.items.set(path, { element, system, path });
    }
    for (const nested of children(spaceSystem, 'SpaceSystem')) this.collect(nested, system);
  }
}
