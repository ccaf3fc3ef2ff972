// What a new OpenAPI document takes away from the clients of an old one.
import { isDeepStrictEqual as same } from 'node:util';

const LOWER = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const ANNOTATIONS = ['title', 'description', 'examples', 'deprecated', 'discriminator'];
const STRUCTURE = [
  'type',
  'enum',
  'const',
  'required',
  'properties',
  'patternProperties',
  'additionalProperties',
  'items',
];
const UNDERSTOOD = new Set([...LOWER, ...UPPER, ...ANNOTATIONS, ...STRUCTURE, 'default']);
const ROLES = ['reader', 'operator', 'admin'];

function resolve(document, { $ref, ...rest }) {
  if (!$ref) return rest;
  const target = $ref
    .split('/')
    .slice(1)
    .reduce((part, key) => part[key], document);
  return { ...resolve(document, target), ...rest };
}

/** A schema as its alternatives, each with one type at most. */
function variants(document, schema) {
  const { anyOf, oneOf, ...rest } = resolve(document, schema === true ? {} : schema);
  if (anyOf ?? oneOf)
    return (anyOf ?? oneOf).flatMap((each) => variants(document, each).map((own) => ({ ...rest, ...own })));
  return [rest.type].flat().map((type) => ({ ...rest, type }));
}

const valuesOf = (schema) => ('const' in schema ? [schema.const] : schema.enum);
const includesType = (wide, narrow) =>
  wide === undefined || wide === narrow || (wide === 'number' && narrow === 'integer');

function narrowings(old, now) {
  const breaks = [];
  for (const key of LOWER) if (now[key] > (old[key] ?? -Infinity)) breaks.push(`${key} is raised`);
  for (const key of UPPER) if (now[key] < (old[key] ?? Infinity)) breaks.push(`${key} is lowered`);
  if (valuesOf(now) && !valuesOf(old)) breaks.push('it takes only listed values now');
  if (now.additionalProperties === false && old.additionalProperties !== false)
    breaks.push('it refuses other fields now');
  if ('default' in old && !same(old.default, now.default)) breaks.push('its default has changed');
  // Such as a pattern: whether a new one takes all that the old one took cannot be told.
  for (const key of Object.keys(now))
    if (!UNDERSTOOD.has(key) && !key.startsWith('x-') && !same(old[key], now[key]))
      breaks.push(`${key} is new or changed`);
  return breaks;
}

class Comparison {
  constructor(oldDocument, newDocument) {
    this.documents = [oldDocument, newDocument];
  }

  /** Each old alternative must live on in a new one. An answer may gain alternatives, but no new type. */
  schema(oldSchema, newSchema, place, isInput) {
    if (oldSchema === false) return [];
    if (newSchema === false) return [`${place}: it is removed`];
    const [olds, news] = [oldSchema, newSchema].map((each, i) => variants(this.documents[i], each));
    const fits = (old, now) => (isInput ? includesType(now.type, old.type) : includesType(old.type, now.type));
    const breaks = olds.flatMap((old) => {
      const candidates = news.filter((now) => fits(old, now));
      const namesakes = candidates.filter(({ title }) => title && title === old.title);
      const at = olds.length > 1 && old.title ? `${place} (${old.title})` : place;
      if (candidates.length === 0)
        return old.type === 'null' && !isInput ? [] : [`${at}: it is no longer of the type ${old.type}`];
      return (namesakes.length > 0 ? namesakes : candidates)
        .map((now) => this.variant(old, now, at, isInput))
        .reduce((a, b) => (b.length < a.length ? b : a));
    });
    const added = isInput ? [] : news.filter((now) => !olds.some((old) => fits(old, now)));
    return [...breaks, ...added.map(({ type }) => `${place}: it may now be of the type ${type}`)];
  }

  variant(old, now, place, isInput) {
    const lost = (valuesOf(old) ?? []).filter((value) => valuesOf(now)?.every((each) => !same(each, value)));
    const own = [...lost.map((value) => `the value ${value} is removed`), ...(isInput ? narrowings(old, now) : [])];
    const breaks = own.map((text) => `${place}: ${text}`);

    const [wasRequired, isRequired] = [old.required ?? [], now.required ?? []];
    if (isInput)
      for (const name of isRequired)
        if (!wasRequired.includes(name)) breaks.push(`${place}.${name}: it is required now`);
    for (const group of ['properties', 'patternProperties'])
      for (const [name, field] of Object.entries(old[group] ?? {})) {
        breaks.push(...this.schema(field, now[group]?.[name] ?? false, `${place}.${name}`, isInput));
        if (!isInput && now[group]?.[name] && wasRequired.includes(name) && !isRequired.includes(name))
          breaks.push(`${place}.${name}: it may be missing now`);
      }
    for (const key of ['items', 'additionalProperties'])
      if ([old[key], now[key]].some((each) => typeof each === 'object'))
        breaks.push(...this.schema(old[key] ?? true, now[key] ?? true, `${place}[]`, isInput));
    return breaks;
  }

  content(old = {}, now = {}, place, isInput) {
    return Object.entries(old).flatMap(([mediaType, { schema }]) =>
      now[mediaType]
        ? this.schema(schema, now[mediaType].schema, place, isInput)
        : [`${place}: ${mediaType} is removed`],
    );
  }

  operation(old, now, route) {
    if (!now) return [`${route}: it is removed`];
    const breaks = [];
    const rank = ({ description }) => ROLES.indexOf(/Role: (\w+)/.exec(description)?.[1]);
    if (rank(now) > rank(old)) breaks.push(`${route}: it needs a higher role`);
    if (now.operationId !== old.operationId) breaks.push(`${route}: its operationId has changed`);

    const [oldParameters, newParameters] = [old, now].map(
      ({ parameters = [] }) => new Map(parameters.map((each) => [`${route} ${each.in} ${each.name}`, each])),
    );
    for (const [place, { schema }] of oldParameters)
      breaks.push(...this.schema(schema, newParameters.get(place)?.schema ?? false, place, true));
    for (const [place, { required }] of newParameters)
      if (required && !oldParameters.get(place)?.required) breaks.push(`${place}: it is required now`);

    if (now.requestBody?.required && !old.requestBody?.required) breaks.push(`${route} body: it is required now`);
    breaks.push(...this.content(old.requestBody?.content, now.requestBody?.content, `${route} body`, true));
    for (const [status, answer] of Object.entries(old.responses)) {
      if (!now.responses[status]) breaks.push(`${route} ${status}: it is removed`);
      else {
        const [before, after] = [answer, now.responses[status]].map(
          (each, i) => resolve(this.documents[i], each).content,
        );
        breaks.push(...this.content(before, after, `${route} ${status}`, false));
      }
    }
    return breaks;
  }
}

export function openApiBreaks(oldDocument, newDocument) {
  const comparison = new Comparison(oldDocument, newDocument);
  return Object.entries(oldDocument.paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, old]) =>
      comparison.operation(old, newDocument.paths[path]?.[method], `${method.toUpperCase()} ${path}`),
    ),
  );
}
