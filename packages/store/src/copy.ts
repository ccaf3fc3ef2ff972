// Moves rows with large fields by binary COPY. As a query's parameter `pg` copies such a field twice, and as a result
// it comes in hexadecimal.
import { Readable } from 'node:stream';
import type { Duplex, Writable } from 'node:stream';
import type pg from 'pg';
import { Pieces } from './bytes.ts';
import type { Bytes } from './bytes.ts';

/** A number is an `integer`, a bigint a `bigint`, a string `text` or `json`, a list `text[]`, and undefined is NULL. */
export type CopyField = number | bigint | string | readonly string[] | Bytes | undefined;

/** The signature, the flags, and the length of the header's extension. */
const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const TRAILER = Buffer.from([0xff, 0xff]);
const COPY_DATA = Buffer.from('d');
const COPY_DONE = Buffer.from('c\0\0\0\x04', 'latin1');

function bigEndian(value: number | bigint, bytes: number): Buffer {
  const buffer = Buffer.alloc(8);
  buffer.writeBigInt64BE(BigInt(value));
  return buffer.subarray(8 - bytes);
}

const TEXT_OID = 25;
const withLength = (bytes: Uint8Array): Uint8Array[] => [bigEndian(bytes.length, 4), bytes];

/** The field's length, and then its bytes. */
function encode(field: CopyField): Bytes[] {
  if (field === undefined) return [bigEndian(-1, 4)];
  if (field instanceof Pieces || field instanceof Uint8Array) return [bigEndian(field.length, 4), field];
  if (typeof field === 'string') return withLength(Buffer.from(field));
  if (typeof field !== 'object') return withLength(bigEndian(field, typeof field === 'number' ? 4 : 8));
  // One dimension, no NULL, the items' type, their number, and the first one's index.
  const head = [1, 0, TEXT_OID, field.length, 1].map((value) => bigEndian(value, 4));
  return withLength(Buffer.concat([...head, ...field.flatMap((item) => withLength(Buffer.from(item)))]));
}

/** The server holds a message whole, in memory that it takes afresh for each statement. */
const MESSAGE_BYTES = 64 << 10;
const messages = (bytes: Uint8Array): Uint8Array[] =>
  Array.from({ length: Math.ceil(bytes.length / MESSAGE_BYTES) }, (_, k) =>
    bytes.subarray(k * MESSAGE_BYTES, (k + 1) * MESSAGE_BYTES),
  ).flatMap((piece) => [COPY_DATA, bigEndian(4 + piece.length, 4), piece]);

const send = (socket: Writable, parts: readonly Uint8Array[]): Promise<void> =>
  new Promise((resolve, reject) => {
    socket.cork();
    for (const part of parts.slice(0, -1)) socket.write(part);
    socket.write(parts[parts.length - 1], (error) => (error ? reject(error) : resolve()));
    socket.uncork();
  });

/** Settles when the server is ready for the next statement, or has failed. */
const submit = (client: pg.PoolClient, sql: string, handlers: object): Promise<void> =>
  new Promise((resolve, reject) => {
    client.query({
      submit: (connection: pg.Connection) => connection.query(sql),
      handleCommandComplete: () => undefined,
      handleReadyForQuery: () => resolve(),
      handleError: reject,
      ...handlers,
    });
  });

/** One statement that takes row after row. Each new statement would cost the server fresh memory for its buffers. */
export class CopyIn {
  private readonly ended: Promise<void>;
  private readonly socket: Promise<Writable>;
  private readonly opening = [HEADER];

  /** `target` is a table with its columns. */
  constructor(
    client: pg.PoolClient,
    readonly target: string,
  ) {
    let onOpen: (socket: Writable) => void;
    const opened = new Promise<Writable>((resolve) => (onOpen = resolve));
    this.ended = submit(client, `COPY ${target} FROM STDIN (FORMAT binary)`, {
      handleCopyInResponse: ({ stream }: pg.Connection) => onOpen(stream),
    });
    this.socket = Promise.race([opened, this.ended.then(() => opened)]);
  }

  /** Returns when the fields are free to change, while the server is still storing them. */
  async row(fields: readonly CopyField[]): Promise<void> {
    const socket = await this.socket;
    const held: Uint8Array[] = [...this.opening.splice(0), bigEndian(fields.length, 2)];
    const flush = async (): Promise<void> => {
      const parts = held.splice(0).flatMap(messages);
      if (parts.length > 0) await Promise.race([this.ended, send(socket, parts)]);
    };
    for (const part of fields.flatMap(encode)) {
      if (!(part instanceof Pieces)) held.push(part);
      else
        for await (const piece of part.read()) {
          held.push(piece);
          await flush();
        }
    }
    await flush();
  }

  /** Returns when every row is stored. */
  async end(): Promise<void> {
    await Promise.race([this.ended, send(await this.socket, [...messages(TRAILER), COPY_DONE])]);
    await this.ended;
  }
}

/** The fields of the one row that a query gives, of which none may be null. */
export async function copyRowOut(client: pg.PoolClient, select: string): Promise<Buffer[]> {
  let row: Buffer | undefined;
  await submit(client, `COPY (${select}) TO STDOUT (FORMAT binary)`, {
    // The first message has the header and the first row. The driver reuses its memory.
    handleCopyData: ({ chunk }: { chunk: Buffer }) => void (row ??= Buffer.from(chunk.subarray(HEADER.length))),
  });
  const fields = [];
  for (let at = 2; row && fields.length < row.readInt16BE(0); at += 4 + row.readInt32BE(at))
    fields.push(row.subarray(at + 4, at + 4 + row.readInt32BE(at)));
  return fields;
}

/**
 * The one value that a query gives, as fast as it is read. The server decompresses it once, where a query for each piece
 * would begin anew.
 */
export function copyValueOut(client: pg.PoolClient, select: string): AsyncIterable<Buffer> {
  const slices = `SELECT substring(value FROM first FOR ${MESSAGE_BYTES})
    FROM (SELECT (${select}) || '' AS value OFFSET 0) plain, generate_series(1, length(value), ${MESSAGE_BYTES}) first`;
  let socket: Duplex | undefined;
  const pieces = new Readable({ objectMode: true, read: () => void socket?.resume() });
  // Each message is a row: the number of its fields, the length of the only one, and its bytes.
  let skipped = HEADER.length;
  submit(client, `COPY (${slices}) TO STDOUT (FORMAT binary)`, {
    handleCopyData({ chunk }: { chunk: Buffer }, { stream }: pg.Connection) {
      const piece = Buffer.from(chunk.subarray(skipped + 6));
      [skipped, socket] = [0, stream];
      if (piece.length > 0 && !pieces.push(piece)) socket.pause();
    },
  }).then(
    () => {
      socket?.resume();
      pieces.push(null);
    },
    (error: unknown) => pieces.destroy(error as Error),
  );
  return pieces;
}
