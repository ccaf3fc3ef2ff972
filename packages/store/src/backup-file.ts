// The form of a backup, before gzip: a signature, then frames, each a 32-bit length and that many bytes. The first is
// the manifest, as JSON. Each table follows as Postgres's binary COPY, ended by an empty frame.
import { AlidadeError } from '@alidade/errors';

const SIGNATURE = Buffer.from('Alidade backup 1\n');

export interface BackupManifest {
  readonly software: string;
  readonly takenAt: string;
  /** The backup holds the state at this event. */
  readonly lastEvent: number;
  readonly migrations: readonly string[];
  readonly tables: readonly { readonly name: string; readonly columns: readonly string[] }[];
  readonly sequences: readonly { readonly name: string; readonly value: string }[];
}

/** Hundreds of times a real one. */
const MANIFEST_BYTES = 1 << 20;

const isName = (name: unknown): boolean => typeof name === 'string' && /^[^\0]+$/.test(name);

function parseManifest(json: string): BackupManifest | undefined {
  try {
    const manifest = JSON.parse(json) as BackupManifest;
    const { software, takenAt, lastEvent, migrations, tables, sequences } = manifest;
    const names = [
      ...[software, takenAt, ...migrations],
      ...tables.flatMap(({ name, columns }) => [name, ...columns.values()]),
      ...sequences.flatMap(({ name, value }) => [name, value]),
    ];
    return Number.isInteger(lastEvent) && Array.isArray(migrations) && names.every(isName) ? manifest : undefined;
  } catch {
    // It is no JSON, or lacks a list.
    return undefined;
  }
}

function lengthOf(bytes: Uint8Array): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return length;
}

export function backupOpening(manifest: BackupManifest): Buffer {
  const json = Buffer.from(JSON.stringify(manifest));
  return Buffer.concat([SIGNATURE, lengthOf(json), json]);
}

export async function* tableFrames(parts: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const part of parts) if (part.length > 0) yield Buffer.concat([lengthOf(part), part]);
  yield Buffer.alloc(4);
}

export class BackupReader {
  private readonly source: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.source = source[Symbol.asyncIterator]();
  }

  async manifest(): Promise<BackupManifest> {
    if (!(await this.take(SIGNATURE.length)).equals(SIGNATURE))
      throw new AlidadeError('invalid-file', 'this is not a file that `alidade backup` of this release writes');
    const length = (await this.take(4)).readUInt32BE();
    const manifest = length <= MANIFEST_BYTES && parseManifest((await this.take(length)).toString());
    if (!manifest) throw new AlidadeError('invalid-file', "the backup's list of contents is damaged");
    return manifest;
  }

  async *table(): AsyncGenerator<Buffer> {
    for (let length; (length = (await this.take(4)).readUInt32BE()) > 0;) yield* this.pieces(length);
  }

  /** Reads on to the source's end, which is where gzip checks its sum. */
  async end(): Promise<void> {
    if (this.rest.length > 0 || !(await this.source.next()).done)
      throw new AlidadeError('invalid-file', 'the backup goes on after its last table');
  }

  private async *pieces(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0;) {
      if (this.rest.length === 0) {
        const next = await this.source.next();
        if (next.done) throw new AlidadeError('invalid-file', 'the backup is cut short');
        this.rest = next.value;
      }
      const piece = this.rest.subarray(0, left);
      this.rest = this.rest.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  private async take(length: number): Promise<Buffer> {
    const pieces = [];
    for await (const piece of this.pieces(length)) pieces.push(piece);
    return Buffer.concat(pieces);
  }
}
