import { AlidadeError } from '@alidade/errors';
import type { tokens } from '@alidade/store';
import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

/** Counts a request against its token, and throws if it is one too many. */
export type RateLimiter = (token: tokens.TokenRow, request: FastifyRequest, reply: FastifyReply) => Promise<void>;

/** Counts are kept in this process's memory, so that the limit costs no round trip and holds while Redis is away. */
export async function addRateLimiter(app: FastifyInstance, requestsPerMinute: number): Promise<RateLimiter> {
  const callers = new WeakMap<FastifyRequest, tokens.TokenRow>();
  await app.register(rateLimit, {
    global: false,
    cache: 100_000,
    timeWindow: 60_000,
    keyGenerator: (request) => callers.get(request)?.id ?? '',
    max: (request) => callers.get(request)?.requestsPerMinute ?? requestsPerMinute,
  });
  const count = app.createRateLimit();
  return async (token, request, reply) => {
    callers.set(request, token);
    const counted = await count(request);
    if (counted.isAllowed) return;
    reply.header('x-ratelimit-limit', counted.max).header('x-ratelimit-remaining', counted.remaining);
    if (!counted.isExceeded) return;
    reply.header('retry-after', counted.ttlInSeconds);
    throw new AlidadeError(
      'rate-limited',
      `the token may make ${counted.max} requests a minute; try again in ${counted.ttlInSeconds} s`,
    );
  };
}
