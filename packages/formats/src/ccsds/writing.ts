import { formatUtc } from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';

/** Who and what a message that we write is about. */
export interface MessageIdentity {
  /** ISO 8601, UTC. */
  readonly createdAt: string;
  readonly objectName: string;
  readonly objectId: string;
  readonly comments: readonly string[];
}

/** KVN is printable ASCII, so nothing in a name or a comment can begin a new line. */
const printable = (text: string): string => text.replace(/[^\x20-\x7e]/g, '?');
/** The standards allow 254 characters on a line. */
const COMMENT_LINE = /.{1,240}(?:\s|$)|.{1,240}/g;

export const keywordLines = (entries: Readonly<Record<string, string>>): string =>
  Object.entries(entries)
    .map(([key, value]) => `${key} = ${printable(value)}\n`)
    .join('');

export const commentLines = (comments: readonly string[]): string =>
  comments
    .flatMap((comment) => printable(comment).match(COMMENT_LINE) ?? [])
    .map((line) => `COMMENT ${line.trim()}\n`)
    .join('');

/** Every message that we write is in UTC. */
export const messageTime = (instant: Instant, leapSeconds: LeapSeconds): string =>
  formatUtc(instant, leapSeconds).slice(0, -1);

export function messageHeader(
  type: string,
  version: string,
  { comments, createdAt }: Pick<MessageIdentity, 'comments' | 'createdAt'>,
): string {
  return `CCSDS_${type}_VERS = ${version}\n${commentLines(comments)}${keywordLines({ CREATION_DATE: createdAt.replace(/Z$/, ''), ORIGINATOR: 'ALIDADE' })}`;
}

export const objectKeywords = ({ objectName, objectId }: MessageIdentity): Record<string, string> => ({
  OBJECT_NAME: objectName,
  OBJECT_ID: objectId,
  CENTER_NAME: 'EARTH',
});
