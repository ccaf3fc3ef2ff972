import { createHash } from 'node:crypto';
import type { Hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../package.ts';

let build: string | undefined;

/** Of the code itself, as two builds of one version number may compute differently. */
function buildHash(): string {
  const hash = createHash('sha256').update(process.version);
  for (const file of readdirSync(packagePath('dist')).sort())
    if (/^(?:compute|chunk-\w+)\.js$/.test(file)) hash.update(readFileSync(packagePath('dist', file)));
  return hash.digest('hex');
}

function add(hash: Hash, value: unknown): void {
  if (typeof value !== 'object' || value === null) {
    const text = String(value);
    hash.update(`${typeof value} ${text.length} ${text}`);
  } else if (ArrayBuffer.isView(value)) {
    hash.update(`${value.constructor.name} ${value.byteLength} `);
    hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  } else if (value instanceof Date) add(hash, value.getTime());
  else {
    const items: unknown[] = Symbol.iterator in value ? [...(value as Iterable<unknown>)] : Object.entries(value);
    hash.update(`${Symbol.iterator in value ? 'list' : 'object'} ${items.length} `);
    for (const item of items) add(hash, item);
  }
}

/** A hash of plain data, and of the software that would compute with it. */
export function fingerprint(value: unknown): string {
  const hash = createHash('sha256').update((build ??= buildHash()));
  add(hash, value);
  return hash.digest('hex');
}
