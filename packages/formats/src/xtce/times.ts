// XTCE's time types. Their calibrated value is seconds.
import { parseCalendar } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { child } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { numberAttribute } from './attributes.ts';
import type { Calibrator, TimeScaleName } from './definition.ts';
import { unsupported } from './unsupported.ts';

const UNITS_PER_SECOND = new Map(
  Object.entries({
    days: 1 / DAY,
    hours: 1 / 3600,
    minutes: 1 / 60,
    seconds: 1,
    milliseconds: 1e3,
    microseconds: 1e6,
    nanoseconds: 1e9,
    picoseconds: 1e12,
  }),
);

export interface Epoch {
  readonly epoch: string;
  /** XTCE has no way to give a date one. */
  readonly scale?: TimeScaleName;
}

const NAMED_EPOCHS = new Map<string, Epoch>([
  ['TAI', { epoch: '1958-01-01T00:00:00', scale: 'TAI' }],
  ['J2000', { epoch: '2000-01-01T12:00:00', scale: 'TT' }],
  ['UNIX', { epoch: '1970-01-01T00:00:00', scale: 'UTC' }],
  ['POSIX', { epoch: '1970-01-01T00:00:00', scale: 'UTC' }],
  ['GPS', { epoch: '1980-01-06T00:00:00', scale: 'GPS' }],
]);

export function readEpoch(element: XmlElement, scale: TimeScaleName | undefined): Epoch {
  const named = NAMED_EPOCHS.get(element.text.toUpperCase());
  if (named) return named;
  const epoch = element.text.replace(/(?:Z|[+-]00:00)$/, '');
  try {
    parseCalendar(epoch, false);
  } catch {
    throw unsupported(element, `the epoch ${quote(element.text)}`);
  }
  return { epoch, scale };
}

/** From the raw value to seconds. `own` is the calibrator of the data encoding within. */
export function readTimeScaling(
  type: XmlElement,
  own: Calibrator | undefined,
): { calibrator?: Calibrator; countsPerSecond?: number } {
  const encoding = child(type, 'Encoding') ?? type;
  const { units = 'seconds' } = encoding.attributes;
  const perSecond = UNITS_PER_SECOND.get(units.toLowerCase());
  if (!perSecond) throw unsupported(encoding, `a time in ${quote(units)}`);
  const [offset, scale] = [numberAttribute(encoding, 'offset', 0), numberAttribute(encoding, 'scale', 1)];
  if (offset === 0 && scale === perSecond) return { calibrator: own };
  if (own) throw unsupported(encoding, 'a time with both a calibrator and a scale, offset or unit');
  const rate = perSecond / scale;
  const isCount = offset === 0 && rate > 1 && Math.abs(rate / Math.round(rate) - 1) < 1e-14;
  return {
    calibrator: { kind: 'polynomial', coefficients: [offset / perSecond, scale / perSecond] },
    countsPerSecond: isCount ? Math.round(rate) : undefined,
  };
}
