import { expect, test } from 'vitest';
import { figure, secondsOf, typedTime } from './format.ts';

test('a leap second is drawn between its neighbours', () => {
  const [before, leap, after] = ['2016-12-31T23:59:59.5Z', '2016-12-31T23:59:60.5Z', '2017-01-01T00:00:00Z'].map(
    secondsOf,
  );
  expect(after).toBe(Date.UTC(2017, 0, 1) / 1000);
  expect(before < leap && leap < after).toBe(true);
});

test('a typed time is UTC, and one that is ambiguous or does not exist is refused', () => {
  expect(typedTime(' 2024-02-29 12:30 ')).toBe('2024-02-29T12:30:00Z');
  expect(typedTime('2024-02-29')).toBe('2024-02-29T00:00:00Z');
  for (const text of ['2023-02-29', '2024-01-01 25:00', '01/02/2024', '2024-01-01T12:00+02:00', ''])
    expect(typedTime(text), text).toBeUndefined();
});

test('a figure keeps its whole part and its sign, and an unknown one is a dash', () => {
  expect([1234567.8, -0.012345, 1.23456e-7, 0, null, NaN].map((value) => figure(value, 3))).toEqual([
    ...['1234568', '-0.0123', '1.23e-7', '0', '–', '–'],
  ]);
});
