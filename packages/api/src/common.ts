import Type from 'typebox';
import type {
  Static,
  TArray,
  TNumber,
  TNumberOptions,
  TObject,
  TOptional,
  TProperties,
  TSchema,
  TSchemaOptions,
  TUnsafe,
} from 'typebox';

/** An object that refuses unknown fields, so that a misspelt option cannot turn into a default. */
export const Strict = <P extends TProperties>(properties: P, options: TSchemaOptions = {}): TObject<P> =>
  Type.Object(properties, { ...options, additionalProperties: false });

export const Choice = <const T extends readonly string[]>(
  values: T,
  options: TSchemaOptions = {},
): TUnsafe<T[number]> => Type.Unsafe<T[number]>({ type: 'string', enum: [...values], ...options });

/** One of several objects, told apart by one field. */
export const Tagged = <const T extends readonly TObject[]>(variants: T, tag = 'type'): TUnsafe<Static<T[number]>> =>
  Type.Unsafe<Static<T[number]>>({
    type: 'object',
    required: [tag],
    discriminator: { propertyName: tag },
    oneOf: variants,
  });

export const Nullable = <T extends TSchema>(schema: T): TUnsafe<Static<T> | null> =>
  Type.Unsafe<Static<T> | null>({ anyOf: [schema, { type: 'null' }] });

export const optional = Type.Optional;

export const positive = (description: string, options: TNumberOptions = {}): TOptional<TNumber> =>
  optional(
    Type.Number({ ...(options.minimum ? {} : { exclusiveMinimum: 0 }), maximum: 1e12, description, ...options }),
  );

export const nonNegative = (description: string, options: TNumberOptions = {}): TOptional<TNumber> =>
  optional(Type.Number({ minimum: 0, maximum: 1e12, description, ...options }));

export const within = (minimum: number, maximum: number, description?: string): TNumber =>
  Type.Number({ minimum, maximum, description });

/** A number in an answer. */
export const figure = (description?: string): TNumber => Type.Number({ description });

export const Vector = (
  description?: string,
  item: TNumberOptions = { minimum: -1e12, maximum: 1e12 },
): TUnsafe<readonly [number, number, number]> =>
  Type.Unsafe<readonly [number, number, number]>({
    type: 'array',
    items: Type.Number(item),
    minItems: 3,
    maxItems: 3,
    description,
  });

export const DeltaV = (description?: string): ReturnType<typeof Vector> =>
  Vector(description, { minimum: -1e5, maximum: 1e5 });

export const LocalOrInertial = (options?: TSchemaOptions): TUnsafe<'GCRF' | 'RTN' | 'TNW'> =>
  Choice(['GCRF', 'RTN', 'TNW'], options);

export const Quaternion = (description: string): TUnsafe<readonly [number, number, number, number]> =>
  Type.Unsafe<readonly [number, number, number, number]>({
    type: 'array',
    items: Type.Number(),
    minItems: 4,
    maxItems: 4,
    'x-unit-length': true,
    description: `${description}. Hamilton, scalar last`,
  });

export const Name = Type.String({
  pattern: '^[A-Za-z0-9](?:[A-Za-z0-9 ._+-]{0,62}[A-Za-z0-9._+-])?$',
  description: 'Up to 64 letters, digits, spaces and . _ + -, beginning with a letter or a digit',
});
export const Text = (description: string, maxLength = 200): Type.TString =>
  Type.String({ minLength: 1, maxLength, pattern: '^[^\\u0000]*$', description });
export const Aliases = optional(Type.Array(Text('A name that files use for it'), { maxItems: 100 }));

export const Id = Type.String({ pattern: '^[\\w-]{1,64}$', description: 'An id that Alidade gave out' });

/** In a job's input, a field of this kind is checked on submission. */
export const Time = (description = 'ISO 8601; UTC unless it has a zone'): Type.TString =>
  Type.String({ maxLength: 64, description, 'x-time': true });
/** In a job's input, a field of this kind must name one of the spacecraft's products. */
export const Reference = (kind: 'orbit' | 'plan' | 'pointing', description: string): Type.TString =>
  Type.String({
    ...Id,
    description: kind === 'orbit' ? `${description} (an id, or "current")` : description,
    'x-product': kind,
  });

export const Utc = Type.String({ description: 'UTC, with nine decimals and Z' });
export const Timestamp = Type.String({ description: "When it happened, by the server's clock" });
export const Warnings = Type.Array(Type.String());

export const Problem = Type.Object(
  {
    type: Type.String({ description: 'Stable: urn:alidade:problem:<code>' }),
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String({ description: 'The cause, and the place if there is one' }),
    line: optional(Type.Integer()),
    byte: optional(Type.Integer()),
    index: optional(Type.Integer({ description: 'In a list of times, counted from 0' })),
    field: optional(
      Type.String({
        description:
          "A place in the request. In a failed job it begins with `input.`, or else is one in the spacecraft's configuration",
      }),
    ),
    fit: optional(Type.String({ description: 'The id of the failed fit, with its iterations and residuals' })),
    job: optional(Type.String({ description: 'The id of the job at which the chain broke' })),
    requestId: optional(Type.String()),
  },
  { description: 'A problem document (RFC 9457)' },
);
export type Problem = Static<typeof Problem>;

export const Limit = optional(
  Type.Integer({ minimum: 1, maximum: 1000, description: 'Items on a page; 50 by default' }),
);
const CURSOR = 'The `next` of the page before';
export const PAGING = { limit: Limit, cursor: optional(Type.String({ pattern: '^\\d{1,18}$', description: CURSOR })) };
export const PAGING_BY_NAME = { limit: Limit, cursor: optional(Type.String({ ...Name, description: CURSOR })) };

export const PageOf = <T extends TSchema>(item: T): TObject<{ items: TArray<T>; next: TUnsafe<string | null> }> =>
  Strict({ items: Type.Array(item), next: Nullable(Type.String({ description: 'The cursor of the next page' })) });

export const SERVICES = ['mission', 'orbit', 'manoeuvre', 'telemetry', 'pointing'] as const;
export type ServiceName = (typeof SERVICES)[number];

/** Each may do all that those before it may. */
export const ROLES = ['reader', 'operator', 'admin'] as const;
export type Role = (typeof ROLES)[number];
