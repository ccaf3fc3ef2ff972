import { formatUtc } from '@alidade/astro';
import { bundledSky } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import { readClockPairs } from '../packets/clock-pairs.ts';
import { parseFormula } from '../xtce/formula.ts';
import { Table, timeInRow } from './index.ts';
import { dateInCell } from './times.ts';

const sky = bundledSky();
function read(text, columns = ['time', 'range'], countsFrom) {
  const table = new Table(Buffer.from(text), columns);
  return table.rows.map((row) => [
    formatUtc(timeInRow(table, row, { column: columns[0], scale: 'UTC', countsFrom }, sky), sky.leapSeconds),
    table.number(row, columns[1]),
  ]);
}
const EXPECTED = [
  ['2010-11-02T03:00:13.500000000Z', 38014.9488],
  ['2010-11-02T03:04:00.000000000Z', 7.125],
];

test.each([
  'time,range\n2010-11-02T03:00:13.5,38014.9488\n2010-11-02T03:04,7.125',
  '\ufeffsep=;\r\nA "title\r\n;;\r\n Range ;TIME;\r\n38014,9488;02.11.2010 03:00:13,5;\r\n;;\r\n7,125;02.11.2010 03:04:00;\r\n',
  'time,range\n"2010/11/02 03:00:13.5 UTC","38,014.9488"\ntime,range\n# a remark\n"Nov 2, 2010 03:04", 7.125\n',
  '# time\trange\n2-Nov-2010 04:00:13.5 +01:00\t38.014,9488\n2010-306T03:04:00Z\t7,125',
  'time   range\n2010-11-02T03:00:13.5   3.80149488E4\n 2010-11-02T03:04:00 +7.125',
  'time;range\nNov 2, 2010 3:00:13.5 AM;38014.9488\nNov 2, 2010 3:04 am;7.125',
])('%j reads like a clean table', (text) => {
  expect(read(text)).toEqual(EXPECTED);
});

test('columns can be counted, below any titles', () => {
  const text = '# 2011\nTracking of 2010\ntime type km\n2010-11-02T03:00:13.5 R 38014.9488\n2010-11-02T03:04 R 7.125';
  expect(read(text, [1, 3])).toEqual(EXPECTED);
});

test.each([
  'time,range\n11/2/2010 12:30:00 AM,1\n11/13/2010 12:30:00 PM,1\n12/1/2010 1:05 PM,1',
  'time,range\n02/11/2010 00:30,1\n13/11/2010 12:30,1\n01/12/2010 13:05,1',
])('a day above 12 shows the order of day and month in %j', (text) => {
  const times = read(text).map(([time]) => time.slice(0, 16));
  expect(times).toEqual(['2010-11-02T00:30', '2010-11-13T12:30', '2010-12-01T13:05']);
});

test.each([
  ['time,Range (km)\n2010-11-02,2', 'range_km', 2],
  ['time,range km,range_km\n2010-11-02,1,2', 'range_km', 2],
  ['time,porte\u0301e\n2010-11-02,2', 'port\u00e9e', 2],
  ['time,port\u00e9e\n2010-11-02,2', 'porte\u0301e', 2],
  ['time,range\n2010-11-02,\u20132.5', 'range', -2.5],
  ['time\trange\tnote\n2010-11-02\t1.200\tup, then down', 'range', 1.2],
  ['time;range;volts\n2010-11-02;1.200;27.5', 'range', 1.2],
  ['time;range;wheels\n2010-11-02;1.25;1,2', 'range', 1.25],
])('in %j, %s is %d', (text, column, value) => {
  expect(read(text, ['time', column])[0][1]).toBe(value);
});

test('a Z is refused where the scale is not UTC', () => {
  expect(() => dateInCell('2010-11-02T00:00:00Z', 'TAI', sky)).toThrow(/means UTC, but the scale is TAI/);
  expect(dateInCell('2010-11-02T00:00:00Z', 'UTC', sky)).toBe(dateInCell('2010-11-02T00:00:34', 'TAI', sky));
});

test.each([
  ['45413,1', /line 2: "45413" is a count/],
  ['1714521600.5,1', /is a count/],
  [',1', /line 2: the cell for the time is empty/],
  ['2010-11-02,', /must be a number, but is empty/],
  ['2010-11-02,(2.5)', /write a minus sign/],
  ['2010-11-02,2.5-', /write a minus sign/],
])('the refusal of the row %j names its cause', (row, cause) => {
  expect(() => read(`time,range\n${row}\n2010-11-03,1.5`)).toThrow(cause);
});

test('a counted time that a spreadsheet has rounded is refused', () => {
  const readMs = (cell) => read(`time,range\n${cell},1`, undefined, { epoch: '1970-01-01', unit: 'ms' })[0][0];
  expect(() => readMs('1.69384E+12')).toThrow(/line 2: .*lost its last digits/);
  expect(readMs('1.693838903E+12')).toBe('2023-09-04T14:48:23.000000000Z');
});

test('clock pairs do not lose a column of partitions that has another name', () => {
  const bytes = Buffer.from('Partition No,onboard_s,utc\n2,10,2020-06-13');
  expect(() => readClockPairs(bytes, sky)).toThrow(/line 1: .*"partition no" would be ignored/);
});

test('a formula may have the signs of a word processor', () => {
  expect(parseFormula('0.05 × x – 40', 1)).toEqual(parseFormula('0.05*x - 40', 1));
});

test('a counted time keeps its nanoseconds', () => {
  expect(read('time,range\n1693838903.000000007,1', undefined, { epoch: '1970-01-01', unit: 's' })[0][0]).toBe(
    '2023-09-04T14:48:23.000000007Z',
  );
});

test.each([
  ['time;range\n2010-11-02;1,234', /line 2: .*decimals or thousands/],
  ['time,range\n2010-11-02,1,5', /line 2: the row has 3 cells/],
  ['time,range\n2010-11-02,1\n\n02/11/2010,1', /line 4: .*day and month/],
  ['title\ntime,distance\n2010-11-02,1', /line 2: .*"range"/],
  ['time,range,range\n2010-11-02,1,2', /line 1: .*twice/],
  ['time,range\n2010-11-02,1\n2010-11-03', /line 3: the row ends before/],
  ['time,range\n2010-11-02,1\n"2010-11-03,2', /line 3: a quotation mark/],
  ['time,range\n2010-11-02,1 km', /line 2: .*must be a number/],
  ['time,range\n', /no rows/],
  ['time;range;volts\n2010-11-02;1.200;27,5', /line 2: .*decimals or thousands/],
  ['time;range\n2010-11-02;1.200', /line 2: .*decimals or thousands/],
  ['time,range\n13/11/2010,1\n11/14/2010,1', /line 2: .*day and month/],
  ['time,range\n13/11/10,1', /line 2: .*day and month/],
  ['time,range\n00:13.5,1', /line 2: .*only minutes and seconds/],
  ['time,range\nUTC,m/s2\n2010-11-02,1', /line 2: .*units/],
  ['time,range\n2010-11-02,1\nTotal,1', /line 3: .*totals/],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('empty lines among quoted rows count towards the lines of rows and of errors', () => {
  const read = (last) => new Table(Buffer.from(`a,b\n\n"x",1\n\n\n${last},2\n`), ['a', 'b']);
  expect(read('"y"').rows.map(({ line }) => line)).toEqual([3, 6]);
  expect(() => read('"y')).toThrow(/^line 6: a quotation mark/);
});
