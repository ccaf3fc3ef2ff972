// Large values pass between files, Postgres and the computing processes a piece at a time, so no server holds them whole.
export const PIECE_BYTES = 1 << 20;

export class Pieces {
  /** Each call of `read` starts from the beginning. A piece may be overwritten once the next is asked for. */
  constructor(
    readonly length: number,
    readonly read: () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  ) {}

  /** End to end. A task returns a large value so, to keep it out of its caller's memory. */
  static of(...parts: readonly Bytes[]): Pieces {
    return new Pieces(
      parts.reduce((sum, { length }) => sum + length, 0),
      async function* () {
        for (const part of parts) yield* piecesOf(part);
      },
    );
  }
}

export type Bytes = Uint8Array | Pieces;

export const piecesOf = (bytes: Bytes): ReturnType<Pieces['read']> =>
  bytes instanceof Pieces ? bytes.read() : [bytes];

export async function whole(bytes: Bytes): Promise<Uint8Array> {
  if (!(bytes instanceof Pieces)) return bytes;
  const all = Buffer.allocUnsafeSlow(bytes.length);
  let filled = 0;
  for await (const piece of bytes.read()) {
    all.set(piece, filled);
    filled += piece.length;
  }
  if (filled < all.length) throw new Error(`only ${filled} of ${all.length} bytes came`);
  return all;
}

/** In pieces of one size, but for the last. */
export async function* inBlocks(bytes: Bytes, size: number): AsyncGenerator<Uint8Array> {
  const block = Buffer.allocUnsafeSlow(Math.min(size, bytes.length));
  let filled = 0;
  for await (const piece of piecesOf(bytes))
    for (let at = 0; at < piece.length;) {
      const taken = piece.subarray(at, at + block.length - filled);
      block.set(taken, filled);
      [at, filled] = [at + taken.length, (filled + taken.length) % block.length];
      if (filled === 0) yield block;
    }
  if (filled > 0) yield block.subarray(0, filled);
}
