import * as api from '@alidade/api';
import type { Route } from '@alidade/api';
import { VERSION } from '../package.ts';
import { takesLimitedTokens } from './access.ts';
import { Components, pascalCase } from './openapi-components.ts';
import type { Schema } from './openapi-components.ts';

const STATUS_TEXTS: Partial<Record<number, string>> = { 201: 'Created', 202: 'Accepted', 204: 'Done' };
const NOT_LIMITED = 'Not for a token that is limited to some spacecraft.';
const PROBLEM = { $ref: '#/components/responses/Problem' };

const asSchema = (schema: object): Schema => schema as Schema;
/** `getOrbit` and `listOrbits` are about `Orbit` and `Orbits`. */
const subjectOf = (operationId: string): string => pascalCase(operationId.replace(/^(get|put|list)/, ''));

/** Job types name their schemas, then the exports of `api` theirs, and then each `get…` route its answer. */
function namedComponents(routes: readonly [string, Route][]): Components {
  const components = new Components();
  for (const request of asSchema(api.JobSubmission).oneOf ?? []) {
    const name = pascalCase(request.title ?? '');
    components.name(`${name}Request`, request);
    components.name(`${name}Input`, request.properties?.input ?? {});
  }
  for (const result of asSchema(api.Job).properties?.result.anyOf ?? [])
    components.name(`${pascalCase(result.title ?? '')}Result`, result);
  const exported = Object.entries<unknown>(api).filter(([name]) => /^[A-Z][a-z]/.test(name));
  for (const [name, value] of exported.sort(([a], [b]) => (a < b ? -1 : 1)))
    if (typeof value === 'object' && value !== null) components.name(name, asSchema(value));
  for (const [id, { body, response }] of routes) {
    if (response && id.startsWith('get')) components.name(subjectOf(id), asSchema(response));
    for (const schema of [body, response]) if (schema) components.count(asSchema(schema));
  }
  return components;
}

/** The document calls the rest of a path by a name. */
const parameterName = (name: string): string => (name === '*' ? 'name' : name);

function parametersOf({ params, query, headers }: Route): object[] {
  return Object.entries({ path: params, query, header: headers }).flatMap(([place, fields]) => {
    const { properties = {}, required = [] } = asSchema(fields ?? {});
    return Object.entries(properties).map(([name, { description, ...schema }]) => ({
      name: parameterName(name),
      in: place,
      description,
      required: required.includes(name) || undefined,
      schema,
    }));
  });
}

/** The examples of a body's variants, by title, from which the documentation page lets one choose. */
function examplesOf({ oneOf = [] }: Schema): object | undefined {
  const examples = oneOf.flatMap(({ title, description, examples }) =>
    title && Array.isArray(examples)
      ? [[title, { summary: title, description, value: examples[0] as unknown }] as const]
      : [],
  );
  return examples.length > 0 ? Object.fromEntries(examples) : undefined;
}

function operationOf(operationId: string, route: Route, components: Components): object {
  const { body, file, response, downloads = [], statuses = [200] } = route;
  const json = (schema: object, owner: string): object => ({
    'application/json': {
      schema: components.refer(asSchema(schema), { name: subjectOf(operationId), owner }),
      examples: examplesOf(asSchema(schema)),
    },
  });
  const requestBody = body
    ? { required: !route.bodyIsOptional, content: json(body, 'Sent') }
    : file && {
        required: true,
        description: `${file}. It may be gzipped.`,
        content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } },
      };
  const content = {
    ...(response && json(response, 'Stored')),
    ...Object.fromEntries(downloads.map((mediaType) => [mediaType, { schema: { type: 'string' } }])),
  };
  const successes = statuses.map((status) => [status, { description: STATUS_TEXTS[status] ?? 'OK', content }] as const);
  const parameters = parametersOf(route);
  const isTagged = 'if-none-match' in (route.headers?.properties ?? {});
  return {
    operationId,
    tags: [route.tag],
    summary: route.summary,
    description: [route.description, `Role: ${route.role}.`, !takesLimitedTokens(route) && NOT_LIMITED]
      .filter(Boolean)
      .join(' '),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody,
    responses: {
      ...Object.fromEntries(successes),
      ...(isTagged && { 304: { description: 'Not modified' } }),
      '4XX': PROBLEM,
      '5XX': PROBLEM,
    },
  };
}

function build(): object {
  const routes = Object.entries<Route>(api.routes);
  const components = namedComponents(routes);
  const paths: Record<string, Record<string, object>> = {};
  for (const [operationId, route] of routes) {
    const path = route.url.replace(/:(\w+)|\*/g, (_, name?: string) => `{${parameterName(name ?? '*')}}`);
    (paths[path] ??= {})[route.method.toLowerCase()] = operationOf(operationId, route, components);
  }
  const problem = components.refer(asSchema(api.Problem), { name: 'Problem', owner: '' });
  return {
    openapi: '3.1.0',
    info: {
      title: 'Alidade',
      version: VERSION,
      description:
        'Ground-segment flight dynamics. Times are ISO 8601, and UTC unless they say otherwise. A field with a unit names it.',
    },
    servers: [{ url: '/' }],
    security: [{ bearer: [] }],
    paths,
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      responses: {
        Problem: { description: 'A problem document', content: { 'application/problem+json': { schema: problem } } },
      },
      schemas: Object.fromEntries(Object.entries(components.schemas).sort(([a], [b]) => (a < b ? -1 : 1))),
    },
  };
}

let document: object | undefined;

/** The document of the whole API, whichever services this process runs. It is built when it is first asked for. */
export const openApiDocument = (): object => (document ??= JSON.parse(JSON.stringify(build())) as object);
