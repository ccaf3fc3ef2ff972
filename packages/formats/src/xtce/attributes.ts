import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import { attribute } from '../xml.ts';
import type { XmlElement } from '../xml.ts';

export function numberAttribute(element: XmlElement, name: string, byDefault?: number): number {
  if (element.attributes[name] === undefined && byDefault !== undefined) return byDefault;
  return parseNumber(attribute(element, name), element.line, name);
}

export function flag(element: XmlElement, name: string, byDefault: boolean): boolean {
  const value = element.attributes[name]?.trim().toLowerCase() ?? String(byDefault);
  if (!['true', 'false', '1', '0'].includes(value))
    throw errorAtLine(element.line, `${name} must be true or false, but is ${quote(value)}`);
  return value === 'true' || value === '1';
}
