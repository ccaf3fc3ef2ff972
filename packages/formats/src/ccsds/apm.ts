// The attitude parameter message (CCSDS 504.0-B-1 and 504.0-B-2, section 3): one attitude.
import type { Sky } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import {
  ANGLE_KEYS,
  ANGVEL_KEYS,
  attitudeUnit,
  eulerAxes,
  eulerRotation,
  FRAME_KEYS,
  framePair,
  intoIcrf,
  isBodyFrame,
  MOMENTUM_KEYS,
  NUTATION_KEYS,
  QUATERNION_KEYS,
  ratesOf,
  SPIN_KEYS,
  spinRotation,
  unitQuaternion,
} from './attitude-terms.ts';
import type { AttitudeSegment, FramePair } from './attitude-terms.ts';
import { Block, checkVersion, Cursor, HEADER_KEYS, isMarker } from './block.ts';
import { parseNumber } from '../text.ts';
import { frameNamed, objectNames } from './orbit-metadata.ts';
import type { Message, MessageRecord } from './records.ts';

const words = (text: string): string[] => text.split(' ');
const COMMON_KEYS = [...HEADER_KEYS, ...words('OBJECT_NAME OBJECT_ID CENTER_NAME TIME_SYSTEM EPOCH')];
const QUATERNION_BLOCK = [...QUATERNION_KEYS, ...ratesOf(QUATERNION_KEYS)];
const SPIN_BLOCK = [...SPIN_KEYS, ...NUTATION_KEYS, ...MOMENTUM_KEYS];
const MANOEUVRE_KEYS = words('MAN_EPOCH_START MAN_DURATION MAN_REF_FRAME');

/** Of version 2. */
const BLOCKS = new Map([
  ['QUAT', [...FRAME_KEYS, ...QUATERNION_BLOCK]],
  ['EULER', [...FRAME_KEYS, 'EULER_ROT_SEQ', ...ANGLE_KEYS, ...ratesOf(ANGLE_KEYS)]],
  ['SPIN', [...FRAME_KEYS, ...SPIN_BLOCK]],
  ['ANGVEL', [...FRAME_KEYS, 'ANGVEL_FRAME', ...ANGVEL_KEYS]],
  ['INERTIA', words('INERTIA_REF_FRAME IXX IYY IZZ IXY IXZ IYZ')],
  ['MAN', [...MANOEUVRE_KEYS, ...words('MAN_TOR_X MAN_TOR_Y MAN_TOR_Z MAN_DELTA_MASS')]],
]);
const VERSION_1_KEYS = [
  ...['Q', 'EULER', 'SPIN'].flatMap((stem) => [`${stem}_FRAME_A`, `${stem}_FRAME_B`, `${stem}_DIR`]),
  ...[...COMMON_KEYS, ...QUATERNION_BLOCK, ...SPIN_BLOCK],
  ...words('EULER_ROT_SEQ RATE_FRAME INERTIA_REF_FRAME I11 I22 I33 I12 I13 I23'),
];
/** Those of version 1 that may come more than once. */
const VERSION_1_REPEATED = [
  ...MANOEUVRE_KEYS,
  ...words('MAN_TOR_1 MAN_TOR_2 MAN_TOR_3 X_ANGLE Y_ANGLE Z_ANGLE X_RATE Y_RATE Z_RATE'),
];

interface Written {
  readonly common: Block;
  readonly rotation: Quaternion;
  readonly frames: FramePair;
}

const numbersIn = (block: Block, keys: readonly string[]): number[] =>
  keys.map((key) => block.number(key, attitudeUnit(key)));
const quaternionIn = (block: Block): Quaternion =>
  unitQuaternion(numbersIn(block, QUATERNION_KEYS), block.lineOf('Q1'));

/** Its quaternion is obligatory, and the angles only repeat it. */
function readVersion1({ records, lastLine }: Message): Written {
  const isOnce = (record: MessageRecord): boolean => !isMarker(record) && !VERSION_1_REPEATED.includes(record.key);
  const common = new Block('the APM', lastLine, VERSION_1_KEYS).addAll(records.filter(isOnce));
  if (common.has('EULER_ROT_SEQ')) eulerAxes(common);
  return { common, rotation: quaternionIn(common), frames: framePair(common, ['Q_FRAME_A', 'Q_FRAME_B'], 'Q_DIR') };
}

/** Of its blocks, the first between the body and a known frame counts: quaternions, then Euler angles, then spin. */
function readVersion2(message: Message): Written {
  const common = new Block('the APM', message.line, COMMON_KEYS);
  const cursor = new Cursor(message);
  const found: { block: Block; rotation: Quaternion; rank: number }[] = [];
  for (common.addAll(cursor.untilMarker()); cursor.peek(); common.addAll(cursor.untilMarker())) {
    const marker = cursor.takeIf(isMarker);
    if (!marker || marker.key.startsWith('META_')) continue;
    const name = marker.key.replace(/_START$/, '');
    const keys = BLOCKS.get(name);
    if (!keys) throw errorAtLine(marker.line, `${quote(marker.key)} does not begin a block of the APM`);
    const block = new Block(`this ${name} block`, marker.line, keys).addAll(cursor.untilMarker());
    cursor.expect(`${name}_STOP`);
    if (name === 'QUAT') found.push({ block, rank: 0, rotation: quaternionIn(block) });
    if (name === 'EULER')
      found.push({ block, rank: 1, rotation: eulerRotation(eulerAxes(block), numbersIn(block, ANGLE_KEYS)) });
    if (name === 'SPIN') found.push({ block, rank: 2, rotation: spinRotation(numbersIn(block, SPIN_KEYS)) });
  }
  if (found.length === 0)
    throw errorAtLine(message.lastLine, 'the APM has no QUAT, EULER or SPIN block, and so no attitude');
  found.sort((a, b) => a.rank - b.rank);
  const isUsable = ({ block }: { block: Block }): boolean => {
    const names = FRAME_KEYS.map((key) => block.text(key));
    return names.some(isBodyFrame) && names.some(frameNamed);
  };
  const { block, rotation } = found.find(isUsable) ?? found[0];
  return { common, rotation, frames: framePair(block, FRAME_KEYS) };
}

const NUMBER_KEY = /^(?:Q[123C]|[XYZ]_|ANGLE_|ANGVEL_[XYZ]|SPIN_(?:A|DE)|NUT|MOM|I(?:\d\d|[XYZ]{2})$|MAN_(?:TOR|D))/;

export function readApm(message: Message, sky: Sky, warnings: Set<string>): AttitudeSegment {
  const version = checkVersion(message, 2);
  for (const { key, value, line } of message.records) if (NUMBER_KEY.test(key)) parseNumber(value, line, key);
  const { common, rotation, frames } = version === 1 ? readVersion1(message) : readVersion2(message);
  const time = common.time('EPOCH', common.timeScale(), sky);
  if (message.records.some(({ key }) => /^MAN_|_DOT$|VEL|_RATE$/.test(key)))
    warnings.add("only the attitude at an APM's epoch is stored: its rates and manoeuvres are not followed");
  const bodyToIcrf = intoIcrf(frames.toBody ? rotation : quat.conjugate(rotation), frames.frame, time, sky);
  return { line: message.line, names: objectNames(common), times: [time], bodyToIcrf: [bodyToIcrf] };
}
