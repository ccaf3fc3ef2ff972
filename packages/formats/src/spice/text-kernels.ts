// The text kernels that SPICE needs beside one of our C-kernels.
import { formatDate, J2000_DAY, MONTH_NAMES, SPICE_TDB, TT_MINUS_TAI_S } from '@alidade/astro';
import type { LeapSeconds } from '@alidade/astro';
import { DAY } from '@alidade/math';
import { printable } from '../text.ts';
import { TICKS_PER_SECOND } from './ck.ts';

export interface SpiceFrame {
  readonly id: number;
  readonly name: string;
  /** What it is, in words. */
  readonly meaning: string;
}

/** `FRAME_<name>` must fit the 32 characters of a kernel variable's name. */
const [NAME_LENGTH, PREFIX_LENGTH] = [26, 16];
export const FRAMES_PER_SPACECRAFT = 1000;

const spiceWord = (name: string): string => name.toUpperCase().replace(/[^A-Z0-9]+/g, '_');

/** The body's frame, then the instruments'. A frame's id and name depend only on the instruments before it. */
export function spiceFrames(spacecraft: string, naifId: number, instruments: readonly string[]): SpiceFrame[] {
  const taken = new Set<string>();
  return ['SC_BODY', ...instruments].map((each, k) => {
    const wanted = `${spiceWord(spacecraft).slice(0, PREFIX_LENGTH)}_${spiceWord(each)}`;
    let name = wanted.slice(0, NAME_LENGTH);
    for (let n = 2; taken.has(name); n++) name = `${wanted.slice(0, NAME_LENGTH - `_${n}`.length)}_${n}`;
    taken.add(name);
    const meaning = k === 0 ? 'the body axes' : `the instrument "${each}", with its boresight along z`;
    return { id: FRAMES_PER_SPACECRAFT * naifId - k, name, meaning };
  });
}

/** Every line of comment has a mark before it, so that nobody's text can stand alone as `\begindata`. */
function textKernel(kind: string, comments: readonly string[], data: readonly string[]): string {
  const lines = comments.flatMap((comment) => printable(comment).match(/.{1,76}(?: |$)|.{1,76}/g) ?? []);
  const marked = lines.map((line) => `# ${line.trim()}`);
  return [`KPL/${kind}`, '', ...marked, '', '\\begindata', '', ...data, '', '\\begintext', ''].join('\n');
}

export function leapSecondKernel({ days, offsetsS, validUntilDay }: LeapSeconds): string {
  const date = (day: number): string => formatDate(day).replace(/-(\d\d)-/, (_, m) => `-${MONTH_NAMES[m - 1]}-`);
  const validity = validUntilDay === undefined ? [] : [`There is no further one up to ${formatDate(validUntilDay)}.`];
  return textKernel(
    'LSK',
    ['The leap seconds in force in Alidade, and the constants of naif0012.tls.', ...validity],
    [
      `DELTET/DELTA_T_A = ${TT_MINUS_TAI_S}`,
      `DELTET/K = ${SPICE_TDB.amplitudeS}`,
      `DELTET/EB = ${SPICE_TDB.eccentricity}`,
      `DELTET/M = ( ${SPICE_TDB.anomaly} ${SPICE_TDB.anomalyPerS} )`,
      'DELTET/DELTA_AT = (',
      ...days.map((day, i) => `  ${offsetsS[i]}, @${date(day)}`),
      ')',
    ],
  );
}

export function clockKernel(spacecraft: string, naifId: number): string {
  const [id, seconds] = [-naifId, 1e10];
  return textKernel(
    'SCLK',
    [
      `The clock of Alidade's C-kernels of ${spacecraft}, NAIF id ${naifId}.`,
      'It is an ideal clock, and not the one on board: it reads seconds and microseconds of TAI from 1958-01-01.',
      'Load no other clock kernel for this id beside it.',
    ],
    [
      'SCLK_KERNEL_ID = ( @1958-01-01/00:00:00 )',
      `SCLK_DATA_TYPE_${id} = ( 1 )`,
      `SCLK01_TIME_SYSTEM_${id} = ( 2 )`,
      `SCLK01_N_FIELDS_${id} = ( 2 )`,
      `SCLK01_MODULI_${id} = ( ${seconds} ${TICKS_PER_SECOND} )`,
      `SCLK01_OFFSETS_${id} = ( 0 0 )`,
      `SCLK01_OUTPUT_DELIM_${id} = ( 1 )`,
      `SCLK_PARTITION_START_${id} = ( 0 )`,
      `SCLK_PARTITION_END_${id} = ( ${(seconds * TICKS_PER_SECOND * 0.9).toExponential()} )`,
      `SCLK01_COEFFICIENTS_${id} = ( 0 ${(TT_MINUS_TAI_S - J2000_DAY * DAY).toFixed(3)} 1 )`,
    ],
  );
}

/** The instruments' alignments change with time, so they are in the C-kernel too. */
export function framesKernel(
  { spacecraft, naifId, description }: { spacecraft: string; naifId: number; description?: string },
  frames: readonly SpiceFrame[],
): string {
  return textKernel(
    'FK',
    [
      `The frames of ${spacecraft}, NAIF id ${naifId}.`,
      ...(description?.split(/\r?\n/) ?? []),
      'A C-kernel gives the body relative to J2000, which is ICRF, and each instrument relative to the body.',
      ...frames.map(({ id, name, meaning }) => `${name} (${id}) is ${meaning}.`),
    ],
    frames.flatMap(({ id, name }, k) => [
      ...(k > 0 ? [''] : []),
      `FRAME_${name} = ${id}`,
      `FRAME_${id}_NAME = '${name}'`,
      `FRAME_${id}_CLASS = 3`,
      `FRAME_${id}_CLASS_ID = ${id}`,
      `FRAME_${id}_CENTER = ${naifId}`,
      `CK_${id}_SCLK = ${naifId}`,
      `CK_${id}_SPK = ${naifId}`,
    ]),
  );
}

export const metaKernel = (comments: readonly string[], files: readonly string[]): string =>
  textKernel(
    'MK',
    [...comments, 'To load it from another folder, put the folder of the kernels into PATH_VALUES.'],
    [
      "PATH_VALUES = ( '.' )",
      "PATH_SYMBOLS = ( 'KERNELS' )",
      'KERNELS_TO_LOAD = (',
      ...files.map((file) => `  '$KERNELS/${file}'`),
      ')',
    ],
  );
