import type { FastifyReply } from 'fastify';
import type { Platform } from '../platform.ts';

/** For an answer that is held or has no end: aborts when the client has gone, or the process begins to stop. */
export function whileWanted({ stopping }: Pick<Platform, 'stopping'>, reply: FastifyReply): AbortSignal {
  const done = new AbortController();
  stopping.addEventListener('abort', () => done.abort(), { signal: done.signal });
  reply.raw.once('close', () => done.abort());
  if (stopping.aborted || reply.raw.destroyed) done.abort();
  return done.signal;
}
