/** An answer that is not JSON. Its parts are made as the client reads them. */
export class Download {
  constructor(
    readonly mediaType: string,
    readonly parts: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>,
  ) {}
}

export const csv = (parts: Download['parts']): Download => new Download('text/csv; charset=utf-8', parts);
export const plainText = (parts: Download['parts']): Download => new Download('text/plain; charset=utf-8', parts);
export const fits = (parts: Download['parts']): Download => new Download('application/fits', parts);
export const storedFile = (bytes: Uint8Array): Download => new Download('application/octet-stream', [bytes]);
