import Type from 'typebox';
import type { TObject, TSchema } from 'typebox';
import { Choice, Id, Name, optional, PAGING, Strict, Time } from '../common.ts';
import type { Role, ServiceName } from '../common.ts';

/** A route's whole description. Validation, the OpenAPI document and the proxy's table all follow from it. */
export interface Route {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** With `:name` for each parameter, or `*` for the rest of the path. */
  readonly url: string;
  readonly service: ServiceName;
  /** The least role that may call it. */
  readonly role: Role;
  /**
   * How a token that is limited to some spacecraft may use it. Without this, the path must have one of them as `:sc`, or
   * a thing of theirs as `:id`.
   * - `body`: the body's `spacecraft` names one of them.
   * - `list`: the handler keeps to the call's `spacecraft`.
   * - `shared`: it only computes, or reads what serves every spacecraft.
   */
  readonly scope?: 'body' | 'list' | 'shared';
  readonly tag: string;
  readonly summary: string;
  readonly description?: string;
  readonly params?: TObject;
  readonly query?: TObject;
  readonly headers?: TObject;
  /** A JSON body. */
  readonly body?: TSchema;
  /** Checked in the place of `body`, whose rest the handler then checks. */
  readonly bodyOutline?: TSchema;
  /** Whether an empty body stands for `{}`. */
  readonly bodyIsOptional?: boolean;
  /** Or a file, recognised by its content; this describes it. */
  readonly file?: string;
  /** The statuses of success, the usual one first; 200 by default. */
  readonly statuses?: readonly number[];
  /** A JSON answer. */
  readonly response?: TSchema;
  /** The media types of other answers. */
  readonly downloads?: readonly string[];
}

export const BySpacecraft = Strict({ sc: Name });
export const ById = Strict({ id: Id });

export const read = { method: 'GET', role: 'reader' } as const;
export const list = { ...read, params: BySpacecraft, query: Strict(PAGING) } as const;
export const upload = { method: 'POST', role: 'operator', params: BySpacecraft, statuses: [201] } as const;

export const VersionQuery = Strict({
  version: optional(Type.Integer({ minimum: 1, maximum: 1e9, description: 'By default the newest' })),
});

/** What every PUT of a versioned configuration has. */
export const VERSIONED_PUT = {
  method: 'PUT',
  role: 'operator',
  query: Strict({
    validFrom: optional(Time('From when the version holds for data. By default for all times, past ones included')),
  }),
  headers: Type.Object({
    'if-match': optional(Type.String({ description: 'The ETag of the version that this one replaces' })),
  }),
  statuses: [200, 201],
} as const;

/** What every download with an ETag has. */
export const TAGGED = {
  headers: Type.Object({
    'if-none-match': optional(Type.String({ description: 'The ETag of an earlier answer. If it still holds: 304' })),
  }),
} as const;

export const VERSION = {
  name: Name,
  version: Type.Integer(),
  validFrom: Type.Unsafe<string | null>({ type: ['string', 'null'] }),
};

export const ROWS = {
  start: optional(Time("By default the start of the product's span")),
  stop: optional(Time('Included. By default the end of the span')),
  step: optional(
    Type.Number({
      minimum: 1e-6,
      maximum: 1e10,
      description: "In elapsed SI seconds. By default rows fall at the product's own samples",
    }),
  ),
};

export const BUCKETS = {
  buckets: optional(
    Type.Integer({
      minimum: 1,
      maximum: 10_000,
      description:
        'Thins a table for plotting. The span is cut into this many parts, and each keeps its ends, extremes, flags and longest pause. The last column, `skipped`, counts the rows left out before each row',
    }),
  ),
};

export const TableFormat = optional(Choice(['csv', 'parquet'], { default: 'csv' }));
export const TABLE_TYPES = ['text/csv', 'application/vnd.apache.parquet'] as const;
