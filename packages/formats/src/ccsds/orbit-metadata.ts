import { isEarthFixed } from '@alidade/astro';
import type { Centre, Frame, Instant, Sky, Span, TimeScale } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { KM, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { Interpolation, LocalFrame } from '@alidade/trajectory';
import type { Axes } from '../orbit-states.ts';
import { KNOWN_CENTRES } from '../orbit-states.ts';
import type { Block } from './block.ts';

export const ORBIT_METADATA_KEYS = [
  'OBJECT_NAME',
  'OBJECT_ID',
  'CENTER_NAME',
  'REF_FRAME',
  'REF_FRAME_EPOCH',
  'TIME_SYSTEM',
];
export const STATE_KEYS = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'];

/** The lower triangle, by rows. */
export const COVARIANCE_ENTRIES = STATE_KEYS.flatMap((rowKey, row) =>
  STATE_KEYS.slice(0, row + 1).map((columnKey, column) => ({
    key: `C${rowKey}_${columnKey}`,
    row,
    column,
    unit: ['km**2', 'km**2/s', 'km**2/s**2'][Math.floor(row / 3) + Math.floor(column / 3)],
  })),
);
export const COVARIANCE_KEYS = COVARIANCE_ENTRIES.map(({ key }) => key);

/** From the 21 numbers of the lower triangle in km and s, to SI units. */
export function covarianceFromTriangle(triangle: readonly number[]): Matrix {
  const at = (row: number, column: number): number => triangle[(row * (row + 1)) / 2 + column];
  return matrix.create(6, 6, (i, j) => KM * KM * at(Math.max(i, j), Math.min(i, j)));
}

export const covarianceFromKeys = (block: Block): Matrix =>
  covarianceFromTriangle(COVARIANCE_ENTRIES.map(({ key, unit }) => block.number(key, unit)));

const CENTRES = new Map<string, Centre>([
  ['EARTH', 'earth'],
  ['MOON', 'moon'],
  ['SUN', 'sun'],
  ['SSB', 'solar-system-barycentre'],
  ['SOLAR SYSTEM BARYCENTER', 'solar-system-barycentre'],
  ['EMB', 'earth-moon-barycentre'],
  ['EARTH BARYCENTER', 'earth-moon-barycentre'],
  ['EARTH MOON BARYCENTER', 'earth-moon-barycentre'],
]);

export function centreOf(metadata: Block): Centre {
  const name = metadata.text('CENTER_NAME');
  const centre = CENTRES.get(
    name
      .toUpperCase()
      .replace(/[\s_-]+/g, ' ')
      .replace('BARYCENTRE', 'BARYCENTER'),
  );
  if (centre) return centre;
  throw errorAtLine(
    metadata.lineOf('CENTER_NAME'),
    `an orbit about ${quote(name)} is not supported; ${KNOWN_CENTRES}`,
    'unsupported',
  );
}

const FRAME_NAMES: readonly (readonly [RegExp, Frame | LocalFrame])[] = [
  [/^(?:GCRF|ICRF[123]?)$/, 'GCRF'],
  [/^(?:EME2000|J2000|J2K)$/, 'EME2000'],
  [/^ECLIPJ2000$/, 'ECLIPJ2000'],
  [/^MOD(?:_EARTH)?$/, 'MOD'],
  [/^TOD(?:_EARTH)?$/, 'TOD'],
  [/^TEME(?:OFDATE)?$/, 'TEME'],
  [/^(?:GTOD|TDR|EFG)$/, 'GTOD'],
  // The realisations of the ITRF differ by centimetres, and are taken as one.
  [/^ITRF[-_ ]?(?:\d\d|\d{4})?$/, 'ITRF'],
  [/^(?:RTN|RSW|RIC|QSW|UVW|RSW_INERTIAL)$/, 'RTN'],
  [/^TNW(?:_INERTIAL)?$/, 'TNW'],
];

export const frameNamed = (name: string): Frame | LocalFrame | undefined =>
  FRAME_NAMES.find(([pattern]) => pattern.test(name.toUpperCase()))?.[1];

export function frameOf(block: Block, key: string): Frame | LocalFrame {
  const name = block.text(key);
  const frame = frameNamed(name);
  if (frame) return frame;
  const known =
    'GCRF, ICRF, EME2000, ECLIPJ2000, MOD, TOD, TEME, GTOD and ITRF, and RTN and TNW for burns and covariances';
  throw errorAtLine(
    block.lineOf(key),
    `${key} ${quote(name)} is not supported; the frames are ${known}`,
    'unsupported',
  );
}

export const isLocal = (frame: Frame | LocalFrame): frame is LocalFrame => frame === 'RTN' || frame === 'TNW';

export function axesOf(metadata: Block, centre: Centre, scale: TimeScale, sky: Sky): Axes {
  const frame = frameOf(metadata, 'REF_FRAME');
  const line = metadata.lineOf('REF_FRAME');
  if (isLocal(frame)) throw errorAtLine(line, `${frame} follows the spacecraft, so a state cannot be given in it`);
  if (isEarthFixed(frame) && centre !== 'earth')
    throw errorAtLine(line, `${frame} is centred on the Earth, but CENTER_NAME is not EARTH`);
  const ofDate = ['MOD', 'TOD', 'TEME'].includes(frame) && metadata.has('REF_FRAME_EPOCH');
  const frozenAt: Instant | undefined = ofDate ? metadata.time('REF_FRAME_EPOCH', scale, sky) : undefined;
  return { frame, frozenAt };
}

/** The axes that a burn or a covariance names, or else the state's. */
export function axesNamedIn(block: Block, key: string, state: Axes): Axes | LocalFrame {
  if (!block.has(key)) return state;
  const frame = frameOf(block, key);
  if (isLocal(frame)) return frame;
  return frame === state.frame ? state : { frame };
}

export const SPAN_KEYS = ['START_TIME', 'USEABLE_START_TIME', 'USEABLE_STOP_TIME', 'STOP_TIME'];

/** The part of an ephemeris's segment that its producer vouches for. */
export function useableSpan(metadata: Block, scale: TimeScale, sky: Sky): Span {
  const keys = SPAN_KEYS.filter((key) => !key.startsWith('USEABLE') || metadata.has(key));
  const times = keys.map((key) => metadata.time(key, scale, sky));
  times.forEach((time, i) => {
    if (i > 0 && time < times[i - 1])
      throw errorAtLine(metadata.lineOf(keys[i]), `${keys[i]} is before ${keys[i - 1]}`);
  });
  return {
    start: times[metadata.has(SPAN_KEYS[1]) ? 1 : 0],
    stop: times[times.length - (metadata.has(SPAN_KEYS[2]) ? 2 : 1)],
  };
}

const MAX_DEGREE = 31;

/** What a segment asks for under `key`. Without slopes, Hermite's polynomial is Lagrange's of the same degree. */
export function interpolationOf(
  metadata: Block,
  key: string,
  byDefault: Interpolation,
  hasSlopes = true,
): Interpolation {
  if (!metadata.has(key)) return byDefault;
  const method = metadata.choice(key, ['HERMITE', 'LAGRANGE', 'LINEAR'], 'unsupported');
  if (method === 'LINEAR') return { method: 'lagrange', points: 2 };
  const degree = metadata.has('INTERPOLATION_DEGREE') ? metadata.number('INTERPOLATION_DEGREE') : 7;
  if (!Number.isInteger(degree) || degree < 1 || degree > MAX_DEGREE) {
    throw errorAtLine(
      metadata.lineOf('INTERPOLATION_DEGREE'),
      `INTERPOLATION_DEGREE must be a whole number from 1 to ${MAX_DEGREE}`,
    );
  }
  return method === 'HERMITE' && hasSlopes
    ? { method: 'hermite', points: Math.max(2, Math.ceil((degree + 1) / 2)) }
    : { method: 'lagrange', points: degree + 1 };
}

export const scaleWarnings = (scale: TimeScale): string[] =>
  scale === 'TCB' || scale === 'TCG'
    ? [
        `the times are converted from ${scale}, but the lengths are taken as they are, and not scaled to ${scale === 'TCB' ? 'TDB (by 1.55e-8)' : 'TT (by 7e-10)'}`,
      ]
    : [];

export const objectNames = (metadata: Block): string[] =>
  ['OBJECT_NAME', 'OBJECT_ID'].filter(metadata.has).map((key) => metadata.text(key));

// Our OPMs say which measurements and plans they hold, so that neither counts twice if the file comes back.
export const MEASURED_KEYS = {
  start: 'USER_DEFINED_ALIDADE_FIRST_MEASUREMENT',
  stop: 'USER_DEFINED_ALIDADE_LAST_MEASUREMENT',
};
export const plansKey = (burnIndex: number): string => `USER_DEFINED_ALIDADE_PLANS_OF_BURN_${burnIndex + 1}`;
export const offLoadingKey = (burnIndex: number): string => `USER_DEFINED_ALIDADE_BURN_${burnIndex + 1}_IS_OFF_LOADING`;
