import { bundledSky } from '@alidade/platform/compute';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import erfa from './fixtures/erfa.json' with { type: 'json' };
import {
  checkContinues,
  formatTime,
  formatUtc,
  parseLeapSeconds,
  parseTime,
  parseUtc,
  secondsBetween,
  TIME_SCALES,
  timelineOf,
  valueAt,
} from './index.ts';

const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);

describe('time scales', () => {
  test('give the worked example of the SOFA time-scale cookbook', () => {
    const instant = utc('2006-01-15T21:24:37.5');
    expect(formatTime(instant, 'TAI', sky)).toBe('2006-01-15T21:25:10.500000000');
    expect(formatTime(instant, 'TT', sky)).toBe('2006-01-15T21:25:42.684000000');
    expect(formatTime(instant, 'GPS', sky)).toBe('2006-01-15T21:24:51.500000000');
    expect(formatTime(instant, 'TDB', sky)).toMatch(/^2006-01-15T21:25:42\.6843[678]/);
    expect(formatTime(instant, 'UT1', sky)).toMatch(/^2006-01-15T21:24:37\.83[34]/);
    expect(parseTime('1958-01-01T00:00:01', 'TAI', sky)).toBe(1_000_000_000n);
  });

  test.each(erfa.cases)('TDB and UT1 agree with ERFA at $utc', ({ utc: text, tdbMinusTtS, ut1MinusTaiS }) => {
    const reading = (scale) => parseTime(formatTime(utc(text), scale, sky), 'TAI', sky);
    expect(Math.abs(secondsBetween(reading('TT'), reading('TDB')) - tdbMinusTtS)).toBeLessThan(1e-5);
    if (ut1MinusTaiS)
      expect(Math.abs(secondsBetween(reading('TAI'), reading('UT1')) - ut1MinusTaiS)).toBeLessThan(1e-8);
  });

  test('a leap second is a second like any other, on its own day only', () => {
    expect(secondsBetween(utc('2016-12-31T23:59:59'), utc('2017-01-01T00:00:00'))).toBe(2);
    expect(formatUtc(utc('2016-12-31T23:59:59.75') + 1_000_000_000n, sky.leapSeconds)).toBe(
      '2016-12-31T23:59:60.750000000Z',
    );
    expect(utc('2017-01-01T00:59:60+01:00')).toBe(utc('2016-12-31T23:59:60'));
    expect(() => utc('2017-12-31T23:59:60')).toThrow(/does not end in a leap second/);
    expect(() => parseTime('2016-12-31T23:59:60', 'TAI', sky)).toThrow(/no leap seconds/);
  });

  test('any instant is written and read back to the nanosecond, in every scale', () => {
    const nearLeap = fc.bigInt(-3_000_000_000n, 3_000_000_000n).map((offset) => utc('2012-07-01') + offset);
    fc.assert(
      fc.property(
        fc.oneof(nearLeap, fc.bigInt(utc('1995-01-01'), utc('2060-01-01'))),
        fc.constantFrom(...TIME_SCALES),
        (instant, scale) => {
          expect(
            Math.abs(Number(parseTime(formatTime(instant, scale, sky), scale, sky) - instant)),
          ).toBeLessThanOrEqual(['TDB', 'UT1'].includes(scale) ? 1 : 0);
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });

  test.each([
    '2011-060T12:30:00',
    '2011-03-01 12:30',
    '2011-3-1t12:30:00.z',
    '2011-03-01T14:00:00+01:30',
    '2011-03-01T12:30:00,000',
  ])('%s is read', (text) => {
    expect(utc(text)).toBe(utc('2011-03-01T12:30:00Z'));
  });

  test.each([
    '2011-02-29',
    '2011-366T00:00',
    '2011-13-01',
    '2011-03-01T24:00',
    '01/02/2011',
    '2011-03-01T12:30:60',
    '',
    '9999-01-01',
  ])('"%s" is refused', (text) => {
    expect(() => utc(text)).toThrow(expect.objectContaining({ code: 'invalid-input' }));
  });
});

describe('leap-second files', () => {
  test("the NTP list means the same as the IERS's table", () => {
    const list = parseLeapSeconds([
      '# File expires on:  28 June 2027',
      '2272060800\t10\t# 1 Jan 1972',
      '2287785600\t11',
    ]);
    expect(list).toEqual({
      days: sky.leapSeconds.days.slice(0, 2),
      offsetsS: [10, 11],
      validUntilDay: sky.leapSeconds.validUntilDay,
    });
    expect(() => checkContinues(sky.leapSeconds, list)).toThrow(/entry 3 must be/);
  });

  test('a damaged line is named', () => {
    expect(() => parseLeapSeconds(['41317.0 1 1 1972 10', '41499.0 1 8 1972 11'])).toThrow(/line 2/);
  });
});

test('a newer version covers older ones from its validFrom on', () => {
  const versions = [{ n: 1 }, { n: 2, validFrom: 200n }, { n: 3, validFrom: 100n }, { n: 4, validFrom: 300n }];
  expect([99n, 100n, 299n, 300n].map((time) => valueAt(timelineOf(versions), time).n)).toEqual([1, 3, 3, 4]);
  expect(timelineOf([...versions, { n: 5 }]).map(({ value }) => value.n)).toEqual([5]);
  expect(valueAt(timelineOf(versions.slice(1)), 99n)).toBeUndefined();
});
