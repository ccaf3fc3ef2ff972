import { expect, test } from 'vitest';
import { numberOf, parseCsv } from './csv.ts';

test('a quoted cell keeps its commas, quotes and line ends', () => {
  expect(parseCsv('a,b,c\n1,"x,""y""\nz",\n,,3\n')).toEqual([
    { a: '1', b: 'x,"y"\nz', c: '' },
    { a: '', b: '', c: '3' },
  ]);
  expect(parseCsv('a,b\n')).toEqual([]);
});

test('an empty cell or a label is no number, and zero is one', () => {
  expect(['', ' ', undefined, 'OFF', 'Infinity', '0', '-1e-3'].map(numberOf)).toEqual([
    ...[null, null, null, null, null],
    ...[0, -0.001],
  ]);
});
