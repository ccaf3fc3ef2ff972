// Reads the datasets of an HDF5 file with h5wasm. Its build for browsers is used, whose only file system is its own
// memory: no link or external storage in a user's file can reach a file of ours.
import { AlidadeError, quote } from '@alidade/errors';
import type * as H5 from 'h5wasm';
import { checkGlobalHeaps } from './global-heaps.ts';
import { SIGNATURE } from './structures.ts';

export type DatasetValues = ArrayLike<number> | BigInt64Array | BigUint64Array | readonly string[];

export interface Hdf5Dataset {
  readonly path: string;
  readonly shape: readonly number[];
  readonly kind: 'integer' | 'single' | 'double' | 'text';
  /** By rows. */
  read(): DatasetValues;
  /** The first of its values, if it is a number or text. */
  attribute(name: string): number | bigint | string | undefined;
}

/** The signature stands at the start, or after a user block of 512 bytes times a power of two. */
export function isHdf5(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at = Math.max(512, 2 * at))
    if (SIGNATURE.every((byte, i) => bytes[at + i] === byte)) return true;
  return false;
}

export const errorInDataset = (
  dataset: string,
  message: string,
  code: 'invalid-file' | 'unsupported' | 'too-large' = 'invalid-file',
): AlidadeError => new AlidadeError(code, `dataset ${quote(dataset)}: ${message}`, { members: { dataset } });

/** HDF5 reports a whole stack of calls, of which the last names the cause. */
function causeOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return ([...text.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? text).slice(0, 200);
}

const [INTEGER, FLOAT, STRING, ENUMERATION] = [0, 1, 3, 8];
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset are HDF5's own. Later numbers are plug-ins. */
const LAST_OWN_FILTER = 6;

function kindOf({ type, size }: H5.Metadata): Hdf5Dataset['kind'] | undefined {
  if (type === FLOAT) return size === 4 ? 'single' : size === 8 ? 'double' : undefined;
  if (type === STRING) return 'text';
  return (type === INTEGER || type === ENUMERATION) && [1, 2, 4, 8].includes(size) ? 'integer' : undefined;
}

function openDataset(h5: typeof H5, file: H5.File, path: string): Hdf5Dataset {
  const guarded = <T>(read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw error instanceof AlidadeError ? error : errorInDataset(path, `it cannot be read: ${causeOf(error)}`);
    }
  };
  return guarded(() => {
    let found: H5.Entity | null = file;
    for (const name of path.split('/').filter(Boolean))
      found = found instanceof h5.Group && found.keys().includes(name) ? found.get(name) : null;
    if (!found) throw errorInDataset(path, 'the mapping names it, and the file lacks it');
    if (!(found instanceof h5.Dataset)) throw errorInDataset(path, 'this is a group, or a link to what the file lacks');
    const [dataset, { metadata }] = [found, found];
    const kind = kindOf(metadata);
    if (!kind)
      throw errorInDataset(path, 'only integers, floats of 32 and 64 bits, and strings are read', 'unsupported');
    if (metadata.virtual_sources?.length)
      throw errorInDataset(path, 'it is virtual: copy its values into the file', 'unsupported');
    const filter = dataset.filters.find(({ id }) => id > LAST_OWN_FILTER);
    if (filter)
      throw errorInDataset(
        path,
        `it needs the filter ${filter.id} ${quote(filter.name)}: write it with gzip`,
        'unsupported',
      );
    return {
      path,
      shape: metadata.shape ?? [],
      kind,
      read: () => guarded(() => dataset.value as DatasetValues),
      attribute: (name) =>
        guarded(() => {
          const value = Object.hasOwn(dataset.attrs, name) ? dataset.attrs[name].value : null;
          const first: unknown = typeof value === 'object' && value && 'length' in value ? value[0] : value;
          if (typeof first === 'boolean') return Number(first);
          return typeof first === 'number' || typeof first === 'bigint' || typeof first === 'string'
            ? first
            : undefined;
        }),
    };
  });
}

let opened = 0;

/** The library is loaded on the first call, and holds the thread while it works. */
export async function withHdf5<T>(bytes: Uint8Array, use: (open: (path: string) => Hdf5Dataset) => T): Promise<T> {
  checkGlobalHeaps(bytes);
  const h5 = await import('h5wasm');
  const module = await h5.ready;
  // Otherwise a failed read is only printed, and gives whatever was in memory.
  module.activate_throwing_error_handler();
  const name = `/${opened++}.h5`;
  module.FS.writeFile(name, bytes);
  let file: H5.File | undefined;
  try {
    try {
      file = new h5.File(name, 'r');
    } catch (error) {
      throw new AlidadeError('invalid-file', `the HDF5 file is damaged or cut short: ${causeOf(error)}`);
    }
    const root = file;
    return use((path) => openDataset(h5, root, path));
  } finally {
    file?.close();
    module.FS.unlink(name);
  }
}
