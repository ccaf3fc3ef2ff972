import { DAY } from '@alidade/math';
import { J2000_DAY } from './calendar.ts';
import { byDay } from './daily.ts';

export const TT_MINUS_TAI_S = 32.184;

/** Julian centuries of TT since J2000, at a time given in TAI days since 1958. */
export const centuriesOfTt = (taiDay: number): number => (taiDay - J2000_DAY + TT_MINUS_TAI_S / DAY) / 36525;

/** TDB − TT at the geocentre, good to about 10 µs from 1600 to 2200 (Kaplan 2005, eq. 2.6). */
const series = byDay((day) => {
  const t = centuriesOfTt(day);
  return (
    0.001657 * Math.sin(628.3076 * t + 6.2401) +
    0.000022 * Math.sin(575.3385 * t + 4.297) +
    0.000014 * Math.sin(1256.6152 * t + 6.1969) +
    0.000005 * Math.sin(606.9777 * t + 4.0212) +
    0.000005 * Math.sin(52.9691 * t + 0.4444) +
    0.000002 * Math.sin(21.3299 * t + 5.5431) +
    0.00001 * t * Math.sin(628.3076 * t + 4.249)
  );
});

/** In seconds, at a time given in TAI days since 1958. A straight line within each day costs 0.06 µs. */
export function tdbMinusTai(taiDay: number): number {
  const day = Math.floor(taiDay);
  const atMidnight = series(day);
  return TT_MINUS_TAI_S + atMidnight + (series(day + 1) - atMidnight) * (taiDay - day);
}
