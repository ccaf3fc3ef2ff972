// Only the time for which the server waits for a client counts, so a slow sender, a long poll and a quiet stream go on.
import type { IncomingMessage } from 'node:http';
import { AlidadeError } from '@alidade/errors';
import type { FastifyReply } from 'fastify';

/** A body's bytes as they come. The request outlives a refusal, or there would be no connection to send that on. */
export async function* arriving(request: IncomingMessage, idleS: number): AsyncGenerator<Buffer, void> {
  const source = request.iterator({ destroyOnReturn: false }) as AsyncIterableIterator<Buffer, undefined>;
  for (let received = 0; ;) {
    let timer: NodeJS.Timeout | undefined;
    const { value: chunk } = await new Promise<IteratorResult<Buffer, undefined>>((resolve, reject) => {
      timer = setTimeout(() => {
        const silence = `nothing came for ${idleS} s, which ALIDADE_IDLE_S allows`;
        reject(new AlidadeError('stalled', `after ${received} bytes of the body, ${silence}: send it again`));
      }, 1000 * idleS);
      source.next().then(resolve, reject);
    }).finally(() => clearTimeout(timer));
    if (!chunk) return;
    received += chunk.length;
    yield chunk;
  }
}

/** Node looks at a write's progress once in each `idleS`, so the cut comes within twice that. */
export function cutWhenUnread({ raw, log }: FastifyReply, idleS: number): void {
  raw.setTimeout(1000 * idleS, () => {
    if (raw.writableLength === 0) return;
    log.warn('the client stopped reading');
    raw.destroy();
  });
}
