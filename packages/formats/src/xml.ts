import { errorAtLine, LIMITS } from '@alidade/errors';
import { SaxesParser } from 'saxes';
import { limitCount, lineAt } from './text.ts';

/** Names have lost their namespace prefixes. */
export interface XmlElement {
  readonly name: string;
  readonly line: number;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly children: XmlElement[];
  text: string;
}

export const looksLikeXml = (text: string): boolean => /^\s*</.test(text);

/** Entities that a document declares are refused, never expanded. */
export function parseXml(text: string): XmlElement {
  limitCount(text, '<', LIMITS.xmlTags, 'tags');
  const document: XmlElement = { name: '', line: 1, attributes: {}, children: [], text: '' };
  const open = [document];
  // A declaration must come first, but pasting often puts blank lines before it.
  const body = text.trimStart();
  const skippedLines = lineAt(text, text.length - body.length) - 1;
  const parser = new SaxesParser();
  let tagLine = 1;
  parser.on('error', (error) => {
    throw errorAtLine(
      parser.line + skippedLines,
      `the XML is not well formed: ${error.message.replace(/^\d+:\d+: /, '').slice(0, 200)}`,
    );
  });
  parser.on('doctype', (declaration) => {
    if (declaration.includes('<!ENTITY'))
      throw errorAtLine(
        parser.line + skippedLines,
        'the DOCTYPE declares entities: write their text in their places',
        'unsupported',
      );
  });
  parser.on('opentagstart', () => (tagLine = parser.line + skippedLines));
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length > LIMITS.nesting)
      throw errorAtLine(tagLine, `elements are nested more than ${LIMITS.nesting} deep`, 'too-large');
    const element = { name: name.slice(name.indexOf(':') + 1), line: tagLine, attributes, children: [], text: '' };
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  const addText = (part: string): void => {
    open[open.length - 1].text += part;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open[open.length - 1];
    element.text = element.text.trim();
    open.pop();
  });
  parser.write(body).close();
  return document.children[0];
}

export const child = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  element?.children.find((each) => each.name === name);
export const children = (element: XmlElement | undefined, name: string): XmlElement[] =>
  element?.children.filter((each) => each.name === name) ?? [];

export function attribute(element: XmlElement, name: string): string {
  const value = element.attributes[name];
  if (value === undefined) throw errorAtLine(element.line, `<${element.name}> needs the attribute ${name}`);
  return value.trim();
}
