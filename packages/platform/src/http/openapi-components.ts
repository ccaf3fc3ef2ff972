// The routes' schemas hold their parts inline. The document says each part once, under a name, and refers to it.

export interface Schema {
  readonly [keyword: string]: unknown;
  readonly title?: string;
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly oneOf?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly discriminator?: { readonly propertyName: string; readonly mapping?: object };
}

/** A part with a shorter JSON text stays inline even if it repeats, unless it has been given a name. */
const SHORTEST_SHARED = 1000;

export const pascalCase = (text: string): string =>
  text.replace(/(?:^|[^A-Za-z0-9]+)([A-Za-z0-9]?)/g, (_, first: string) => first.toUpperCase());

const singular = (name: string): string => name.replace(/ies$/, 'y').replace(/(?<![isu])s$/, '');

const without = (schema: Schema, ...keywords: string[]): Schema =>
  Object.fromEntries(Object.entries(schema).filter(([keyword]) => !keywords.includes(keyword)));
/** Less what belongs to the place where it is used. */
const shapeOf = (schema: Schema): Schema => without(schema, 'description', 'default');

const isCompound = ({ properties, oneOf }: Schema): boolean => properties !== undefined || oneOf !== undefined;

/** Where a schema stands: the name that its field suggests, and the name of what holds it. */
interface Place {
  readonly name: string;
  readonly owner: string;
}

function mapParts(schema: Schema, { name, owner }: Place, map: (part: Schema, place: Place) => Schema): Schema {
  const { properties, items, oneOf, anyOf, discriminator } = schema;
  const variant = (part: Schema): Schema => {
    const tag = discriminator ? pascalCase(part.properties?.[discriminator.propertyName].const as string) : '';
    return map(part, { name: tag.endsWith(name) ? tag : tag + name, owner });
  };
  const field = ([key, part]: [string, Schema]): [string, Schema] => [
    key,
    map(part, key === 'items' ? { name, owner } : { name: pascalCase(key), owner: name }),
  ];
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(Object.entries(properties).map(field)) }),
    ...(items && { items: map(items, { name: singular(name), owner }) }),
    ...(oneOf && { oneOf: oneOf.map(variant) }),
    ...(anyOf && { anyOf: anyOf.map(variant) }),
  };
}

export class Components {
  readonly schemas: Record<string, Schema> = {};
  private readonly keys = new WeakMap<Schema, string>();
  private readonly uses = new Map<string, number>();
  private readonly names = new Map<string, { name: string; description?: string }>();
  private readonly taken = new Set<string>();

  private keyOf(schema: Schema): string {
    const key = this.keys.get(schema) ?? JSON.stringify(shapeOf(schema));
    this.keys.set(schema, key);
    return key;
  }

  /** Makes it a component wherever it is used. A shape keeps its first name, and a name its first shape. */
  name(name: string, schema: Schema): void {
    const key = this.keyOf(schema);
    if (!isCompound(schema) || this.names.has(key) || this.taken.has(name)) return;
    this.names.set(key, { name, description: schema.description });
    this.taken.add(name);
  }

  /** Notes a use. All come before the first `refer`. */
  count(schema: Schema): Schema {
    if (isCompound(schema)) {
      const key = this.keyOf(schema);
      const earlier = this.uses.get(key) ?? 0;
      this.uses.set(key, earlier + 1);
      if (earlier > 0) return schema;
    }
    return mapParts(schema, { name: '', owner: '' }, (part) => this.count(part));
  }

  /** The schema as the document has it: a reference if it is named or repeats, and else with its parts so treated. */
  refer(schema: Schema, place: Place, isVariant = false): Schema {
    if (!isCompound(schema)) return this.expand(schema, place);
    const key = this.keyOf(schema);
    if (isVariant || (Number(this.uses.get(key)) > 1 && key.length >= SHORTEST_SHARED)) {
      this.name(place.name, shapeOf(schema));
      for (let n = 1; !this.names.has(key); n++)
        this.name(`${place.owner}${place.name}${n > 1 ? n : ''}`, shapeOf(schema));
    }
    const known = this.names.get(key);
    if (!known) return this.expand(schema, place);
    const { name, description } = known;
    this.schemas[name] ??= { description, ...this.expand(shapeOf(schema), { ...place, name }) };
    return {
      $ref: `#/components/schemas/${name}`,
      description: schema.description === description ? undefined : schema.description,
      default: schema.default,
    };
  }

  /** OpenAPI's discriminator needs each variant to have a name. */
  private expand(schema: Schema, place: Place): Schema {
    const { discriminator, oneOf = [] } = schema;
    const expanded = mapParts(schema, place, (part, at) => this.refer(part, at, discriminator !== undefined));
    if (!discriminator) return expanded;
    const tags = oneOf.map(({ properties }) => properties?.[discriminator.propertyName].const as string);
    const mapping = Object.fromEntries(tags.map((tag, i) => [tag, expanded.oneOf?.[i].$ref]));
    return { ...without(expanded, 'type', 'required'), discriminator: { ...discriminator, mapping } };
  }
}
