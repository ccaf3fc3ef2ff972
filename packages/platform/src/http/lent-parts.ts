import { finished } from 'node:stream';
import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Download } from './downloads.ts';

/** Asks for each part only when the socket is done with the one before, whose memory it may then take. */
export async function sendLentParts(reply: FastifyReply, parts: Download['parts']): Promise<void> {
  const { raw } = reply;
  let settle: (isOpen: boolean) => void = () => undefined;
  // A write to a socket that is lost may never call back.
  finished(raw, () => settle(false));
  try {
    for await (const part of parts) {
      if (!raw.headersSent) reply.hijack().raw.writeHead(reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
      const isOpen = await new Promise<boolean>((resolve) => {
        settle = resolve;
        raw.write(part, (error) => resolve(!error));
      });
      if (!isOpen) return void raw.destroy();
    }
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    if (!raw.destroyed) reply.log.error({ err: error }, 'download failed');
    raw.destroy();
  }
}
