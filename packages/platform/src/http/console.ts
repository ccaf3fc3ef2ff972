// Serves the console's files. They hold no data, so they need no token.
import { catalogue } from '@alidade/api';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packagePath } from '../package.ts';

/** Nothing comes from or goes to another host, and the browser itself refuses to make HTML or script of a string. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

export async function addConsole(app: FastifyInstance): Promise<void> {
  await app.register(
    async (plugin) => {
      plugin.addHook('onRequest', (_request, reply, done) => {
        reply.header('content-security-policy', POLICY).header('referrer-policy', 'no-referrer');
        done();
      });
      for (const path of ['/', '/console']) plugin.get(path, (_request, reply) => reply.redirect('/console/'));
      plugin.get('/console/catalogue.json', () => catalogue());
      await plugin.register(fastifyStatic, { root: packagePath('dist', 'console'), prefix: '/console/' });
    },
    { logLevel: 'warn' },
  );
}
