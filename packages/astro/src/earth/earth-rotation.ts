import { ARCSEC, DAY, TURN } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { J2000_DAY } from '../time/calendar.ts';
import { byDay, dayAndSeconds } from '../time/daily.ts';
import type { Instant } from '../time/instant.ts';
import { centuriesOfTt } from '../time/tdb.ts';
import type { EarthOrientation } from './earth-orientation.ts';
import { celestialPoleOfDay } from './precession.ts';

const EXTRA_TURNS_PER_DAY = 0.00273781191135448;
export const EARTH_ROTATION_RATE = (TURN * (1 + EXTRA_TURNS_PER_DAY)) / DAY;

/** The Earth rotation angle, `ut1Seconds` of UT1 after the start of a day (Petit and Luzum 2010, eq. 5.15). */
function earthRotationAngle(day: number, ut1Seconds: number): number {
  return (
    TURN * ((0.779057273264 + 0.5 + EXTRA_TURNS_PER_DAY * (day - J2000_DAY)) % 1) + EARTH_ROTATION_RATE * ut1Seconds
  );
}

// One day's polynomials, in one array: the celestial pole's X and Y, the angle about it, and polar motion.
const [X, Y, ANGLE, POLE_X, POLE_Y] = [0, 8, 16, 24, 28];

function polynomialsOfDay(eop: EarthOrientation, day: number): Float64Array {
  const celestial = celestialPoleOfDay(day);
  const { dX, dY, ut1MinusTaiS, poleX, poleY } = eop.ofDay(day);
  const row = new Float64Array(32);
  for (let i = 0; i < 8; i++) {
    row[X + i] = celestial.x[i] + (dX.at(i) ?? 0);
    row[Y + i] = celestial.y[i] + (dY.at(i) ?? 0);
    row[ANGLE + i] = EARTH_ROTATION_RATE * (ut1MinusTaiS.at(i) ?? 0) - celestial.s[i];
  }
  const tioLocator = -47e-6 * ARCSEC * centuriesOfTt(day + 0.5);
  row[ANGLE] += earthRotationAngle(day, 0) + tioLocator;
  row[ANGLE + 1] += EARTH_ROTATION_RATE * DAY;
  row.set(poleX, POLE_X);
  row.set(poleY, POLE_Y);
  return row;
}

const tables = new WeakMap<EarthOrientation, (day: number) => Float64Array>();

const cubic = (c: Float64Array, at: number, s: number): number =>
  c[at] + s * (c[at + 1] + s * (c[at + 2] + s * c[at + 3]));

/**
 * The rotation from ITRF to GCRF for inner loops, at seconds from one epoch: IAU 2006/2000A, CIO based, with the
 * observed pole offsets, and without sub-daily tidal terms (Petit and Luzum 2010, eqs. 5.1 to 5.10).
 */
export class EarthRotation {
  private readonly table: (day: number) => Float64Array;
  private readonly day: number;
  private readonly seconds: number;
  private readonly matrix = new Float64Array(9);
  private poleX = 0;
  private poleY = 0;

  constructor(eop: EarthOrientation, epoch: Instant) {
    this.table = tables.get(eop) ?? byDay((day) => polynomialsOfDay(eop, day));
    tables.set(eop, this.table);
    ({ day: this.day, seconds: this.seconds } = dayAndSeconds(epoch));
  }

  /** The matrix, by rows. It lasts until the next call. */
  itrfToGcrf(t: number): Float64Array {
    const days = Math.floor((this.seconds + t) / DAY);
    const row = this.table(this.day + days);
    const f = (t - days * DAY + this.seconds) / DAY;
    const f4 = f * f * f * f;
    const x = cubic(row, X, f) + f4 * cubic(row, X + 4, f);
    const y = cubic(row, Y, f) + f4 * cubic(row, Y + 4, f);
    const angle = cubic(row, ANGLE, f) + f4 * cubic(row, ANGLE + 4, f);
    const xp = cubic(row, POLE_X, f);
    const yp = cubic(row, POLE_Y, f);
    const z = Math.sqrt(1 - x * x - y * y);
    const a = 1 / (1 + z);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const m = this.matrix;
    for (let i = 0; i < 3; i++) {
      // Row i of the precession-nutation matrix, turned about the pole, then tilted by polar motion to second order.
      const q0 = i === 0 ? 1 - a * x * x : i === 1 ? -a * x * y : -x;
      const q1 = i === 0 ? -a * x * y : i === 1 ? 1 - a * y * y : -y;
      const w = i === 0 ? x : i === 1 ? y : z;
      const u = q0 * cos + q1 * sin;
      const v = q1 * cos - q0 * sin;
      m[3 * i] = u * (1 - (xp * xp) / 2) + w * xp;
      m[3 * i + 1] = u * xp * yp + v * (1 - (yp * yp) / 2) - w * yp;
      m[3 * i + 2] = -u * xp + v * yp + w * (1 - (xp * xp + yp * yp) / 2);
    }
    this.poleX = x;
    this.poleY = y;
    return m;
  }

  /** Writes the GCRF position and velocity of a point that is fixed on the Earth. */
  stateOf(itrf: Vec3, t: number, out: Float64Array, offset = 0): void {
    const m = this.itrfToGcrf(t);
    const x = m[0] * itrf[0] + m[1] * itrf[1] + m[2] * itrf[2];
    const y = m[3] * itrf[0] + m[4] * itrf[1] + m[5] * itrf[2];
    const z = m[6] * itrf[0] + m[7] * itrf[1] + m[8] * itrf[2];
    const { poleX, poleY } = this;
    const poleZ = Math.sqrt(1 - poleX * poleX - poleY * poleY);
    out[offset] = x;
    out[offset + 1] = y;
    out[offset + 2] = z;
    out[offset + 3] = EARTH_ROTATION_RATE * (poleY * z - poleZ * y);
    out[offset + 4] = EARTH_ROTATION_RATE * (poleZ * x - poleX * z);
    out[offset + 5] = EARTH_ROTATION_RATE * (poleX * y - poleY * x);
  }
}
