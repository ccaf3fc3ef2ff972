// The help on a route's or a job's fields, from the schemas that check them. It is loaded only for help.
import { JOB_SPECS, routes } from '@alidade/api';
import type { Route } from '@alidade/api';
import { definitions } from '../help.ts';
import type { Call, Kinds } from './kinds.ts';
import { placeholder, placesIn } from './operands.ts';

interface Schema {
  readonly type?: string | string[];
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly 'x-time'?: boolean;
}

/** The command sets these itself. */
const OWN = ['limit', 'cursor', 'spacecraft', 'validFrom'];
const MOST_CHOICES = 12;

function routeOf({ method, path }: Call): Route | undefined {
  const pattern = (url: string): string => url.replace(/\{\w+\}|:\w+|\*/g, '*');
  return Object.values<Route>(routes).find(
    (route) => route.method.toLowerCase() === method && pattern(route.url) === pattern(path),
  );
}

function rowsOf({ properties = {}, required = [] }: Schema): [string, string][] {
  return Object.entries(properties).map(([name, field]) => {
    const { type = 'JSON', enum: choices = [], description } = field;
    const meaning = [
      required.includes(name) && 'Required',
      description,
      choices.length > 0 && choices.length <= MOST_CHOICES && `One of ${choices.join(', ')}`,
      field.default !== undefined && `By default ${JSON.stringify(field.default)}`,
    ];
    return [`${name}=${field['x-time'] ? 'time' : [type].flat()[0]}`, meaning.filter(Boolean).join('. ')];
  });
}

export function fieldsHelp(call: Call): string {
  const { query = {}, body = {}, file, summary = '' } = routeOf(call) ?? {};
  const rows = [...rowsOf(query).filter(([term]) => !OWN.includes(term.split('=')[0])), ...rowsOf(body)];
  const title = `\n${summary} (${call.method.toUpperCase()} ${call.path})${file ? `\n${file}` : ''}`;
  return rows.length > 0 ? `${title}\n${definitions('Fields', rows)}` : title;
}

/** Of the kind that is among the words, or else of all. */
export function kindsHelp(kinds: Kinds, words: readonly string[], withPlaces = true): string {
  const chosen = words.find((word) => Object.hasOwn(kinds, word));
  if (chosen !== undefined) return fieldsHelp(kinds[chosen]);
  const rows = Object.entries(kinds).map(([kind, call]) => {
    const places = withPlaces ? placesIn(call.path).map(placeholder) : [];
    const route = routeOf(call);
    return [[kind, ...places].join(' '), route?.file ?? route?.summary ?? ''] as const;
  });
  return definitions('Kinds (name one before --help for its fields)', rows);
}

export function jobsHelp(words: readonly string[]): string {
  const spec = JOB_SPECS.find(({ type }) => words.includes(type));
  if (!spec)
    return definitions(
      'Types (name one before --help for its fields)',
      JOB_SPECS.map(({ type, summary }) => [type, summary]),
    );
  const word = (value: unknown): string => {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return /^[\w.:+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
  };
  const example = Object.entries(spec.example).map(([name, value]) => `${name}=${word(value)}`);
  const rows = rowsOf(spec.input);
  return [
    `\n${spec.summary}:\n  ${['alidade submit', spec.type, '-s l2sat', ...example].join(' ')}`,
    ...(rows.length > 0 ? [definitions('Fields', rows)] : []),
  ].join('\n');
}
