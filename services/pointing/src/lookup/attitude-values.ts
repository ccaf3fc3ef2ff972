import { ATTITUDE_FLAGS, LINK } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { ARCSEC, quat } from '@alidade/math';
import { TimeIndex } from './time-index.ts';

const FLAGS_AT = 7;
const PER_ARCSEC2 = 1 / (ARCSEC * ARCSEC);

/** So few that their values stay in the processor's cache from one pass to the next. */
export const SLICE_ROWS = 512;

/** For each row of a slice: the sample at or before its time, or −1, and how far it is on the way to the next. */
const [before, fractions] = [new Int32Array(SLICE_ROWS), new Float64Array(SLICE_ROWS)];

export function setNoAttitude(values: Float64Array, at: number): void {
  for (let k = 0; k < 11; k++) values[at + k] = NaN;
  values[at + FLAGS_AT] = ATTITUDE_FLAGS.noSolution;
}

/** Turns the quaternion at `at` by the row `n`'s part of the shorter way to the next sample. */
function turnOnward(values: Float64Array, at: number, q: Float64Array, n: number): void {
  const i = before[n];
  const a = q[4 * i];
  const b = q[4 * i + 1];
  const c = q[4 * i + 2];
  const d = q[4 * i + 3];
  const e = q[4 * i + 4];
  const f = q[4 * i + 5];
  const g = q[4 * i + 6];
  const h = q[4 * i + 7];
  const x = d * e - a * h - b * g + c * f;
  const y = d * f - b * h - c * e + a * g;
  const z = d * g - c * h - a * f + b * e;
  const w = d * h + a * e + b * f + c * g;
  const squared = x * x + y * y + z * z;
  const tan2 = squared / (w * w);
  // Half the angle, over the length of (x, y, z).
  const half =
    tan2 < 1e-5 ? (1 - tan2 * (1 / 3 - tan2 * 0.2)) / w : Math.atan(Math.sqrt(squared) / w) / Math.sqrt(squared);
  const k = 2 * fractions[n] * half;
  quat.turnInPlace(values, at, k * x, k * y, k * z);
}

/**
 * What `attitudeAt` gives, for millions of times: the quaternion, the sigmas, the flags and the covariances. It goes over
 * the rows in short passes, in which the processor waits for many scattered samples at once.
 */
export class AttitudeReader {
  private readonly index: TimeIndex;

  constructor(
    private readonly samples: AttitudeSamples,
    private readonly sign: number,
    /** Without, the sigmas and covariances mean nothing. */
    private readonly hasSigmas = true,
  ) {
    this.index = new TimeIndex(samples.times);
  }

  /** Each of these rows has its time at its number, and its values at `width` times that. */
  set(times: Int32Array, rows: Uint32Array, values: Float64Array, width: number): void {
    for (let from = 0; from < rows.length; from += SLICE_ROWS) {
      const slice = rows.subarray(from, from + SLICE_ROWS);
      this.index.place(times, slice, before, fractions);
      this.setSamples(slice, values, width);
      this.turn(slice, values, width);
      if (this.hasSigmas) this.setSigmas(slice, values, width);
    }
  }

  private setSamples(rows: Uint32Array, values: Float64Array, width: number): void {
    const { sign } = this;
    const { quaternions, flags, links } = this.samples;
    for (let n = 0; n < rows.length; n++) {
      const at = rows[n] * width;
      const i = before[n];
      const isBetween = fractions[n] > 0;
      if (i < 0 || (isBetween && links[i] === LINK.none)) {
        before[n] = -1;
        setNoAttitude(values, at);
        continue;
      }
      values[at] = sign * quaternions[4 * i];
      values[at + 1] = sign * quaternions[4 * i + 1];
      values[at + 2] = sign * quaternions[4 * i + 2];
      values[at + 3] = sign * quaternions[4 * i + 3];
      values[at + FLAGS_AT] = isBetween
        ? flags[i] | flags[i + 1] | (links[i] === LINK.bridged ? ATTITUDE_FLAGS.gap : 0)
        : flags[i];
    }
  }

  private turn(rows: Uint32Array, values: Float64Array, width: number): void {
    const { quaternions } = this.samples;
    for (let n = 0; n < rows.length; n++)
      if (before[n] >= 0 && fractions[n] > 0) turnOnward(values, rows[n] * width, quaternions, n);
  }

  private setSigmas(rows: Uint32Array, values: Float64Array, width: number): void {
    const { covariances: p, links } = this.samples;
    for (let n = 0; n < rows.length; n++) {
      if (before[n] < 0) continue;
      const at = rows[n] * width;
      const fraction = fractions[n];
      const i = 6 * before[n];
      const next = fraction > 0 ? i + 6 : i;
      const scale = fraction > 0 && links[before[n]] === LINK.bridged ? NaN : PER_ARCSEC2;
      values[at + 4] = Math.sqrt(scale * (p[i] + fraction * (p[next] - p[i])));
      values[at + 5] = Math.sqrt(scale * (p[i + 1] + fraction * (p[next + 1] - p[i + 1])));
      values[at + 6] = Math.sqrt(scale * (p[i + 2] + fraction * (p[next + 2] - p[i + 2])));
      values[at + 8] = scale * (p[i + 3] + fraction * (p[next + 3] - p[i + 3]));
      values[at + 9] = scale * (p[i + 4] + fraction * (p[next + 4] - p[i + 4]));
      values[at + 10] = scale * (p[i + 5] + fraction * (p[next + 5] - p[i + 5]));
    }
  }
}
