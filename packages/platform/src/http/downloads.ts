import { errorInField } from '@alidade/errors';
import { piecesOf } from '@alidade/store';
import type { Bytes } from '@alidade/store';
import { fingerprint } from '../jobs/fingerprint.ts';
import type { Snapshot } from '../snapshot.ts';
import type { Spool } from '../spool.ts';

/** An answer that is not JSON. Its parts are made as the client reads them, and each may use the memory of the one before. */
export class Download {
  etag?: string;

  constructor(
    readonly mediaType: string,
    readonly parts: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>,
    /** Where the name matters, as other files refer to it. Only letters, digits and `_ - .` */
    readonly fileName?: string,
  ) {}

  /** With an ETag. `inputs` is plain data that settles the bytes, together with what was read through the snapshot. */
  tagged(snapshot: Snapshot, inputs: unknown): this {
    const hash = fingerprint([inputs, snapshot.uses(), snapshot.auxiliary]);
    this.etag = `"${hash.slice(0, 32)}"`;
    return this;
  }
}

export const plainText = (parts: Download['parts'], fileName?: string): Download =>
  new Download('text/plain; charset=utf-8', parts, fileName);
/** A CCSDS message. */
export const navigationMessage = ({ isXml }: { isXml: boolean }, parts: Download['parts']): Download =>
  isXml ? new Download('application/xml; charset=utf-8', parts) : plainText(parts);
export const fits = (parts: Download['parts']): Download => new Download('application/fits', parts);
export const binaryFile = (bytes: Bytes): Download => new Download('application/octet-stream', piecesOf(bytes));
/** It is staged first, so that a slow client holds no connection to Postgres. */
export const storedFile = async (spool: Spool, stored: Bytes): Promise<Download> =>
  binaryFile(await spool.keep(piecesOf(stored)));

/** Refuses those of a query's fields that were given although the format has no use for them. */
export function refuseFields(fields: Readonly<Record<string, unknown>>, formats: string): void {
  const field = Object.keys(fields).find((name) => fields[name] !== undefined);
  if (field) throw errorInField(field, `it holds only for ${formats}`);
}
