import { errorInField, quote } from '@alidade/errors';
import type { AlidadeError } from '@alidade/errors';
import type { ErrorObject, SchemaObject } from 'ajv';
// The dialect of OpenAPI 3.1.
import { Ajv2020 as Ajv } from 'ajv/dist/2020.js';

// The schemas are our own, and a test lints them. Checking them here would delay the first request.
const options = {
  strict: false,
  meta: false,
  validateSchema: false,
  strictNumbers: true,
  discriminator: true,
  verbose: true,
  code: { optimize: false },
};
// A path or a query is all text, so its numbers are converted. In JSON, "5" is no number, and null is no 0.
const forJson = new Ajv(options);
const forText = new Ajv({ ...options, coerceTypes: true });

export type Part = 'body' | 'query' | 'path' | 'header';

/** Makes a function that checks a value and returns it, or throws an error that names the field, below `root`. */
export function validator(schema: object | undefined, part: Part, root = ''): (value: unknown) => unknown {
  const whole: SchemaObject = schema ?? { type: 'object', additionalProperties: part !== 'query', properties: {} };
  const tag = (whole.discriminator as { propertyName: string } | undefined)?.propertyName;
  const variants = tag === undefined ? [] : (whole.oneOf as { properties: Record<string, { const?: unknown }> }[]);
  return (value) => {
    // Compiling every schema would take seconds at each start. Ajv keeps those that have been needed.
    const given = tag === undefined ? undefined : (value as Record<string, unknown> | null | undefined)?.[tag];
    const variant = variants.find(({ properties }) => properties[tag ?? ''].const === given);
    const validate = (part === 'body' ? forJson : forText).compile(variant ?? whole);
    if (validate(value)) return value;
    throw explain((validate.errors ?? [])[0], part, root);
  };
}

const TYPE_NAMES: Readonly<Record<string, string | undefined>> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

function explain(
  { instancePath, keyword, params, message, parentSchema, data }: ErrorObject,
  part: Part,
  root: string,
): AlidadeError {
  const path = (root + instancePath)
    .replace(/\/(\d+)(?=\/|$)/g, '[$1]')
    .replaceAll('/', '.')
    .replace(/^\./, '');
  const within = (name: unknown): string => [path, String(name).slice(0, 100)].filter((each) => each !== '').join('.');
  const schema = (parentSchema ?? {}) as {
    properties?: object;
    description?: string;
    oneOf?: SchemaObject[];
    minItems?: number;
    'x-limit'?: true;
  };
  const field = path || part;
  const found = typeof data === 'string' ? quote(data) : typeof data === 'number' ? String(data) : undefined;
  const but = found === undefined ? '' : `, but is ${found}`;
  switch (keyword) {
    case 'additionalProperties': {
      const known = Object.keys(schema.properties ?? {}).join(', ') || 'none';
      return errorInField(
        within(params.additionalProperty),
        `there is no such ${part === 'body' ? 'field' : 'parameter'}; those known here are: ${known}`,
      );
    }
    case 'required':
      return errorInField(within(params.missingProperty), 'it is required');
    case 'type': {
      const wanted = [params.type as string | string[]].flat().map((type) => TYPE_NAMES[type] ?? type);
      const given = part === 'body' && typeof data === 'string' ? `, but is the text ${quote(data)}` : but;
      return errorInField(field, `it must be ${wanted.join(' or ')}${data === null ? ', but is null' : given}`);
    }
    case 'minLength':
      return errorInField(field, 'it cannot be empty');
    case 'enum':
      return errorInField(field, `it must be one of ${(params.allowedValues as string[]).join(', ')}${but}`);
    case 'discriminator': {
      const types = (schema.oneOf ?? []).map(
        (variant) => (variant.properties as Record<string, { const: string }>)[params.tag as string].const,
      );
      return errorInField(within(params.tag), `it must be one of ${types.join(', ')}`);
    }
    case 'pattern':
      return errorInField(
        field,
        `${found ?? 'it'} is not valid here (${schema.description ?? 'see the documentation'})`,
      );
    default: {
      // A list of fixed length, such as a vector, is wrong if it is longer. Any other is too large.
      const isBeyondLimit =
        keyword === 'maxItems'
          ? schema.minItems !== params.limit
          : keyword === 'maxProperties' || (keyword === 'maximum' && schema['x-limit']);
      return errorInField(field, `it ${message ?? 'is not valid'}${but}`, isBeyondLimit ? 'too-large' : undefined);
    }
  }
}
