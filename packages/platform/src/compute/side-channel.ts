// A message between processes is copied whole, several times over. So its `Pieces` follow it on a socket of their own.
import type { Duplex } from 'node:stream';
import { Pieces } from '@alidade/store';
import type { Bytes } from '@alidade/store';

/** The socket's descriptor in a computing process. */
export const SIDE_CHANNEL_FD = 4;

export interface Envelope<Message> {
  readonly message: Message;
  /** What follows, in this order, and where in the message it belongs. */
  readonly following: readonly { readonly path: readonly string[]; readonly length: number }[];
}

type Fields = Record<string, unknown>;

const hasFields = (value: unknown): value is Fields =>
  typeof value === 'object' &&
  value !== null &&
  (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype);

/** Takes the `Pieces` out of a message's plain objects and arrays. The message itself is left as it is. */
export function separate<Message>(whole: Message): { envelope: Envelope<Message>; pieces: Pieces } {
  const found: { path: string[]; pieces: Pieces }[] = [];
  const path: string[] = [];
  const without = (value: unknown): unknown => {
    if (value instanceof Pieces) return void found.push({ path: [...path], pieces: value });
    if (!hasFields(value)) return value;
    let copy: Fields | undefined;
    for (const key of Object.keys(value)) {
      if (typeof value[key] !== 'object') continue;
      path.push(key);
      const rest = without(value[key]);
      path.pop();
      if (rest !== value[key]) (copy ??= Object.assign((Array.isArray(value) ? [] : {}) as Fields, value))[key] = rest;
    }
    return copy ?? value;
  };
  const message = without(whole) as Message;
  return {
    envelope: { message, following: found.map(({ path, pieces }) => ({ path, length: pieces.length })) },
    pieces: new Pieces(
      found.reduce((sum, { pieces }) => sum + pieces.length, 0),
      async function* () {
        for (const { pieces } of found) yield* pieces.read();
      },
    ),
  };
}

export class ChannelClosed extends Error {}

export async function send(socket: Duplex, pieces: Pieces): Promise<void> {
  for await (const piece of pieces.read())
    await new Promise<void>((resolve, reject) => {
      socket.write(piece, (error) => (error ? reject(new ChannelClosed()) : resolve()));
    });
}

export class SideChannel {
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private unread: Buffer = Buffer.alloc(0);

  constructor(private readonly socket: Duplex) {
    this.chunks = socket.on('error', () => undefined)[Symbol.asyncIterator]();
  }

  send(pieces: Pieces): Promise<void> {
    return send(this.socket, pieces);
  }

  /** The whole message, with what `keep` makes of each value that follows it. */
  async receive<Message>(
    { message, following }: Envelope<Message>,
    keep: (once: Pieces) => Promise<Bytes>,
  ): Promise<Message> {
    for (const { path, length } of following) {
      const owner = path.slice(0, -1).reduce((fields, key) => fields[key] as Fields, message as Fields);
      owner[path[path.length - 1]] = await keep(new Pieces(length, () => this.take(length)));
    }
    return message;
  }

  private async *take(length: number): AsyncGenerator<Uint8Array> {
    for (let left = length; left > 0;) {
      const chunk = this.unread.length > 0 ? this.unread : (await this.chunks.next().catch(() => undefined))?.value;
      if (!chunk) throw new ChannelClosed();
      const piece = chunk.subarray(0, left);
      this.unread = chunk.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }
}
