/** Whether an `If-Match` or `If-None-Match` names a tag. A proxy that compresses may have made it weak, and a shell may have taken its quotes. */
export function namesTag(header: string | undefined, etag: string): boolean {
  const bare = (tag: string): string => tag.trim().replace(/^W\/|"/g, '');
  return header?.split(',').some((tag) => ['*', bare(etag)].includes(bare(tag))) ?? false;
}
