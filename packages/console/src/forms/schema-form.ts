// A form made from a JSON schema. It only turns text into values: the server judges them, and names the field at fault.
import { ProblemError } from '@alidade/api/client';
import { div, fill, h, span } from '../dom.ts';
import { below, button } from '../widgets.ts';
import { jsonControl, plainControl } from './controls.ts';
import type { Field, Schema, Suggestions } from './controls.ts';

interface Place {
  readonly name: string;
  /** As the server writes it: `burns.0.epoch`. */
  readonly path: string;
  readonly isRequired: boolean;
  readonly suggestions: Suggestions;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const inside = (place: Place, name: string, isRequired: boolean): Place => ({
  ...{ ...place, name, isRequired },
  path: place.path ? `${place.path}.${name}` : name,
});

function objectFields({ properties = {}, required = [] }: Schema, given: unknown, place: Place): Field {
  const value = isRecord(given) ? given : {};
  // A field that the schema lacks is shown and sent too, so that a misspelt one is refused and not dropped.
  const names = [...new Set([...required, ...Object.keys(properties), ...Object.keys(value)])];
  const fields = names.map(
    (name) => [name, field(properties[name] ?? {}, value[name], inside(place, name, required.includes(name)))] as const,
  );
  return {
    element: div(
      'fields',
      fields.map(([, { element }]) => element),
    ),
    read: () => Object.fromEntries(fields.map(([name, { read }]) => [name, read()])),
  };
}

/** One of several objects: its tag is chosen first, and its other fields follow. */
function taggedFields(tag: string, variants: readonly Schema[], given: unknown, place: Place): Field {
  const { [tag]: givenTag, ...value } = isRecord(given) ? given : {};
  const tagsOf = ({ properties }: Schema): readonly string[] =>
    properties?.[tag]?.enum?.map(String) ?? [properties?.[tag]?.const ?? ''];
  const choice = field({ type: 'string', enum: variants.flatMap(tagsOf) }, givenTag, inside(place, tag, true));
  const element = div('');
  const restOf = (initial: object): Field => {
    const { properties = {}, required = [] } =
      variants.find((each) => tagsOf(each).includes(choice.read() as string)) ?? {};
    const others = Object.fromEntries(Object.entries(properties).filter(([name]) => name !== tag));
    const made = objectFields(
      { properties: others, required: required.filter((name) => name !== tag) },
      initial,
      place,
    );
    made.element.prepend(choice.element);
    fill(element, made.element);
    return made;
  };
  let rest = restOf(value);
  choice.element.addEventListener('change', ({ target }) => {
    rest = restOf({});
    (target as HTMLElement).focus();
  });
  return { element, read: () => ({ [tag]: choice.read(), ...(rest.read() as object) }) };
}

function listFields(items: Schema, given: unknown, place: Place): Field {
  const element = div('');
  let fields: Field[] = [];
  const read = (): unknown[] => fields.map((each) => each.read());
  const draw = (values: readonly unknown[]): void => {
    fields = values.map((value, i) =>
      field(items, value, { ...inside(place, String(i), true), name: `${place.name} ${i + 1}` }),
    );
    const change = (next: readonly unknown[]): void => {
      draw(next);
      element.querySelector<HTMLElement>(':scope > button')?.focus();
    };
    fill(
      element,
      fields.map((each, i) =>
        div(
          'listed',
          each.element,
          button('Remove', () => change(read().toSpliced(i, 1))),
        ),
      ),
      button(`Add to ${place.name}`, () => change([...read(), undefined])),
    );
  };
  draw(Array.isArray(given) ? given : []);
  return { element, read };
}

function choiceFields(choices: readonly string[], given: unknown): Field {
  const chosen = Array.isArray(given) ? (given as string[]) : [];
  const boxes = [...new Set([...choices, ...chosen])].map((value) =>
    h('input', { type: 'checkbox', value, checked: chosen.includes(value) }),
  );
  return {
    element: div(
      'row',
      boxes.map((box) => h('label', { class: 'check' }, box, box.value)),
    ),
    read: () => boxes.filter(({ checked }) => checked).map(({ value }) => value),
  };
}

/** An optional one has a tick, since an empty object or list does not mean the same as none. */
function group({ description }: Schema, isGiven: boolean, place: Place, make: () => Field): Field {
  const body = div('');
  let inner: Field | undefined;
  const tick = h('input', { type: 'checkbox', checked: isGiven || place.isRequired, change: () => draw() });
  const draw = (): void => fill(body, tick.checked && (inner ??= make()).element);
  draw();
  const name = place.isRequired ? place.name : h('label', { class: 'check' }, tick, place.name);
  return {
    element: h(
      'fieldset',
      { name: place.path, tabindex: -1 },
      h('legend', {}, name),
      description && below(description),
      body,
    ),
    read: () => (tick.checked ? inner?.read() : undefined),
  };
}

function groupOf(schema: Schema, value: unknown, place: Place): (() => Field) | undefined {
  const { properties, items, oneOf, discriminator } = schema;
  if (value === undefined || isRecord(value)) {
    if (oneOf && discriminator) return () => taggedFields(discriminator.propertyName, oneOf, value, place);
    if (properties) return () => objectFields(schema, value, place);
  }
  if (!items || !(value === undefined || Array.isArray(value))) return undefined;
  const choices = items.enum?.map(String);
  if (choices) return () => choiceFields(choices, value);
  return items.type === 'number' || items.type === 'integer' ? undefined : () => listFields(items, value, place);
}

function field(schema: Schema, value: unknown, place: Place): Field {
  const make = groupOf(schema, value, place);
  if (make) return group(schema, value !== undefined, place, make);
  const { element: control, read, extra } = plainControl(schema, value, place.suggestions) ?? jsonControl(value);
  control.setAttribute('name', place.path);
  control.toggleAttribute('required', place.isRequired);
  const label = h('label', {}, span('label', place.name, place.isRequired && span('muted', ' required')), control);
  return { element: div('field', label, extra, schema.description && below(schema.description)), read };
}

export interface SchemaForm extends Field {
  /** Sends the value, and goes to the field that a refusal names. */
  readonly send: <T>(request: (value: Record<string, unknown>) => Promise<T>) => Promise<T>;
}

export function schemaForm(schema: Schema, value: unknown, suggestions: Suggestions = {}): SchemaForm {
  const { element, read } = objectFields(schema, value, { name: '', path: '', isRequired: true, suggestions });
  const send: SchemaForm['send'] = async (request) => {
    const controls = [...element.querySelectorAll<HTMLElement>('[name]')];
    for (const control of controls) control.ariaInvalid = null;
    try {
      return await request(read() as Record<string, unknown>);
    } catch (error) {
      const named = error instanceof ProblemError ? error.problem.field : undefined;
      const path = `${named?.replace(/^input\./, '').replace(/\[(\d+)\]/g, '.$1') ?? ''}.`;
      const control = controls.findLast((each) => path.startsWith(`${each.getAttribute('name') ?? ''}.`));
      if (control) control.ariaInvalid = 'true';
      control?.focus();
      throw error;
    }
  };
  return { element, read, send };
}
