import { finished } from 'node:stream';
import type { OutgoingHttpHeaders } from 'node:http';
import { ERROR_CATALOGUE } from '@alidade/errors';
import { piecesOf } from '@alidade/store';
import type { FastifyReply } from 'fastify';
import { asAlidadeError } from '../problem.ts';
import { Spool } from '../spool.ts';
import type { Download } from './downloads.ts';
import { namesTag } from './etags.ts';

async function* copies(parts: Download['parts']): AsyncGenerator<Uint8Array> {
  for await (const part of parts) yield Buffer.from(part);
}

export async function sendDownload(reply: FastifyReply, download: Download): Promise<void> {
  const { request } = reply;
  if (download.etag && namesTag(request.headers['if-none-match'], download.etag))
    return void (await reply.header('etag', download.etag).code(304).send());
  if (request.raw.httpVersion !== '1.0') return sendParts(reply, download, download.parts);
  // HTTP/1.0, which proxies often speak, has no chunks: only a length shows that a download was cut. So it is staged first.
  const spool = new Spool();
  try {
    const bytes = await spool.keep(copies(download.parts));
    await sendParts(reply, download, piecesOf(bytes), bytes.length);
  } finally {
    await spool.close();
  }
}

/**
 * Asks for each part only when the socket is done with the one before. If a later part fails, the connection is cut, so
 * that a download that is not whole never looks whole.
 */
async function sendParts(
  reply: FastifyReply,
  download: Download,
  parts: Download['parts'],
  length?: number,
): Promise<void> {
  const { raw, request } = reply;
  const begin = (): void => {
    if (raw.headersSent) return;
    if (download.etag) reply.header('etag', download.etag);
    if (length !== undefined) reply.header('content-length', length);
    if (download.fileName) reply.header('content-disposition', `attachment; filename="${download.fileName}"`);
    reply.type(download.mediaType).hijack();
    raw.writeHead(reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
  };
  let settle: (isOpen: boolean) => void = () => undefined;
  // A write to a socket that is lost may never call back.
  finished(raw, () => settle(false));
  try {
    for await (const part of parts) {
      begin();
      if (request.method === 'HEAD') break;
      if (part.length === 0) continue;
      const isOpen = await new Promise<boolean>((resolve) => {
        settle = resolve;
        raw.write(part, (error) => resolve(!error));
      });
      if (!isOpen) return void raw.destroy();
    }
    begin();
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    const { code } = asAlidadeError(error);
    if (raw.destroyed) return;
    reply.log[code === 'internal' ? 'error' : 'warn']({ err: error }, 'download failed');
    // Too late for the client, but the metrics count it.
    raw.statusCode = ERROR_CATALOGUE[code].status;
    raw.destroy();
  }
}
