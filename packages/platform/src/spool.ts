import { mkdtemp, open, rm } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AlidadeError } from '@alidade/errors';
import { PIECE_BYTES, Pieces } from '@alidade/store';
import type { Bytes } from '@alidade/store';

const stagingIsFull = (): AlidadeError =>
  new AlidadeError('unavailable', 'the disk on which large files are staged is full');

function rethrow(error: unknown): never {
  throw (error as NodeJS.ErrnoException).code === 'ENOSPC' ? stagingIsFull() : error;
}

/** Its name goes at once, so that not even a crash leaves it behind. The caller closes it. */
async function stagingFile(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'alidade-spool-'));
  return open(join(folder, 'bytes'), 'w+').finally(() => rm(folder, { recursive: true }));
}

/** Holds the large values of one request or job until it ends: the first few in memory, and the rest in a temporary file. */
export class Spool {
  private opened: Promise<FileHandle> | undefined;
  private written = 0;

  constructor(private memoryLeft = PIECE_BYTES) {}

  file(): Promise<FileHandle> {
    return (this.opened ??= stagingFile().catch(rethrow));
  }

  /** To the end of the file, one call at a time. */
  async append(chunks: readonly Uint8Array[]): Promise<void> {
    const { bytesWritten } = await (await this.file()).writev(chunks, this.written).catch(rethrow);
    this.written += bytesWritten;
    if (bytesWritten < chunks.reduce((sum, { length }) => sum + length, 0)) throw stagingIsFull();
  }

  /** One value at a time. The chunks must stay as they are. */
  async keep(chunks: ReturnType<Pieces['read']>): Promise<Bytes> {
    const start = this.written;
    const held: Uint8Array[] = [];
    let length = 0;
    for await (const chunk of chunks) {
      held.push(chunk);
      length += chunk.length;
      if (start + length - this.written >= 2 * PIECE_BYTES) await this.append(held.splice(0));
    }
    if (this.written === start && length <= this.memoryLeft) {
      this.memoryLeft -= length;
      return Buffer.concat(held);
    }
    if (this.written < start + length) await this.append(held.splice(0));
    return new Pieces(length, () => this.read(start, length));
  }

  async close(): Promise<void> {
    await (await this.opened?.catch(() => undefined))?.close();
  }

  private async *read(start: number, length: number): AsyncGenerator<Uint8Array> {
    const [file, buffer] = [await this.file(), Buffer.allocUnsafeSlow(Math.min(length, PIECE_BYTES))];
    for (let done = 0; done < length;) {
      const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, length - done), start + done);
      if (bytesRead === 0) throw new Error('a staged file has been cut short');
      done += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
}
