import { finished } from 'node:stream';
import type { OutgoingHttpHeaders } from 'node:http';
import { AlidadeError } from '@alidade/errors';
import type { FastifyReply } from 'fastify';
import { asAlidadeError } from '../problem.ts';
import type { Download } from './downloads.ts';
import { namesTag } from './etags.ts';

/**
 * Asks for each part only when the socket is done with the one before. If a later part fails, the connection is cut, so
 * that a download that is not whole never looks whole.
 */
export async function sendDownload(reply: FastifyReply, download: Download): Promise<void> {
  const { raw, request } = reply;
  if (request.raw.httpVersion === '1.0')
    throw new AlidadeError(
      'invalid-input',
      'over HTTP/1.0 a download that is cut looks whole, so use HTTP/1.1; in nginx, set "proxy_http_version 1.1"',
    );
  if (download.etag) reply.header('etag', download.etag);
  if (download.etag && namesTag(request.headers['if-none-match'], download.etag))
    return void (await reply.code(304).send());
  const begin = (): void => {
    if (raw.headersSent) return;
    if (download.fileName) reply.header('content-disposition', `attachment; filename="${download.fileName}"`);
    reply.type(download.mediaType).hijack();
    raw.writeHead(reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
  };
  let settle: (isOpen: boolean) => void = () => undefined;
  // A write to a socket that is lost may never call back.
  finished(raw, () => settle(false));
  try {
    for await (const part of download.parts) {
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
    if (!raw.headersSent) {
      reply.removeHeader('etag');
      throw error;
    }
    const level = asAlidadeError(error).code === 'internal' ? 'error' : 'warn';
    if (!raw.destroyed) reply.log[level]({ err: error }, 'download failed');
    raw.destroy();
  }
}
