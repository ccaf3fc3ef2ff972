import type { Blob } from '@alidade/platform';
import type { Encoding } from './encode.ts';
import type { Lookup } from './values.ts';

/** All that a request's rows rest on, but for their times. */
export interface RowPlan extends Omit<Lookup, 'times' | 'orbitBlobId'> {
  readonly encoding: Encoding;
  readonly blobs: ReadonlyMap<string, Blob>;
  readonly orbit?: Blob;
}
