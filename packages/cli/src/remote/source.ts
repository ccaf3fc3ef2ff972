import { open } from 'node:fs/promises';
import { CommandError } from '../exit.ts';
import { showProgress } from '../terminal.ts';

/** A file or standard input, which is read once. */
export interface Source {
  readonly name: string;
  /** Its beginning. */
  readonly head: Buffer;
  /** All of it, as it is asked for. */
  readonly content: AsyncIterable<Uint8Array>;
}

/** Several of the longest packets. */
const HEAD_BYTES = 1 << 18;

async function openStream(file: string): Promise<{ stream: AsyncIterable<Buffer>; size: number }> {
  if (file === '-') return { stream: process.stdin, size: 0 };
  const handle = await open(file);
  const stats = await handle.stat();
  if (stats.isDirectory()) throw new CommandError('usage', `${file} is a folder; name the files in it`);
  return { stream: handle.createReadStream({ highWaterMark: HEAD_BYTES }), size: stats.size };
}

export async function openSource(file: string): Promise<Source> {
  const name = file === '-' ? 'standard input' : file;
  const { stream, size } = await openStream(file);
  const chunks = stream[Symbol.asyncIterator]();
  const first: Buffer[] = [];
  for (let bytes = 0; bytes < HEAD_BYTES;) {
    const next = await chunks.next();
    if (next.done) break;
    first.push(next.value);
    bytes += next.value.length;
  }
  const head = Buffer.concat(first);
  if (head.length === 0) throw new CommandError('usage', `${name} is empty`);

  async function* content(): AsyncGenerator<Uint8Array> {
    let sent = head.length;
    yield head;
    for await (const chunk of { [Symbol.asyncIterator]: () => chunks }) {
      showProgress(`${name}, ${(sent / 1e6).toFixed(0)} MB`, size > 0 ? sent / size : undefined);
      sent += chunk.length;
      yield chunk;
    }
    showProgress(`${name} is being stored`, 1);
  }
  return { name, head, content: content() };
}
