import type { Route } from '@alidade/api';
import type { Actor, tokens } from '@alidade/store';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Static, TSchema } from 'typebox';
import type { Platform } from '../platform.ts';
import type { Snapshot } from '../snapshot.ts';
import { Spool } from '../spool.ts';
import { authenticate, checkRole, SpacecraftLimit } from './access.ts';
import { snapshotAsOf } from './as-of.ts';
import { plainChunks, readJsonBody } from './bodies.ts';
import type { BodyReader } from './bodies.ts';
import { Download } from './downloads.ts';
import type { RateLimiter } from './rate-limit.ts';
import { sendDownload } from './send-download.ts';
import type { GiveWay } from './traffic.ts';
import { validator } from './validation.ts';

type Of<R, Key extends string> = R extends Record<Key, infer Schema extends TSchema> ? Static<Schema> : never;

/** A request that has been authorised and validated. */
export interface Call<R> {
  readonly params: Of<R, 'params'>;
  readonly query: Of<R, 'query'>;
  readonly headers: Of<R, 'headers'>;
  readonly body: R extends { bodyOutline: TSchema } ? Of<R, 'bodyOutline'> : Of<R, 'body'>;
  /** For a route that takes a file. */
  readonly chunks: BodyReader;
  /** It is closed when the answer has been sent. */
  readonly spool: Spool;
  readonly giveWay: GiveWay;
  readonly actor: Actor;
  readonly token: tokens.TokenRow;
  /** What a list keeps to: the query's `spacecraft`, or else those to which the token is limited. Undefined for all. */
  readonly spacecraft: readonly string[] | undefined;
  readonly reply: FastifyReply;
  /** The state of the inputs: the newest, or that of a query's `asOf`. */
  readonly snapshot: (asOf?: string) => Promise<Snapshot>;
}

export type Answer<R> = Of<R, 'response'> | (R extends { downloads: readonly string[] } ? Download : never);

export interface Router {
  on<R extends Route>(route: R, handler: (call: Call<R>) => Promise<Answer<R>>): void;
}

export function createRouter(app: FastifyInstance, platform: Platform, limitRate: RateLimiter): Router {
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
          const token = await authenticate(platform.db, request);
          await limitRate(token, request, reply);
          checkRole(token, route);
          const query = request.query as { spacecraft?: string; wait?: number };
          const own = token.spacecraft && new SpacecraftLimit(platform.db, route, token.spacecraft);
          await own?.checkAddress(request.params as Record<string, unknown>, query);
          const chunks: BodyReader = (limit) => plainChunks(request.raw, limit, platform.idleS);
          const call = {
            params: check.params(request.params),
            query: check.query(request.query),
            headers: check.headers(request.headers),
            body: checkBody?.(await readJsonBody(chunks, route.bodyIsOptional)),
            chunks,
            spool: new Spool(),
            giveWay: platform.traffic.arrive(),
            actor: { name: token.name, tokenId: token.id, requestId: request.id },
            token,
            spacecraft: query.spacecraft === undefined ? token.spacecraft : [query.spacecraft],
            reply: reply.code(route.statuses?.[0] ?? 200),
            async snapshot(asOf?: string) {
              const snapshot = await snapshotAsOf(platform.db, platform.requestPool, asOf);
              if (route.query && 'asOf' in route.query.properties) reply.header('alidade-as-of', `${snapshot.asOf}`);
              return snapshot;
            },
          };
          await own?.checkBody((call.body ?? {}) as Record<string, unknown>);
          try {
            const answer: unknown = await handler(call as Call<typeof route>);
            // The token may have been revoked while the answer was held.
            if (query.wait) await authenticate(platform.db, request);
            return answer instanceof Download ? await sendDownload(reply, answer) : answer;
          } finally {
            await call.spool.close();
          }
        },
      });
    },
  };
}
