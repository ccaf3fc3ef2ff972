// The parts of an OEM, so that a long one can be streamed.
import type { Instant, LeapSeconds, Span } from '@alidade/astro';
import { KM, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { Interpolation } from '@alidade/trajectory';
import { COVARIANCE_ENTRIES, STATE_KEYS } from './orbit-metadata.ts';
import { exactNumber, frameName, messageTime, objectKeywords } from './writing.ts';
import type { Entries, MessageIdentity, MessageWriter, OutputAxes } from './writing.ts';

/**
 * Samples that came with an interpolation keep it. Others get Lagrange's, or in a short segment Hermite's, for which a
 * reader needs half as many.
 */
export function oemSegmentStart(
  writer: MessageWriter,
  identity: MessageIdentity,
  segment: OutputAxes & Span & { readonly samples: number; readonly interpolation?: Interpolation },
  leapSeconds: LeapSeconds,
): string {
  const { samples } = segment;
  const { method, points } =
    segment.interpolation ?? (samples >= 8 ? { method: 'lagrange', points: 8 } : { method: 'hermite', points: 4 });
  const degree = (method === 'hermite' ? 2 : 1) * Math.min(points, samples) - 1;
  return writer.segmentStart({
    ...objectKeywords(identity, segment.centre),
    REF_FRAME: frameName(segment, writer.version),
    TIME_SYSTEM: 'UTC',
    START_TIME: messageTime(segment.start, leapSeconds),
    STOP_TIME: messageTime(segment.stop, leapSeconds),
    INTERPOLATION: method.toUpperCase(),
    INTERPOLATION_DEGREE: `${Math.max(1, degree)}`,
  });
}

/** A state's six numbers in km and km/s, to a micrometre and a nanometre per second. */
export const stateCells = (state: Float64Array): string[] =>
  Array.from(state, (value, i) => (value / KM).toFixed(i < 3 ? 9 : 12));

export function oemState(writer: MessageWriter, time: Instant, state: Float64Array, leapSeconds: LeapSeconds): string {
  const [epoch, cells] = [messageTime(time, leapSeconds), stateCells(state)];
  if (!writer.isXml) return `${epoch} ${cells.join(' ')}\n`;
  return writer.block('stateVector', {
    EPOCH: epoch,
    ...Object.fromEntries(STATE_KEYS.map((key, i) => [key, cells[i]])),
  });
}

/** From SI units. */
export const covarianceEntries = (covariance: Matrix): Entries =>
  Object.fromEntries(
    COVARIANCE_ENTRIES.map(({ key, row, column, unit }) => [
      key,
      [exactNumber(matrix.get(covariance, row, column) / (KM * KM)), unit] as const,
    ]),
  );

/** A segment's covariances stand between these, after its states. */
export const oemCovarianceMarkers = ({ isXml }: MessageWriter): [string, string] =>
  isXml ? ['', ''] : ['\nCOVARIANCE_START\n', 'COVARIANCE_STOP\n'];

export function oemCovariance(
  writer: MessageWriter,
  time: Instant,
  { frame, covariance }: { frame: string; covariance: Matrix },
  leapSeconds: LeapSeconds,
): string {
  const head = { EPOCH: messageTime(time, leapSeconds), COV_REF_FRAME: frame };
  if (writer.isXml) return writer.block('covarianceMatrix', { ...head, ...covarianceEntries(covariance) });
  const rows = matrix
    .toRows(covariance)
    .map((row, i) => row.slice(0, i + 1).map((value) => exactNumber(value / (KM * KM))));
  return `${writer.entries(head)}${rows.map((row) => `${row.join(' ')}\n`).join('')}`;
}
