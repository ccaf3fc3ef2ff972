// Version 1.0 of the attitude ephemeris message in KVN (CCSDS 504.0-B-1), in parts, so that a long one can be streamed.
import type { Instant, LeapSeconds, Span } from '@alidade/astro';
import type { Quaternion } from '@alidade/math';
import { commentLines, keywordLines, messageHeader, messageTime, objectKeywords } from './writing.ts';
import type { MessageIdentity } from './writing.ts';

export const aemHeader = (identity: MessageIdentity): string => messageHeader('AEM', '1.0', identity);

/**
 * The standard's quaternion from frame A to frame B turns A's axes onto B's. With A = ICRF and B = the body, it has the
 * same four numbers as ours, which takes body vectors into ICRF.
 */
export function aemSegmentStart(
  identity: MessageIdentity,
  span: Span,
  comments: readonly string[],
  leapSeconds: LeapSeconds,
): string {
  const metadata = keywordLines({
    ...objectKeywords(identity),
    REF_FRAME_A: 'ICRF',
    REF_FRAME_B: 'SC_BODY_1',
    ATTITUDE_DIR: 'A2B',
    TIME_SYSTEM: 'UTC',
    START_TIME: messageTime(span.start, leapSeconds),
    STOP_TIME: messageTime(span.stop, leapSeconds),
    ATTITUDE_TYPE: 'QUATERNION',
    QUATERNION_TYPE: 'LAST',
    INTERPOLATION_METHOD: 'LINEAR',
    INTERPOLATION_DEGREE: '1',
  });
  return `\nMETA_START\n${commentLines(comments)}${metadata}META_STOP\n\nDATA_START\n`;
}

export const AEM_SEGMENT_STOP = 'DATA_STOP\n';

export const quaternionCells = (q: Quaternion): string[] => q.map((value) => value.toFixed(14));

export const aemLine = (time: Instant, q: Quaternion, leapSeconds: LeapSeconds): string =>
  `${messageTime(time, leapSeconds)} ${quaternionCells(q).join(' ')}\n`;
