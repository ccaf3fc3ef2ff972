// A segment of a TDM for each series of measurements (CCSDS 503.0-B-2).
import type { LeapSeconds } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { trackingKind } from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';
import { exactNumber, messageTime } from './writing.ts';
import type { MessageWriter } from './writing.ts';

/** The standard's order, which XML must keep. A final underscore stands for a participant's number. */
const ORDER = `TIME_SYSTEM PARTICIPANT_ MODE PATH PATH_ TRANSMIT_BAND RECEIVE_BAND TURNAROUND_NUMERATOR
  TURNAROUND_DENOMINATOR TIMETAG_REF INTEGRATION_INTERVAL INTEGRATION_REF FREQ_OFFSET RANGE_MODE RANGE_MODULUS RANGE_UNITS
  ANGLE_TYPE REFERENCE_FRAME INTERPOLATION INTERPOLATION_DEGREE DOPPLER_COUNT_BIAS DOPPLER_COUNT_SCALE
  DOPPLER_COUNT_ROLLOVER TRANSMIT_DELAY_ RECEIVE_DELAY_ DATA_QUALITY CORRECTION_ANGLE_ CORRECTION_DOPPLER CORRECTION_MAG
  CORRECTION_RANGE CORRECTION_RCS CORRECTION_RECEIVE CORRECTION_TRANSMIT CORRECTION_ABERRATION_YEARLY
  CORRECTION_ABERRATION_DIURNAL CORRECTIONS_APPLIED`
  .split(/\s+/)
  .flatMap((key) => (key.endsWith('_') ? [1, 2, 3, 4, 5].map((n) => `${key}${n}`) : [key]));
const NEW_IN_VERSION_2 = /DOPPLER_COUNT|PHASE_CT|MAG$|RCS$|ABERRATION|^INTERPOLATION/;

export function checkTdmVersion({ version }: MessageWriter, { type, metadata }: Description): void {
  const key = [type, ...Object.keys(metadata)].find((each) => NEW_IN_VERSION_2.test(each));
  if (version === 1 && key) throw errorInField('version', `version 1.0 of the TDM has no ${key}`);
}

/** The fewest digits that give the value back, as a frequency can need 17. */
const shortest = (value: number): string => (Number(exactNumber(value)) === value ? exactNumber(value) : String(value));

/** The series must share their path, metadata and times, as the two angles of a direction do. */
export function tdmSegment(writer: MessageWriter, series: readonly TrackingSeries[], leapSeconds: LeapSeconds): string {
  const [{ path, metadata, times }, kind] = [series[0], trackingKind(series[0])];
  const numbers = path.map((name) => path.indexOf(name) + 1);
  const isSequential =
    path.length > 1 && (metadata.MODE === 'SEQUENTIAL' || kind !== undefined || new Set(path).size < path.length);
  const given: Partial<Record<string, string | number>> = {
    ...metadata,
    TIME_SYSTEM: 'UTC',
    ...Object.fromEntries(path.map((name, i) => [`PARTICIPANT_${numbers[i]}`, name])),
    ...(isSequential && { MODE: 'SEQUENTIAL', PATH: numbers.join() }),
    ...(typeof metadata.RANGE_UNITS === 'string' &&
      metadata.RANGE_UNITS !== 'RU' && { RANGE_UNITS: metadata.RANGE_UNITS.toLowerCase() }),
  };
  let text = writer.segmentStart(Object.fromEntries(ORDER.map((key) => [key, given[key]?.toString()])));
  times.forEach((time, i) => {
    const epoch = messageTime(time, leapSeconds);
    for (const { type, values } of series) {
      const [key, value] = [kind === 'ramp' ? `${type}_1` : type, shortest(values[i])];
      text += writer.isXml
        ? writer.block('observation', { EPOCH: epoch, [key]: value })
        : `${key} = ${epoch} ${value}\n`;
    }
  });
  return text + writer.segmentStop();
}
