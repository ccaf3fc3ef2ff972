/** The parts end to end, and then zeros up to `least` bytes. */
export function joinBytes(parts: readonly ArrayLike<number>[], least = 0): Uint8Array {
  const total = parts.reduce((sum, part) => sum + part.length, 0);
  const bytes = new Uint8Array(Math.max(total, least));
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}
