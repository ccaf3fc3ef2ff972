import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { ROLES } from '@alidade/api';
import type { Route } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { tokens } from '@alidade/store';
import type { Actor } from '@alidade/store';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Static, TSchema } from 'typebox';
import type { Platform } from '../platform.ts';
import { Snapshot } from '../snapshot.ts';
import { readJsonBody } from './bodies.ts';
import { Download } from './downloads.ts';
import { validator } from './validation.ts';

type Of<R, Key extends string> = R extends Record<Key, infer Schema extends TSchema> ? Static<Schema> : never;

/** A request that has been authorised and validated. */
export interface Call<R> {
  readonly params: Of<R, 'params'>;
  readonly query: Of<R, 'query'>;
  readonly headers: Of<R, 'headers'>;
  readonly body: R extends { bodyOutline: TSchema } ? Of<R, 'bodyOutline'> : Of<R, 'body'>;
  /** For a route that takes a file. */
  readonly stream: IncomingMessage;
  readonly actor: Actor;
  readonly tokenId: string;
  readonly reply: FastifyReply;
  /** The newest state of the inputs. */
  readonly snapshot: () => Promise<Snapshot>;
}

export type Answer<R> = Of<R, 'response'> | (R extends { downloads: readonly string[] } ? Download : never);

export interface Router {
  on<R extends Route>(route: R, handler: (call: Call<R>) => Promise<Answer<R>>): void;
}

async function authorise({ db }: Platform, request: FastifyRequest, { role }: Route): Promise<tokens.TokenRow> {
  const secret = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!secret) throw new AlidadeError('unauthenticated', 'send the header "Authorization: Bearer <token>"');
  const token = await tokens.findBySecret(db, secret);
  if (!token) throw new AlidadeError('unauthenticated', 'the token is not known, or has been revoked');
  if (ROLES.indexOf(token.role) < ROLES.indexOf(role))
    throw new AlidadeError('forbidden', `this needs the role ${role}, and the token has the role ${token.role}`);
  return token;
}

export function createRouter(app: FastifyInstance, platform: Platform): Router {
  return {
    on(route, handler) {
      const check = {
        params: validator(route.params, 'path'),
        query: validator(route.query, 'query'),
        headers: validator(route.headers, 'header'),
      };
      const checkBody = route.body && validator(route.bodyOutline ?? route.body, 'body');
      app.route({
        method: route.method,
        url: route.url,
        handler: async (request, reply) => {
          const token = await authorise(platform, request, route);
          const call = {
            params: check.params(request.params),
            query: check.query(request.query),
            headers: check.headers(request.headers),
            body: checkBody?.(await readJsonBody(request.raw, route.bodyIsOptional)),
            stream: request.raw,
            actor: { name: token.name, tokenId: token.id, requestId: request.id },
            tokenId: token.id,
            reply: reply.code(route.statuses?.[0] ?? 200),
            snapshot: () => Snapshot.open(platform.db, platform.requestPool),
          };
          const answer: unknown = await handler(call as Call<typeof route>);
          if (!(answer instanceof Download)) return answer;
          if (answer.fileName) reply.header('content-disposition', `attachment; filename="${answer.fileName}"`);
          // If a later part fails, the connection is cut, so that a download that is not whole never looks whole.
          return reply.type(answer.mediaType).send(Readable.from(answer.parts, { highWaterMark: 2 }));
        },
      });
    },
  };
}
