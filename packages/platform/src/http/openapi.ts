import { Problem, routes } from '@alidade/api';
import type { Route } from '@alidade/api';
import swagger from '@fastify/swagger';
import type { StaticDocumentSpec } from '@fastify/swagger';
import Fastify from 'fastify';
import type { FastifySchema } from 'fastify';
import { VERSION } from '../package.ts';

type Document = StaticDocumentSpec['document'];

function schemaOf(operationId: string, route: Route): FastifySchema {
  const content = {
    ...(route.response && { 'application/json': { schema: route.response } }),
    ...Object.fromEntries((route.downloads ?? []).map((mediaType) => [mediaType, { schema: { type: 'string' } }])),
  };
  const problem = {
    description: 'A problem document',
    content: { 'application/problem+json': { schema: { $ref: 'Problem#' } } },
  };
  const successes = (route.statuses ?? [200]).map(
    (status) =>
      [status, { description: status === 201 ? 'Created' : status === 202 ? 'Accepted' : 'OK', content }] as const,
  );
  const file = route.file && {
    content: {
      'application/octet-stream': {
        schema: { type: 'string', format: 'binary', description: `${route.file}. It may be gzipped.` },
      },
    },
  };
  // The document calls the rest of a path by a name.
  const params = route.params && (JSON.parse(JSON.stringify(route.params).replaceAll('"*"', '"name"')) as object);
  const parts = { params, querystring: route.query, headers: route.headers, body: route.body ?? file };
  return {
    operationId,
    tags: [route.tag],
    summary: route.summary,
    description: [route.description, `Role: ${route.role}.`].filter(Boolean).join(' '),
    ...Object.fromEntries(Object.entries(parts).filter(([, schema]) => schema)),
    response: { ...Object.fromEntries(successes), '4XX': problem, '5XX': problem },
  };
}

/** The document of the whole API, whichever services this process runs. */
export async function openApiDocument(): Promise<Document> {
  const app = Fastify({ exposeHeadRoutes: false });
  app.setValidatorCompiler(() => () => true).setSerializerCompiler(() => JSON.stringify);
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'Alidade',
        version: VERSION,
        description:
          'Ground-segment flight dynamics. Times are ISO 8601, and UTC unless they say otherwise. A field with a unit names it.',
      },
      servers: [{ url: '/' }],
      components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
      security: [{ bearer: [] }],
    },
    convertConstToEnum: false,
    refResolver: { buildLocalReference: ({ $id }) => $id as string },
  });
  app.addSchema({ ...Problem, $id: 'Problem' });
  for (const [operationId, route] of Object.entries<Route>(routes)) {
    app.route({
      method: route.method,
      url: route.url.replace('*', ':name'),
      schema: schemaOf(operationId, route),
      handler: () => undefined,
    });
  }
  await app.ready();
  // OpenAPI's discriminator needs named schemas. Ours are inline, where each variant's constant `type` says it all.
  const document = JSON.parse(
    JSON.stringify(app.swagger(), (key, value: unknown) => (key === 'discriminator' ? undefined : value)),
  ) as Document;
  await app.close();
  return document;
}
