// Version 2.0 of the OEM in KVN, in parts, so that a long one can be streamed.
import type { Frame, Instant, LeapSeconds, Span } from '@alidade/astro';
import { KM } from '@alidade/math';
import { keywordLines, messageHeader, messageTime, objectKeywords } from './writing.ts';
import type { MessageIdentity } from './writing.ts';

export const oemHeader = (identity: MessageIdentity): string => messageHeader('OEM', '2.0', identity);

/** A reader needs twice as many samples for Lagrange's method as for Hermite's, so a short segment asks for Hermite's. */
export function oemSegmentHeader(
  identity: MessageIdentity,
  frame: Frame,
  span: Span,
  samples: number,
  leapSeconds: LeapSeconds,
): string {
  const interpolation =
    samples >= 8
      ? { INTERPOLATION: 'LAGRANGE', INTERPOLATION_DEGREE: '7' }
      : { INTERPOLATION: 'HERMITE', INTERPOLATION_DEGREE: `${Math.min(7, 2 * samples - 1)}` };
  const metadata = keywordLines({
    ...objectKeywords(identity),
    // The realisation that the IERS's Earth-orientation data refers to.
    REF_FRAME: frame === 'ITRF' ? 'ITRF2020' : frame,
    TIME_SYSTEM: 'UTC',
    START_TIME: messageTime(span.start, leapSeconds),
    STOP_TIME: messageTime(span.stop, leapSeconds),
    ...interpolation,
  });
  return `\nMETA_START\n${metadata}META_STOP\n\n`;
}

/** A state's six numbers in km and km/s, to a micrometre and a nanometre per second. */
export const stateCells = (state: Float64Array): string[] =>
  Array.from(state, (value, i) => (value / KM).toFixed(i < 3 ? 9 : 12));

export const oemLine = (time: Instant, state: Float64Array, leapSeconds: LeapSeconds): string =>
  `${messageTime(time, leapSeconds)} ${stateCells(state).join(' ')}\n`;
