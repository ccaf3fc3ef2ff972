// The control for one value. Text that is not of its type is sent as it stands, for the server to refuse by name.
import { h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { select } from '../widgets.ts';

export interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly (string | number)[];
  readonly maxLength?: number;
  readonly properties?: Readonly<Record<string, Schema | undefined>>;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly const?: string;
  readonly oneOf?: readonly Schema[];
  readonly discriminator?: { readonly propertyName: string };
  readonly 'x-time'?: boolean;
  readonly 'x-product'?: string;
}

export interface Field {
  readonly element: HTMLElement;
  /** Undefined if it is left empty. */
  readonly read: () => unknown;
  readonly extra?: Child;
}

/** By kind of product, the ids that are offered. */
export type Suggestions = Readonly<Record<string, readonly { id: string; label: string }[] | undefined>>;

const asText = (value: unknown): string =>
  value === undefined ? '' : typeof value === 'string' ? value : JSON.stringify(value);

const asNumber = (text: string): unknown =>
  /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;

function asJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function typed(tag: 'input' | 'textarea', text: string, placeholder: string, parse: (text: string) => unknown): Field {
  const element = h(tag, { placeholder, spellcheck: 'false', autocomplete: 'off' });
  element.value = text;
  return { element, read: () => (element.value.trim() ? parse(element.value.trim()) : undefined) };
}

export const jsonControl = (value: unknown): Field =>
  typed('textarea', value === undefined ? '' : JSON.stringify(value), 'JSON', asJson);

let lists = 0;

/** Undefined if the schema, or the value, needs JSON. */
export function plainControl(schema: Schema, value: unknown, suggestions: Suggestions): Field | undefined {
  const { type, enum: choices, maxLength = 0 } = schema;
  const usual = asText(schema.default);
  if (type === 'array') {
    if (!(value === undefined || (Array.isArray(value) && value.length > 0))) return undefined;
    const parse = (text: string): unknown => text.split(',').map((part) => asNumber(part.trim()));
    return typed(
      'input',
      value?.map(asText).join(', ') ?? '',
      usual.slice(1, -1) || 'numbers, with commas between',
      parse,
    );
  }
  if (typeof value === 'object') return undefined;
  if (choices || type === 'boolean') {
    const element = select(
      [['', usual && `default: ${usual}`], ...(choices ?? [true, false]).map(asText)],
      asText(value),
    );
    return {
      element,
      read: () => (element.value === '' ? undefined : type === 'string' ? element.value : asJson(element.value)),
    };
  }
  if (type === 'number' || type === 'integer') return typed('input', asText(value), usual, asNumber);
  if (type !== 'string') return undefined;

  const hint = schema['x-time'] ? 'YYYY-MM-DDThh:mm:ssZ' : usual;
  const control = typed(maxLength > 10_000 ? 'textarea' : 'input', asText(value), hint, (text) => text);
  const offered = suggestions[schema['x-product'] ?? ''];
  if (!offered) return control;
  const options = offered.map(({ id, label }) => h('option', { value: id }, label));
  control.element.setAttribute('list', `suggestions-${++lists}`);
  return { ...control, extra: h('datalist', { id: `suggestions-${lists}` }, options) };
}
