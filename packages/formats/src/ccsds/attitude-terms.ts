// What the two attitude messages share (CCSDS 504.0-B-1 and 504.0-B-2). Their rotations turn the axes of one frame onto another's.
import { rotationToGcrf } from '@alidade/astro';
import type { Frame, Instant, Sky } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { DEGREE, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import type { Block } from './block.ts';
import { frameOf, isLocal } from './orbit-metadata.ts';

/** Samples between which the attitude turns evenly, in order of time. */
export interface AttitudeSegment {
  readonly line: number;
  readonly names: readonly string[];
  readonly times: readonly Instant[];
  readonly bodyToIcrf: readonly Quaternion[];
}

export const FRAME_KEYS = ['REF_FRAME_A', 'REF_FRAME_B'];
export const QUATERNION_KEYS = ['Q1', 'Q2', 'Q3', 'QC'];
export const ANGLE_KEYS = ['ANGLE_1', 'ANGLE_2', 'ANGLE_3'];
export const ANGVEL_KEYS = ['ANGVEL_X', 'ANGVEL_Y', 'ANGVEL_Z'];
export const SPIN_KEYS = ['SPIN_ALPHA', 'SPIN_DELTA', 'SPIN_ANGLE', 'SPIN_ANGLE_VEL'];
export const NUTATION_KEYS = ['NUTATION', 'NUTATION_PER', 'NUTATION_PHASE'];
export const MOMENTUM_KEYS = ['MOMENTUM_ALPHA', 'MOMENTUM_DELTA', 'NUTATION_VEL'];
export const ratesOf = (keys: readonly string[]): string[] => keys.map((key) => `${key}_DOT`);

/** Of any of those keywords. */
export function attitudeUnit(key: string): string {
  if (key.startsWith('Q')) return key.endsWith('_DOT') ? '1/s' : '';
  return key === 'NUTATION_PER' ? 's' : /_DOT$|VEL|RATE/.test(key) ? 'deg/s' : 'deg';
}

const NORM_TOLERANCE = 1e-3;

export function unitQuaternion(numbers: readonly number[], line: number): Quaternion {
  const q = quat.at(numbers);
  if (Math.abs(quat.norm(q) - 1) > NORM_TOLERANCE)
    throw errorAtLine(line, `the quaternion's length must be 1, but is ${quat.norm(q).toPrecision(6)}`);
  return quat.normalise(q);
}

/** The axes of EULER_ROT_SEQ, counted from 0. */
export function eulerAxes(block: Block): number[] {
  const sequence = block.text('EULER_ROT_SEQ').toUpperCase();
  const axes = sequence.split('').map((axis) => Math.max('XYZ'.indexOf(axis), '123'.indexOf(axis)));
  if (axes.length !== 3 || axes.some((axis, i) => axis < 0 || axis === axes[i - 1]))
    throw errorAtLine(block.lineOf('EULER_ROT_SEQ'), `${quote(sequence)} is not a sequence of three rotations`);
  return axes;
}

export const aboutAxis = (axis: number, degrees: number): Vec3 => vec3.at([0, 0, 0].with(axis, degrees * DEGREE));

export const eulerRotation = (axes: readonly number[], degrees: readonly number[]): Quaternion =>
  axes.reduce<Quaternion>((q, axis, i) => quat.turn(q, aboutAxis(axis, degrees[i])), quat.IDENTITY);

/** The spin axis is z, and the phase counts from the node of its equator. */
export const spinRotation = ([alpha, delta, phase]: readonly number[]): Quaternion =>
  eulerRotation([2, 0, 2], [alpha + 90, 90 - delta, phase]);

export interface FramePair {
  /** The one that is not the body's. */
  readonly frame: Frame;
  /** Whether the file's rotations lead from it to the body. */
  readonly toBody: boolean;
}

export const isBodyFrame = (name: string): boolean => /^SC_BODY(?:_\w+)?$/i.test(name);

/** `keys` name frames A and B. Version 1 also has a keyword for the direction. */
export function framePair(block: Block, keys: readonly string[], directionKey?: string): FramePair {
  const names = keys.map((key) => block.text(key));
  const isReversed = directionKey !== undefined && block.choice(directionKey, ['A2B', 'B2A']) === 'B2A';
  const body = names.findIndex(isBodyFrame);
  if (body < 0) {
    const message = `an attitude between ${names.map(quote).join(' and ')} is not supported: one of the two frames must be SC_BODY`;
    throw errorAtLine(block.lineOf(keys[0]), message, 'unsupported');
  }
  const frame = frameOf(block, keys[1 - body]);
  if (isLocal(frame))
    throw errorAtLine(block.lineOf(keys[1 - body]), `an attitude in ${frame} is not supported`, 'unsupported');
  return { frame, toBody: (body === 1) !== isReversed };
}

export const intoIcrf = (bodyToFrame: Quaternion, frame: Frame, time: Instant, sky: Sky): Quaternion =>
  frame === 'GCRF' ? bodyToFrame : quat.multiply(quat.fromMatrix(rotationToGcrf(frame, time, sky)), bodyToFrame);
