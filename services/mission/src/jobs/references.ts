// Values in a job's input that stand for values of other jobs' results.
import { isComposite, isIndex, ResultReference } from '@alidade/api';

export interface Schema {
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly patternProperties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly discriminator?: { readonly propertyName: string };
}

const mapValues = <From, To>(from: Record<string, From>, map: (value: From, key: string) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(from).map(([key, value]) => [key, map(value, key)]));

export const isReference = (value: unknown): value is ResultReference => isComposite(value) && '$job' in value;

export interface PlacedReference extends ResultReference {
  /** Where it stands in the input. */
  readonly path: readonly string[];
}

export const fieldAt = (path: readonly string[]): string =>
  `input${path.map((step) => (isIndex(step) ? `[${step}]` : `.${step}`)).join('')}`;

export function replaceReferences(
  value: unknown,
  replace: (reference: PlacedReference) => unknown,
  path: readonly string[] = [],
): unknown {
  if (isReference(value)) return replace({ ...value, path });
  if (Array.isArray(value)) return value.map((item, i) => replaceReferences(item, replace, [...path, String(i)]));
  return isComposite(value) ? mapValues(value, (item, key) => replaceReferences(item, replace, [...path, key])) : value;
}

export function referencesIn(value: unknown): PlacedReference[] {
  const found: PlacedReference[] = [];
  replaceReferences(value, (reference) => found.push(reference));
  return found;
}

const variantsOf = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema];

/** Every schema that a value at this path may have. Empty if there can be none. */
export function schemasAt(schema: Schema, path: readonly string[]): Schema[] {
  if (path.length === 0) return variantsOf(schema);
  const [step, ...rest] = path;
  const inner = ({ type, items, properties = {}, patternProperties = {}, additionalProperties }: Schema): Schema[] => {
    if (type === undefined) return [{}];
    if (items) return isIndex(step) ? [items] : [];
    if (Object.hasOwn(properties, step)) return [properties[step]];
    const others = typeof additionalProperties === 'object' ? [additionalProperties] : [];
    return [...Object.values(patternProperties), ...others];
  };
  return variantsOf(schema)
    .flatMap(inner)
    .flatMap((each) => schemasAt(each, rest));
}

/** The kinds of JSON value that the schemas allow. Undefined for any. */
export function typesOf(schemas: readonly Schema[]): string[] | undefined {
  if (schemas.some(({ type }) => type === undefined)) return undefined;
  return [...new Set(schemas.flatMap(({ type }) => type ?? []).map((type) => (type === 'integer' ? 'number' : type)))];
}

/** The same schema, except that a reference may stand for any value within it, save one that tells variants apart. */
export function allowingReferences(schema: Schema, tag?: string): Schema {
  const either = (inner: Schema): Schema & Record<'if' | 'then' | 'else', object> => ({
    if: { type: 'object', required: ['$job'] },
    then: ResultReference,
    else: allowingReferences(inner),
  });
  const { properties, patternProperties, additionalProperties, items, anyOf, oneOf, discriminator } = schema;
  return {
    ...schema,
    ...(properties && { properties: mapValues(properties, (inner, name) => (name === tag ? inner : either(inner))) }),
    ...(patternProperties && { patternProperties: mapValues(patternProperties, either) }),
    ...(typeof additionalProperties === 'object' && { additionalProperties: either(additionalProperties) }),
    ...(items && { items: either(items) }),
    ...(anyOf && { anyOf: anyOf.map((inner) => allowingReferences(inner)) }),
    ...(oneOf && { oneOf: oneOf.map((inner) => allowingReferences(inner, discriminator?.propertyName)) }),
  };
}
