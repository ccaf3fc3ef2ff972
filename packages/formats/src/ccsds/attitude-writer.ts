// The APM, and the parts of an AEM, so that a long one can be streamed (CCSDS 504.0-B-1 and 504.0-B-2).
// The standard's quaternion from frame A to frame B turns A's axes onto B's. With A = ICRF and B = the body, it has the
// same four numbers as ours, which takes body vectors into ICRF.
import { EME2000_TO_GCRF } from '@alidade/astro';
import type { Instant, LeapSeconds, Span } from '@alidade/astro';
import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { QUATERNION_KEYS } from './attitude-terms.ts';
import { MessageWriter, messageTime, objectKeywords } from './writing.ts';
import type { MessageIdentity, MessageStyle } from './writing.ts';

export interface AttitudeForm extends MessageStyle {
  readonly frame?: 'ICRF' | 'EME2000';
}

const BODY = 'SC_BODY_1';
const ICRF_TO_EME2000 = quat.conjugate(quat.fromMatrix(EME2000_TO_GCRF));

export const quaternionCells = (q: Quaternion): string[] => q.map((value) => value.toFixed(14));

const cellsIn = ({ frame }: AttitudeForm, bodyToIcrf: Quaternion): string[] =>
  quaternionCells(frame === 'EME2000' ? quat.multiply(ICRF_TO_EME2000, bodyToIcrf) : bodyToIcrf);

const quaternionKeywords = (writer: MessageWriter, cells: readonly string[]): string =>
  writer.group('quaternion', writer.entries(Object.fromEntries(QUATERNION_KEYS.map((key, i) => [key, cells[i]]))));

export class AemWriter extends MessageWriter {
  constructor(
    private readonly form: AttitudeForm,
    private readonly leapSeconds: LeapSeconds,
  ) {
    super('AEM', form);
  }

  attitudesStart(identity: MessageIdentity, span: Span, comments: readonly string[]): string {
    const inFirstVersion = (value: string): string | undefined => (this.version === 1 ? value : undefined);
    const metadata = {
      ...objectKeywords(identity),
      REF_FRAME_A: this.form.frame ?? 'ICRF',
      REF_FRAME_B: BODY,
      ATTITUDE_DIR: inFirstVersion('A2B'),
      TIME_SYSTEM: 'UTC',
      START_TIME: messageTime(span.start, this.leapSeconds),
      STOP_TIME: messageTime(span.stop, this.leapSeconds),
      ATTITUDE_TYPE: 'QUATERNION',
      QUATERNION_TYPE: inFirstVersion('LAST'),
      INTERPOLATION_METHOD: 'LINEAR',
      INTERPOLATION_DEGREE: '1',
    };
    return this.segmentStart(metadata, comments);
  }

  attitude(time: Instant, bodyToIcrf: Quaternion): string {
    const [epoch, cells] = [messageTime(time, this.leapSeconds), cellsIn(this.form, bodyToIcrf)];
    if (!this.isXml) return `${epoch} ${cells.join(' ')}\n`;
    const state = this.entries({ EPOCH: epoch }) + quaternionKeywords(this, cells);
    return this.group(
      'attitudeState',
      this.group(this.version === 1 ? 'quaternionState' : 'quaternionEphemeris', state),
    );
  }
}

export function writeApm(
  identity: MessageIdentity,
  { time, bodyToIcrf }: { time: Instant; bodyToIcrf: Quaternion },
  form: AttitudeForm,
  leapSeconds: LeapSeconds,
): string {
  const writer = new MessageWriter('APM', form);
  const [epoch, frame] = [writer.entries({ EPOCH: messageTime(time, leapSeconds) }), form.frame ?? 'ICRF'];
  const quaternion = quaternionKeywords(writer, cellsIn(form, bodyToIcrf));
  const data =
    writer.version === 1
      ? writer.group(
          'quaternionState',
          epoch + writer.entries({ Q_FRAME_A: frame, Q_FRAME_B: BODY, Q_DIR: 'A2B' }) + quaternion,
        )
      : epoch +
        writer.group('quaternionState', writer.entries({ REF_FRAME_A: frame, REF_FRAME_B: BODY }) + quaternion, 'QUAT');
  return writer.whole(identity, { ...objectKeywords(identity), TIME_SYSTEM: 'UTC' }, data);
}
