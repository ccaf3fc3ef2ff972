// One element set as a TLE and as an OMM. Both hold the same digits, so that one figure of error holds for both.
import { DAY_NANOS, dayOfDate, formatDate, instantToUtc, utcToInstant } from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DEGREE } from '@alidade/math';
import { OMM_ELEMENTS } from '../ccsds/omm.ts';
import { MessageWriter, messageTime, objectKeywords } from '../ccsds/writing.ts';
import type { Entries, MessageIdentity, MessageStyle } from '../ccsds/writing.ts';
import { checksumOf } from './element-sets.ts';
import type { MeanElements } from './element-sets.ts';

/** The eighth decimal of a day. */
const EPOCH_STEP_NANOS = 864_000;
/** The letters of Alpha-5, for 10 to 33. */
const LETTERS = 'ABCDEFGHJKLMNPQRSTUVWXYZ';
export const LARGEST_TLE_NUMBER = 339_999;
export const UNCATALOGUED = 99_999;

/** The last time before this one that a TLE can hold. */
export function tleEpoch(time: Instant, table: LeapSeconds): Instant {
  const { day, nanosOfDay } = instantToUtc(time, table);
  if (day >= dayOfDate(2057, 1, 1)) throw new AlidadeError('unsupported', 'the epoch of a TLE must be before 2057');
  const steps = Math.floor(Math.min(nanosOfDay, DAY_NANOS - 1) / EPOCH_STEP_NANOS);
  return utcToInstant({ day, nanosOfDay: steps * EPOCH_STEP_NANOS }, table);
}

/** To a TLE's digits. The mean anomaly makes up for the other angles' rounding, so that the longitude is rounded once. */
export function roundElements(elements: MeanElements): MeanElements {
  const angle = (degrees: number): number => (((Math.round(degrees * 1e4) % 3.6e6) + 3.6e6) % 3.6e6) / 1e4;
  const lost = (degrees: number): number => degrees - Math.round(degrees * 1e4) / 1e4;
  const { inclinationDeg, nodeDeg, perigeeDeg, bStarPerEarthRadius: bStar } = elements;
  const madeUp = lost(perigeeDeg) + lost(nodeDeg) * Math.cos(inclinationDeg * DEGREE);
  return {
    bStarPerEarthRadius: Math.abs(bStar) < 1e-10 ? 0 : Number(bStar.toExponential(4)),
    inclinationDeg: angle(inclinationDeg),
    nodeDeg: angle(nodeDeg),
    eccentricity: Number(elements.eccentricity.toFixed(7)),
    perigeeDeg: angle(perigeeDeg),
    meanAnomalyDeg: angle(elements.meanAnomalyDeg + madeUp),
    revolutionsPerDay: Number(elements.revolutionsPerDay.toFixed(8)),
  };
}

/** As in -11606-4, for -0.11606e-4. */
function powerOfTen(value: number): string {
  if (value === 0) return ' 00000+0';
  const [digits, exponent] = Math.abs(value).toExponential(4).replace('.', '').split('e');
  const power = Number(exponent) + 1;
  return `${value < 0 ? '-' : ' '}${digits}${power < 0 ? '-' : '+'}${Math.abs(power)}`;
}

/** The elements and the epoch must have been rounded. SGP4 does not read the mean motion's derivatives, which are zero. */
export function writeTle(
  { objectId, catalogueNumber = UNCATALOGUED }: MessageIdentity,
  epoch: Instant,
  elements: MeanElements,
  table: LeapSeconds,
): [string, string] {
  const digits = String(catalogueNumber > LARGEST_TLE_NUMBER ? UNCATALOGUED : catalogueNumber).padStart(5, '0');
  const number = digits.length > 5 ? LETTERS[Number(digits.slice(0, 2)) - 10] + digits.slice(2) : digits;
  const designator = /^\d\d(\d\d)-(\d{3}[A-Z]{1,3})$/.exec(objectId)?.slice(1).join('') ?? '';
  const { day, nanosOfDay } = instantToUtc(epoch, table);
  const year = formatDate(day).slice(0, 4);
  const dayOfYear = String(day - dayOfDate(Number(year), 1, 0)).padStart(3, '0');
  const when = `${year.slice(2)}${dayOfYear}.${String(nanosOfDay / EPOCH_STEP_NANOS).padStart(8, '0')}`;
  const angle = (degrees: number): string => degrees.toFixed(4).padStart(8);
  const second = [
    ...[
      '2',
      number,
      angle(elements.inclinationDeg),
      angle(elements.nodeDeg),
      elements.eccentricity.toFixed(7).slice(2),
    ],
    ...[
      angle(elements.perigeeDeg),
      angle(elements.meanAnomalyDeg),
      elements.revolutionsPerDay.toFixed(8).padStart(11),
      '   0',
    ],
  ];
  const summed = (line: string): string => `${line}${checksumOf(line)}`;
  return [
    summed(
      `1 ${number}U ${designator.padEnd(8)} ${when}  .00000000  00000+0 ${powerOfTen(elements.bStarPerEarthRadius)} 0  999`,
    ),
    summed(second.join(' ')),
  ];
}

export function writeOmm(
  identity: MessageIdentity,
  epoch: Instant,
  elements: MeanElements,
  style: MessageStyle,
  table: LeapSeconds,
): string {
  const writer = new MessageWriter('OMM', style);
  const { BSTAR, ...mean }: Entries = Object.fromEntries(
    Object.entries(OMM_ELEMENTS).map(([name, [key, unit]]) => {
      const value = elements[name as keyof MeanElements];
      return [key, [String(value), unit] as const];
    }),
  );
  const tleParameters = {
    EPHEMERIS_TYPE: '0',
    CLASSIFICATION_TYPE: 'U',
    NORAD_CAT_ID: String(identity.catalogueNumber ?? UNCATALOGUED),
    ELEMENT_SET_NO: '999',
    REV_AT_EPOCH: '0',
    BSTAR,
    MEAN_MOTION_DOT: '0',
    MEAN_MOTION_DDOT: '0',
  };
  return writer.whole(
    identity,
    { ...objectKeywords(identity), REF_FRAME: 'TEME', TIME_SYSTEM: 'UTC', MEAN_ELEMENT_THEORY: 'SGP4' },
    writer.block('meanElements', { EPOCH: messageTime(epoch, table), ...mean }) +
      writer.block('tleParameters', tleParameters),
  );
}
