import { bundledSky } from '@alidade/platform/compute';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { npyFile } from '../../../../test/support/npy.ts';
import { npyTimes, readNpyTimes, readTextTimes } from './index.ts';

const sky = bundledSky();
const fromText = (text, options = {}) => [...readTextTimes(Buffer.from(text), options, sky).times];
function fromNpy(file, options = {}) {
  const array = npyTimes(file, options);
  return readNpyTimes(file.subarray(array.offset), 0, array, sky.leapSeconds);
}

/** 2017-01-01T00:00:00 UTC, just after a leap second: 21,550 days from 1958, and TAI was 37 s ahead. */
const NEW_YEAR = (21_550n * 86_400n + 37n) * 10n ** 9n;
const S = 10n ** 9n;
const GPS = { scale: 'GPS', unit: 's', epoch: '1980-01-06' };
const UNIX = { scale: 'UTC', unit: 's', epoch: '1970-01-01', leapSeconds: 'ignored' };
const TAI_NS = { scale: 'TAI', unit: 'ns', epoch: '1958-01-01' };

describe('numbers', () => {
  test.each([
    ['GPS seconds', 1_167_264_018, GPS, 0n],
    ['the leap second in GPS seconds', 1_167_264_017.5, GPS, -S / 2n],
    ['Unix time', 1_483_228_800, UNIX, 0n],
    ['Unix time before the leap second', 1_483_228_799.5, UNIX, (-3n * S) / 2n],
    ['elapsed seconds', 86_401, { ...UNIX, epoch: '2016-12-31', leapSeconds: 'counted' }, 0n],
    ['a count back', -1500, { ...UNIX, unit: 'ms', epoch: '2017-01-01', leapSeconds: 'counted' }, (-3n * S) / 2n],
    ['MJD in UTC', 57_754.25, { ...UNIX, unit: 'day', epoch: 'MJD' }, 21_600n * S],
    ['JD in TT', 2_457_754.5, { scale: 'TT', unit: 'day', epoch: 'JD' }, -69_184_000_000n],
    ['microseconds', 250_000, { scale: 'TAI', unit: 'us', epoch: '2017-01-01T00:00:36.75' }, 0n],
  ])('%s mean the same as text, JSON and float64', (_, value, options, after) => {
    const times = [
      ...[`${value}`, `[${value}]`, `["${value}"]`].flatMap((text) => fromText(text, options)),
      ...['<f8', '>f8'].map((type) => fromNpy(npyFile(type, [value]), options).times[0]),
    ];
    expect(times).toEqual(Array(5).fill(NEW_YEAR + after));
  });

  test('integers keep every nanosecond, in each type and in text', () => {
    fc.assert(
      fc.property(fc.bigInt(5n * 10n ** 17n, 7n * 10n ** 18n), (time) => {
        for (const type of ['<i8', '>i8', '<u8']) expect(fromNpy(npyFile(type, [time]), TAI_NS).times[0]).toBe(time);
        const back = { ...TAI_NS, epoch: '2190-01-01' };
        expect(fromNpy(npyFile('<i8', [time - 84_737n * 86_400n * S]), back).times[0]).toBe(time);
        expect(fromText(`[${time}]`, TAI_NS)).toEqual([time]);
        expect(fromText(`${time / S}.${`${time % S}`.padStart(9, '0')}`, { ...TAI_NS, unit: 's' })).toEqual([time]);
      }),
      { seed: 1, examples: [[2n * 10n ** 18n - 1n], [2n * 10n ** 18n]] },
    );
  });

  test('a float64 is taken at its exact value, to the nearest nanosecond', () => {
    const values = fc.oneof(
      fc.tuple(fc.constant('s'), fc.double({ min: -2e8, max: 2e9, noNaN: true })),
      fc.tuple(fc.constant('day'), fc.double({ min: 0, max: 3e4, noNaN: true })),
      fc.tuple(fc.constant('ns'), fc.double({ min: 0, max: 2e18, noNaN: true })),
    );
    fc.assert(
      fc.property(values, ([unit, value]) => {
        const [exact] = fromText(value.toFixed(40), { ...GPS, unit });
        const [found] = fromNpy(npyFile('<f8', [value]), { ...GPS, unit }).times;
        expect(found).toBe(exact);
      }),
      { seed: 1 },
    );
    expect(fromNpy(npyFile('<f8', [1, 1.2e9]), GPS).resolutionS).toBe(2 ** -22);
  });
});

