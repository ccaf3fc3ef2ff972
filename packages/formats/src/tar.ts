// Archives in POSIX's ustar format, which can be sent as their files are made.

export interface ArchivedFile {
  /** ASCII, of at most 100 characters. */
  readonly name: string;
  /** Under 8 GiB. */
  readonly bytes: number;
  readonly parts: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

const BLOCK = 512;

function header({ name, bytes }: ArchivedFile, modified: Date): Uint8Array {
  const block = new Uint8Array(BLOCK);
  const put = (at: number, text: string): void => block.set(new TextEncoder().encode(text), at);
  const octal = (value: number, digits: number): string => `${value.toString(8).padStart(digits, '0')}\0`;
  const seconds = Math.floor(modified.getTime() / 1000);
  put(0, name);
  // The mode, owner, group, size and time; spaces where the checksum will be; and the type of a plain file.
  put(100, `${octal(0o644, 7)}${octal(0, 7)}${octal(0, 7)}${octal(bytes, 11)}${octal(seconds, 11)}${' '.repeat(8)}0`);
  put(257, 'ustar\x0000');
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  put(148, octal(checksum, 6));
  return block;
}

export async function* tarParts(files: readonly ArchivedFile[], modified: Date): AsyncGenerator<Uint8Array> {
  for (const file of files) {
    yield header(file, modified);
    yield* file.parts;
    yield new Uint8Array(-file.bytes & (BLOCK - 1));
  }
  yield new Uint8Array(2 * BLOCK);
}
