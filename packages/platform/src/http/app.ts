import { randomUUID } from 'node:crypto';
import { JOB_SPECS } from '@alidade/api';
import { AlidadeError, quote } from '@alidade/errors';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify, { LogController } from 'fastify';
import type { FastifyBaseLogger, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Platform, Service } from '../platform.ts';
import { asAlidadeError, toProblem } from '../problem.ts';
import { addConsole } from './console.ts';
import { openApiDocument } from './openapi.ts';
import { measureProcess } from './process-metrics.ts';
import { addRateLimiter } from './rate-limit.ts';
import { createRouter } from './router.ts';
import { cutWhenUnread } from './stalls.ts';

/** A client's own id is kept if it is safe in a header and a log. */
const REQUEST_ID = /^[\w.:-]{1,128}$/;

function sendProblem(thrown: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { statusCode = 500, message = '' } = thrown instanceof Error ? (thrown as Error & { statusCode?: number }) : {};
  // Fastify's own refusals, such as of a malformed URL, carry a status.
  const error = statusCode < 500 ? new AlidadeError('invalid-input', message) : asAlidadeError(thrown);
  if (error.code === 'internal') request.log.error({ err: thrown }, 'request failed');
  if (error.code === 'unauthenticated') reply.header('www-authenticate', 'Bearer');
  if (error.code === 'stalled') reply.header('connection', 'close');
  if (error.retryable && !reply.hasHeader('retry-after')) reply.header('retry-after', '2');
  // What is left of a refused body is read and dropped, so that the client gets to see the answer.
  // Without a listener, the flow would stop again when the route's reader lets go, and hold up the connection's next request.
  request.raw
    .removeAllListeners('readable')
    .on('data', () => undefined)
    .resume();
  const problem = toProblem(error, request.id);
  void reply.code(problem.status).type('application/problem+json').send(problem);
}

export async function buildApp(platform: Platform, services: readonly Service[]): Promise<FastifyInstance> {
  const loggerInstance: FastifyBaseLogger = platform.log;
  const app = Fastify({
    loggerInstance,
    logController: new LogController({ requestIdLogLabel: 'requestId' }),
    genReqId: ({ headers: { 'x-request-id': given } }) =>
      typeof given === 'string' && REQUEST_ID.test(given) ? given : randomUUID(),
    routerOptions: { maxParamLength: 1000 },
    frameworkErrors: sendProblem,
    return503OnClosing: false,
  });
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler((request) => {
    throw new AlidadeError(
      'not-found',
      `there is no route ${request.method} ${quote(request.url.split('?')[0])}; /docs lists them`,
    );
  });
  // Bodies are known by their content, and read by the routes themselves once the token has been checked.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.addHook('onRequest', (request, reply, done) => {
    if (request.headers['content-type'] !== undefined) request.headers['content-type'] = 'application/octet-stream';
    cutWhenUnread(reply, platform.idleS);
    reply.header('x-request-id', request.id).header('x-content-type-options', 'nosniff');
    done();
  });

  const metricsRoute = measureProcess(
    app,
    services.map(({ name }) => name),
  );
  const isFront = services.some(({ name }) => name === 'mission');
  addHealthRoutes(
    app,
    platform,
    isFront
      ? [...new Set(JOB_SPECS.map(({ service }) => service))]
      : services.filter(({ jobs }) => jobs.length > 0).map(({ name }) => name),
  );
  if (isFront) await addDocumentation(app);
  if (isFront) await addConsole(app);
  const limitRate = await addRateLimiter(app, platform.requestsPerMinute);
  for (const service of [...services, { routes: metricsRoute }]) {
    await app.register((plugin, _options, done) => {
      service.routes(createRouter(plugin, platform, limitRate), platform);
      done();
    });
  }
  return app;
}

/** The mission service stands for the whole system behind a proxy, so it is ready only when every queue has a worker. */
function addHealthRoutes(
  app: FastifyInstance,
  { db, queues, stopping }: Platform,
  queueNames: readonly string[],
): void {
  app.get('/health/live', { logLevel: 'warn' }, () => ({ status: 'live' }));
  app.get('/health/ready', { logLevel: 'warn' }, async () => {
    if (stopping.aborted) throw new AlidadeError('unavailable', 'the service is stopping');
    await db.query('SELECT 1');
    const served = await Promise.all(queueNames.map((name) => queues.hasWorker(name).catch(() => false)));
    // After the questions, as they are what shows a silent Redis.
    queues.requireConnection();
    const unserved = queueNames.find((_, i) => !served[i]);
    if (unserved) throw new AlidadeError('unavailable', `no worker of the ${unserved} service is running`);
    return { status: 'ready' };
  });
}

async function addDocumentation(app: FastifyInstance): Promise<void> {
  // The page needs this plugin, but takes its document from `transformSpecification`, on request.
  const document = { openapi: '3.1.0', info: { title: '', version: '' }, paths: {} };
  await app.register(swagger, { mode: 'static', specification: { document } });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    transformSpecification: openApiDocument,
    theme: { title: 'Alidade' },
    uiConfig: { layout: 'BaseLayout', docExpansion: 'list' },
    logLevel: 'warn',
  });
  app.get('/openapi.json', openApiDocument);
}