describe('dates', () => {
  test.each([
    ['2016-12-31T23:59:60.5Z\n2017-001T00:00:00\n', {}],
    ['# times in UTC\r\n2016-12-31 23:59:60.5\r\n\r\n"2017-01-01 00:00:00"', {}],
    ['["2017-01-01T00:00:36.5", "2017-01-01T00:00:37"]', { scale: 'TAI' }],
    ['GPS\n2017-01-01T00:00:17.5\n2017-01-01T00:00:18', {}],
    ['UTC times\nutc\n2016-12-31 23:59:60.5\n2017-01-01 00:00:00', {}],
    ['\ufeffPhoton time tags;\nkeV;Time\n1,5;31.12.2016 23:59:60,5\n;\n2;1 Jan 2017 00:00', {}],
    ['keV arrival\n1 2016-12-31T23:59:60.5\n2 2017-01-01T01:00+01:00', { timeColumn: 'arrival' }],
    [`utc,tai_ns\nx,${NEW_YEAR - S / 2n}\nx,${NEW_YEAR}`, { scale: 'TAI' }],
    ['time;keV\n1.167.264.017,5;1\n1167264018;2', GPS],
  ])('%j', (text, options) => expect(fromText(text, options)).toEqual([NEW_YEAR - S / 2n, NEW_YEAR]));

  test('datetime64 is a date in the scale', () => {
    const file = npyFile('<M8[ms]', [1_483_228_800_000n, 1_483_228_799_999n]);
    expect([...fromNpy(file).times]).toEqual([NEW_YEAR, NEW_YEAR - S - 1_000_000n]);
    expect(fromNpy(file, { scale: 'TAI' }).times[0]).toBe(NEW_YEAR - 37n * S);
  });
});

test.each([
  ['1167264018', {}, /^scale: the times are numbers/],
  ['1167264018', { scale: 'GPS', unit: 's' }, /^epoch: /],
  ['1167264018', { ...GPS, unit: undefined }, /^unit: /],
  ['1483228800', { ...UNIX, leapSeconds: undefined }, /^leapSeconds: /],
  ['1\n1167264018000', GPS, /^line 2: .*not between 1972 and 2200/],
  ['tai_ns\n1.86192E+18', {}, /^line 2: .*lost its last digits/],
  ['1000,17\n1001,3', GPS, /^line 1: .*need a header/],
  ['time;keV\n1,234;1', GPS, /^line 2: .*decimals or thousands/],
  ['time,keV\n1,2\n,3', GPS, /^line 3: the time must be a number/],
  ['time,keV\n#VALUE!,2\n1,3', GPS, /^line 2: the time must be a number/],
  ['utc;keV\n2017-01-01;1\n########;3', {}, /^line 3: /],
  ['1\n#N/A\n2', GPS, /^line 2: /],
  ['NaN\n1', GPS, /^line 1: /],
  ['utc\n2017-01-01', { scale: 'GPS' }, /^scale: it is "GPS", but the column "utc" means "UTC"/],
  ['["2017-01-01T00:00:00Z"]', { scale: 'TAI' }, /^index 0: .*ends in Z/],
  ['2016-12-31T23:59:60', { scale: 'GPS' }, /^line 1: GPS has no leap seconds/],
  ['2017-01-01\n2017-12-31T23:59:60', {}, /^line 2: .*does not end in a leap second/],
  ['["2017-01-01", null]', {}, /one array of strings or numbers/],
  ['onboard_s,partition\n1,0', {}, /^partition: /],
])('refuses the text %j', (text, options, message) => expect(() => fromText(text, options)).toThrow(message));

test.each([
  ['<f4', [], GPS, /too few digits/],
  ['<f8', [1, NaN], GPS, /^index 1: NaN is not a time/],
  ['<M8[ns]', [-(2n ** 63n)], {}, /^index 0: NaT is not a time/],
  ['<u8', [2n ** 64n - 1n], GPS, /^index 0: 18446744073709551615 is not between/],
  ['<M8[ns]', [0n], { unit: 's' }, /^unit: /],
])('refuses an array of %s', (type, values, options, message) =>
  expect(() => fromNpy(npyFile(type, values), options)).toThrow(message),
);
