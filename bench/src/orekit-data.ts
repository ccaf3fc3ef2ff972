// Alidade's bundled data, in the formats that Orekit reads, so that both fly through the same sky.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { ASTRONOMICAL_UNIT_M, BODIES, formatDate, MJD_OF_DAY_ZERO, MONTH_NAMES, readSpk } from '@alidade/astro';
import { DAY, KM } from '@alidade/math';
import { packagePath } from '@alidade/platform';
import { bundledSky } from '@alidade/platform/compute';

const bundled = (file: string): Buffer => readFileSync(packagePath('packages', 'astro', 'data', file));

const RECORD_S = 32 * DAY;
const julianDate = (tdbSeconds: number): number => 2451545 + tdbSeconds / DAY;

/** JPL's own binary layout: a header, the constants, then each 32 days' Chebyshev coefficients, with a geocentric Moon. */
function jplBinary(): Buffer {
  const all = readSpk(bundled('de421.bsp'));
  const segments = [1, 2, 3, 4, 5, 6, 7, 8, 9, 301, 10].flatMap((id) => all.filter(({ target }) => target === id));
  const massRatio = BODIES.earth.gm / BODIES.moon.gm;
  const startS = Math.max(...segments.filter((s) => s.recordSpanS === RECORD_S).map((s) => s.firstRecordS)) + RECORD_S;
  const count = Math.floor((Math.min(...segments.map(({ stopS }) => stopS)) - startS) / RECORD_S);

  const records = Array.from({ length: count }, (_, i) => startS + i * RECORD_S).map((fromS) => [
    julianDate(fromS),
    julianDate(fromS + RECORD_S),
    ...segments.flatMap(({ target, records: values, firstRecordS, recordSpanS, recordLength }) => {
      const first = (fromS - firstRecordS) / recordSpanS;
      return [...values.subarray(first * recordLength, (first + RECORD_S / recordSpanS) * recordLength)]
        .filter((_, k) => k % recordLength >= 2)
        .map((value) => (target === 301 ? value * (1 + 1 / massRatio) : value));
    }),
  ]);

  const inAuAndDays = (gm: number): number => (gm * DAY * DAY) / ASTRONOMICAL_UNIT_M ** 3;
  const constants = [
    ['AU', ASTRONOMICAL_UNIT_M / KM],
    ['EMRAT', massRatio],
    ['GMB', inAuAndDays(BODIES.earth.gm + BODIES.moon.gm)],
    ...Object.values(BODIES)
      .filter(({ id }) => id <= 10)
      .map(({ id, gm }) => [id === 10 ? 'GMS' : `GM${id}`, inAuAndDays(gm)] as const),
  ] as const;

  const recordBytes = 8 * records[0].length;
  const file = Buffer.alloc((count + 2) * recordBytes);
  file.fill(' ', 0, 2652);
  constants.forEach(([name, value], i) => {
    file.write(name, 252 + 6 * i);
    file.writeDoubleLE(value, recordBytes + 8 * i);
  });
  [records[0][0], records[count - 1][1], RECORD_S / DAY].forEach((value, i) => file.writeDoubleLE(value, 2652 + 8 * i));
  file.writeInt32LE(constants.length, 2676);
  file.writeDoubleLE(ASTRONOMICAL_UNIT_M / KM, 2680);
  file.writeDoubleLE(massRatio, 2688);
  let place = 3;
  segments.forEach(({ terms, recordSpanS }, body) => {
    const pieces = RECORD_S / recordSpanS;
    [place, terms, pieces].forEach((value, i) => file.writeInt32LE(value, 2696 + 12 * body + 4 * i));
    place += 3 * terms * pieces;
  });
  file.writeInt32LE(421, 2840);
  records.flat().forEach((value, i) => file.writeDoubleLE(value, 2 * recordBytes + 8 * i));
  return file;
}

/** In the layout of the US Naval Observatory. */
function leapSecondTable(): string {
  const { days, offsetsS } = bundledSky().leapSeconds;
  const lines = days.map((day, i) => {
    const [year, month] = formatDate(day).split('-');
    const julian = day + MJD_OF_DAY_ZERO + 2400000.5;
    return ` ${year} ${MONTH_NAMES[Number(month) - 1]}  1 =JD ${julian}  TAI-UTC=  ${offsetsS[i]}.0  S + (MJD - 41317.) X 0.0  S\n`;
  });
  return lines.join('');
}

export function writeOrekitData(folder: string): void {
  writeFileSync(join(folder, 'lnxp2000.421'), jplBinary());
  writeFileSync(join(folder, 'tai-utc.dat'), leapSecondTable());
  const finals = gunzipSync(bundled('finals2000A.txt.gz')).toString().trimEnd().split('\n');
  writeFileSync(join(folder, 'finals2000A.all'), finals.map((line) => `${line.padEnd(187)}\n`).join(''));
}
