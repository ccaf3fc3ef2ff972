// Files that an editor or a word processor has touched.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { bundledSky, readEarthOrientation, readLeapSeconds } from '@alidade/platform/compute';
import { expect, test } from 'vitest';
import { readOrbitFile, readSpaceWeather, readTdm } from './index.ts';

const sky = bundledSky();
const file = (path) => readFileSync(new URL(path, import.meta.url));
const finals = /^20 531 (?:.*\n){4}/m.exec(`${gunzipSync(file('../../astro/data/finals2000A.txt.gz'))}`)[0];
const forecast = file('fixtures/forecast.txt');

test.each([
  ['leap seconds with tabs', readLeapSeconds, file('../../astro/data/Leap_Second.dat'), / +/g, '\t'],
  ['Earth orientation in small letters', (bytes) => readEarthOrientation(bytes, sky.leapSeconds), finals, /I/g, 'i'],
  ['a forecast with a decimal comma in one year', readSpaceWeather, forecast, '2020.0003', '2020,0003'],
  ['a forecast with a month in full', readSpaceWeather, forecast, 'JAN', 'January'],
  ['a TDM with dashes for minus signs', readTdm, file('fixtures/tracking.tdm'), / -/g, ' \u2013'],
  ['a Horizons table with tabs', readOrbitFile, file('fixtures/vectors.horizons.txt'), / +/g, '\t'],
])('%s: as the clean file', (_, read, clean, from, to) => {
  const changed = `${clean}`.replace(from, to);
  expect(changed).not.toBe(`${clean}`);
  expect(read(Buffer.from(changed), sky)).toEqual(read(Buffer.from(clean), sky));
});

test('a row of a forecast without its month is refused', () => {
  expect(() => readSpaceWeather(Buffer.from(`${forecast}`.replace('JAN', '')), sky)).toThrow(/^line 3: .*month/);
});
