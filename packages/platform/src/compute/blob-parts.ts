// A task cannot wait for a message, so it asks for a part of a blob on a socket that it reads with blocking calls.
// The question is a line of JSON, and the answer a 64-bit length and that many bytes.
import { readSync, writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { Pieces } from '@alidade/store';
import type { Bytes } from '@alidade/store';
import { send } from './side-channel.ts';

/** The socket's descriptor in a computing process. */
export const PARTS_FD = 5;

/** Beyond both of these, the part that has been unused for longest is dropped. */
const [KEPT_BYTES, KEPT_PARTS] = [32 << 20, 3];

/** In the parent. If `find` fails, the process that asked would wait for ever, so `onError` must end it. */
export function serveParts(
  socket: Duplex,
  find: (blobId: string, name: string) => Promise<Bytes>,
  onError: (error: unknown) => void,
): void {
  const answer = async (line: string): Promise<void> => {
    const bytes = await find(...(JSON.parse(line) as [string, string]));
    await send(socket, Pieces.of(new Uint8Array(Float64Array.of(bytes.length).buffer), bytes));
  };
  createInterface(socket)
    .on('line', (line) => void answer(line).catch(onError))
    .on('error', () => undefined);
}

function receive(length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let filled = 0; filled < length;) {
    const count = readSync(PARTS_FD, bytes, filled, length - filled, null);
    // The parent has gone.
    if (count === 0) process.exit(1);
    filled += count;
  }
  return bytes;
}

/** In the computing process. */
export class PartCache {
  /** The one that was used last comes last. */
  private readonly parts = new Map<string, Uint8Array>();
  private last?: { readonly name: string; readonly bytes: Uint8Array };

  readonly get = (blobId: string, name: string): Uint8Array => {
    if (this.last?.name === name) return this.last.bytes;
    const bytes = this.parts.get(name) ?? this.fetch(blobId, name);
    this.parts.delete(name);
    this.parts.set(name, bytes);
    this.last = { name, bytes };
    return bytes;
  };

  private fetch(blobId: string, name: string): Uint8Array {
    let held = [...this.parts.values()].reduce((sum, { length }) => sum + length, 0);
    for (const [oldest, { length }] of this.parts) {
      if (held <= KEPT_BYTES || this.parts.size < KEPT_PARTS) break;
      this.parts.delete(oldest);
      held -= length;
    }
    writeSync(PARTS_FD, `${JSON.stringify([blobId, name])}\n`);
    return receive(new Float64Array(receive(8).buffer)[0]);
  }
}
