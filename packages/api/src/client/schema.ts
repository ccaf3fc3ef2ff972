// The API's types for code within this repository, straight from the schemas, so that they cannot go stale.
// In the package, scripts/build-client.mjs puts in its place what openapi-typescript makes of the OpenAPI document.
import type { Static, TSchema } from 'typebox';
import type * as api from '../index.ts';

type Routes = typeof api.routes;
type AnyRoute = Routes[keyof Routes];
type Of<R, Key extends string> = R extends Record<Key, infer Schema extends TSchema> ? Static<Schema> : never;

type Braced<Part> = Part extends `:${infer Name}` ? `{${Name}}` : Part extends '*' ? '{name}' : Part & string;
type Template<Url> = Url extends `${infer Head}/${infer Rest}` ? `${Braced<Head>}/${Template<Rest>}` : Braced<Url>;
type Named<Params> = { [Key in keyof Params as Key extends '*' ? 'name' : Key]: Params[Key] };

type RequestOf<R> = R extends { file: string }
  ? { requestBody: { content: { 'application/octet-stream': string } } }
  : R extends { bodyIsOptional: true }
    ? { requestBody?: { content: { 'application/json': Of<R, 'body'> } } }
    : R extends { body: object }
      ? { requestBody: { content: { 'application/json': Of<R, 'body'> } } }
      : { requestBody?: never };

type OperationOf<R> = RequestOf<R> & {
  parameters: { path: Named<Of<R, 'params'>>; query: Of<R, 'query'> };
  responses: { 200: { content: R extends { response: object } ? { 'application/json': Of<R, 'response'> } : object } };
};

export type paths = {
  [Url in AnyRoute['url'] as Template<Url>]: {
    [R in Extract<AnyRoute, { url: Url }> as Lowercase<R['method']>]: OperationOf<R>;
  };
};

type AnyJob = Extract<(typeof api)[keyof typeof api], { type: string; service: string; example: object }>;

export type jobs = { [Spec in AnyJob as Spec['type']]: { input: Of<Spec, 'input'>; result: Of<Spec, 'result'> } };

export interface components {
  schemas: { Problem: api.Problem };
}
