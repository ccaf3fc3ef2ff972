import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { AlidadeError, errorAtByte, LIMITS, quote } from '@alidade/errors';
import { decodeText, parseJson } from '@alidade/formats';
import type { Bytes } from '@alidade/store';
import { Spool } from '../spool.ts';
import type { Call } from './router.ts';
import { arriving } from './stalls.ts';

const MB = 1 << 20;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b, 0x08]);

/** The body as it arrives, with gzip undone, whether a header announced it or not. It may have `limit` bytes. */
export type BodyReader = (limit: number) => AsyncGenerator<Buffer>;

export async function* plainChunks(request: IncomingMessage, limit: number, idleS: number): AsyncGenerator<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (!['identity', 'gzip', 'x-gzip'].includes(encoding))
    throw new AlidadeError('invalid-input', `Content-Encoding ${quote(encoding)} is not supported; gzip is`);
  const tooLarge = (): AlidadeError =>
    new AlidadeError('too-large', `the body is larger than the ${limit / MB} MB that this route takes`);
  if (Number(request.headers['content-length']) > limit) throw tooLarge();

  const source = arriving(request, idleS);
  let head = Buffer.alloc(0);
  let total = 0;
  try {
    while (head.length < GZIP_MAGIC.length) {
      const next = await source.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    const whole = (async function* () {
      yield head;
      yield* source;
    })();
    const isGzip = encoding !== 'identity' || head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC);
    const gunzip = isGzip ? createGunzip({ chunkSize: MB }) : undefined;
    const plain = gunzip ? pipeline(Readable.from(whole), gunzip, () => undefined) : whole;
    for await (const chunk of plain as AsyncIterable<Buffer>) {
      if ((total += chunk.length) > limit) throw tooLarge();
      if (gunzip && total > Math.max(LIMITS.fileBytes, LIMITS.gzipRatio * gunzip.bytesWritten))
        throw new AlidadeError(
          'too-large',
          `the gzip data expands more than ${LIMITS.gzipRatio} times: if it is meant so, send it without gzip`,
        );
      yield chunk;
    }
  } catch (error) {
    if (error instanceof AlidadeError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    throw errorAtByte(
      total,
      code?.startsWith('Z_')
        ? `the gzip data is damaged or cut short (${message})`
        : 'the connection was lost before the body ended',
    );
  }
}

export interface Digest {
  readonly bytes: number;
  readonly sha256: string;
}

export const withDigest = (content: Buffer): Digest & { content: Buffer } => ({
  content,
  bytes: content.length,
  sha256: createHash('sha256').update(content).digest('hex'),
});

type Upload = Pick<Call<unknown>, 'chunks' | 'spool' | 'giveWay'>;

async function stage({ chunks, spool, giveWay }: Upload, limit: number): Promise<Digest & { content: Bytes }> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks(limit)) {
      hash.update(chunk);
      await giveWay(chunk.length);
      yield chunk;
    }
  }
  const content = await spool.keep(hashed());
  return { content, bytes: content.length, sha256: hash.digest('hex') };
}

/** For a file that only a computing process reads. */
export const stageFileBody = (call: Upload): ReturnType<typeof stage> => stage(call, LIMITS.fileBytes);

/** Stages a body of any size on disk, so that a slow sender holds no database connection and little memory. */
export async function withStagedBody<T>(
  call: Upload,
  use: (file: FileHandle, digest: Digest) => Promise<T>,
): Promise<T> {
  const spool = new Spool(0);
  try {
    const { bytes, sha256 } = await stage({ ...call, spool }, LIMITS.telemetryBytes);
    return await use(await spool.file(), { bytes, sha256 });
  } finally {
    await spool.close();
  }
}

/** Whatever the content type says, since `curl -d` calls JSON a form. */
export async function readJsonBody(chunks: BodyReader, isOptional = false): Promise<unknown> {
  const held = [];
  for await (const chunk of chunks(LIMITS.jsonBytes)) held.push(chunk);
  const bytes = Buffer.concat(held);
  if (bytes.length === 0 && isOptional) return {};
  if (bytes.length === 0) throw new AlidadeError('invalid-input', 'the request needs a JSON body');
  return parseJson(decodeText(bytes), 'invalid-input');
}
