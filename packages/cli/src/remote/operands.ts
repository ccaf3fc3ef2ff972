// A command line's operands: names and ids for the route's path, then `name=value` for the API's own fields.
import { readFileSync } from 'node:fs';
import { quote } from '@alidade/errors';
import { CommandError } from '../exit.ts';

export type Fields = Record<string, unknown>;
export type Pair = readonly [name: string, value: string];

const FIELD = /^([A-Za-z$][\w$]*(?:\.[\w$-]+)*)=(.*)$/s;

export const isRecord = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function split(operands: readonly string[]): { words: string[]; pairs: Pair[] } {
  const matches = operands.map((operand) => FIELD.exec(operand));
  const pairs = matches.flatMap((match) => (match ? [[match[1], match[2]] as const] : []));
  const twice = pairs.find(([name], i) => pairs.findIndex(([other]) => other === name) < i);
  if (twice) throw new CommandError('usage', `${twice[0]} is given twice`);
  return { words: operands.filter((_, i) => !matches[i]), pairs };
}

export const placesIn = (path: string): string[] => [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
export const placeholder = (place: string): string => `<${place === 'sc' ? 'spacecraft' : place}>`;

/** The parameters of a request. The spacecraft fills its place in the path if it has one, and else joins the query. */
export function parametersFor(
  path: string,
  words: readonly string[],
  query: readonly Pair[],
  spacecraft: string | undefined,
): Fields {
  const places = placesIn(path);
  const isPlaced = spacecraft !== undefined && places[0] === 'sc';
  const values = isPlaced ? [spacecraft, ...words] : words;
  if (values.length < places.length)
    throw new CommandError('usage', `it needs ${places.slice(values.length).map(placeholder).join(' ')}`);
  if (values.length > places.length)
    throw new CommandError('usage', `${quote(values[places.length])} is one too many; a field is given as name=value`);
  // A URL drops these from its path, which would then be another route's.
  const empty = values.findIndex((value) => /^\.{0,2}$/.test(value));
  if (empty >= 0) throw new CommandError('usage', `${placeholder(places[empty])} cannot be ${quote(values[empty])}`);
  const given = [
    ...places.map((place, i) => [place, values[i]] as const),
    ...(spacecraft === undefined || isPlaced ? [] : [['spacecraft', spacecraft] as const]),
  ];
  const twice = given.find(([name]) => query.some(([other]) => other === name));
  if (twice) throw new CommandError('usage', `${twice[0]} is given twice`);
  return Object.fromEntries([...given, ...query]);
}

/** `-` is standard input. */
async function textOf(file: string): Promise<string> {
  const bytes = file === '-' ? Buffer.concat((await process.stdin.toArray()) as Buffer[]) : readFileSync(file);
  // Windows PowerShell writes UTF-16.
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

function parseJson(text: string, source: string): unknown {
  try {
    return JSON.parse(text, (_, value: unknown) => {
      // It would be sent as null.
      if (typeof value === 'number' && !Number.isFinite(value)) throw new RangeError('a number is too large');
      return value;
    });
  } catch (error) {
    throw new CommandError('usage', `${source} is not valid JSON: ${(error as Error).message}`);
  }
}

const JSON_VALUE = /^\s*(?:[[{"]|(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)\s*$)/;

async function valueOf([name, given]: Pair): Promise<unknown> {
  const text = given.startsWith('@') ? await textOf(given.slice(1)) : given;
  return JSON_VALUE.test(text) ? parseJson(text, `the value of ${name}`) : text;
}

function withField(within: unknown, [key, ...rest]: readonly string[], value: unknown, name: string): unknown {
  const outer = within ?? {};
  const isIndex = Array.isArray(outer) && /^\d+$/.test(key) && Number(key) < outer.length;
  if (!isIndex && !isRecord(outer)) throw new CommandError('usage', `${name} leads into a value that has no ${key}`);
  const inner = Object.hasOwn(outer, key) ? (outer as Fields)[key] : undefined;
  const next = rest.length > 0 ? withField(inner, rest, value, name) : value;
  return Array.isArray(outer) ? outer.with(Number(key), next) : { ...outer, [key]: next };
}

/** A JSON body: the file's object, if there is one, with the fields laid over it. */
export async function bodyOf(file: string | undefined, pairs: readonly Pair[]): Promise<Fields> {
  let body = file === undefined ? {} : parseJson(await textOf(file), file);
  if (!isRecord(body)) throw new CommandError('usage', `${file ?? ''} must hold a JSON object`);
  for (const pair of pairs) body = withField(body, pair[0].split('.'), await valueOf(pair), pair[0]);
  return body as Fields;
}
