// A stored attitude turns evenly between its samples. An AEM that asks for more gets samples in between.
import { contains, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { ARCSEC, DEGREE, hermite, lagrangeWeights, lastAtOrBefore, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import type { Interpolation } from '@alidade/trajectory';

export interface AttitudeRow {
  readonly time: Instant;
  /** From the body into the file's frame. */
  readonly q: Quaternion;
  /** About the body's axes, in rad/s. */
  readonly rate?: Vec3;
}

/** Beyond this turn from one sample to the next, only the rates can tell the way between them. */
const COARSE = 45 * DEGREE;
export const FOLLOWED_TO = 0.1 * ARCSEC;
/** A polynomial that strays this far from unit length says nothing about the attitude. */
const WILD_LENGTH = 0.1;
const [AXIS_ROWS, WOBBLE] = [30, 5 * DEGREE];
const PROBES = [0.25, 0.5, 0.75];

/** The attitude from one row to the next, by the fraction of the way. */
interface Step {
  at(fraction: number): Quaternion;
  /** The whole turn of a fast spin, or else 0. */
  readonly spin: number;
}

/** A spinner's rate wobbles about an axis that is fixed in the body, and that the rates of many rows show better than two. */
function alongSpinAxis(rate: Vec3, rows: readonly AttitudeRow[], i: number): Vec3 {
  const near = rows.slice(Math.max(0, i - AXIS_ROWS), i + AXIS_ROWS);
  const axis = vec3.unit(near.reduce((sum, row) => vec3.add(sum, row.rate ?? vec3.ZERO), vec3.ZERO));
  return vec3.angle(axis, rate) < WOBBLE ? vec3.scale(axis, vec3.dot(axis, rate)) : rate;
}

/** The polynomial is in the quaternion's components. A fast spin is taken out first, and put back after. */
function stepAfter(
  rows: readonly AttitudeRow[],
  i: number,
  { method, points }: Interpolation,
  warnings: Set<string>,
): Step {
  const [from, to] = [rows[i], rows[i + 1]];
  const lengthS = secondsBetween(from.time, to.time);
  const mean = from.rate && to.rate ? vec3.scale(vec3.add(from.rate, to.rate), 0.5) : vec3.ZERO;
  const spin = vec3.norm(mean) * lengthS > COARSE ? alongSpinAxis(mean, rows, i) : vec3.ZERO;
  const count = Math.min(points, rows.length);
  const first = Math.max(0, Math.min(i + 1 - (count >> 1), rows.length - count));
  const window = rows.slice(first, first + count);
  const nodes = window.map(({ time }) => secondsBetween(from.time, time));
  const backs = nodes.map((t) => quat.fromRotationVector(vec3.scale(spin, -t)));
  const slow = window.map(({ q }, k) => quat.multiply(q, backs[k]));
  for (let k = 1; k < count; k++) slow[k] = quat.withSignOf(slow[k], slow[k - 1]);
  const [start, end] = [slow[i - first], slow[i + 1 - first]];
  if (vec3.norm(quat.difference(start, end)) > COARSE)
    warnings.add('some samples are more than 45° apart; the attitude takes the shortest way between them');

  const slopes = window.map(({ rate = vec3.ZERO }, k) => {
    const half: Quaternion = [...vec3.scale(vec3.sub(rate, spin), 0.5), 0];
    return quat.multiply(slow[k], quat.multiply(quat.conjugate(backs[k]), quat.multiply(half, backs[k])));
  });
  const polynomial = (fraction: number): Quaternion => {
    const offsets = nodes.map((t) => t - fraction * lengthS);
    const weights = method === 'lagrange' && lagrangeWeights(offsets);
    const component = (c: number): number =>
      weights
        ? weights.reduce((sum, weight, k) => sum + weight * slow[k][c], 0)
        : hermite(
            offsets,
            slow.map((q) => q[c]),
            slopes.map((q) => q[c]),
          )[0];
    return [component(0), component(1), component(2), component(3)];
  };
  const isLinear = method === 'lagrange' && count === 2;
  const isWild = !isLinear && !(Math.abs(quat.norm(polynomial(0.5)) - 1) < WILD_LENGTH);
  if (isWild)
    warnings.add('some samples are too uneven for INTERPOLATION_METHOD; the attitude turns evenly between those');
  return {
    spin: vec3.norm(spin) * lengthS,
    at: (fraction) =>
      quat.turn(
        isLinear || isWild ? quat.slerp(start, end, fraction) : quat.normalise(polynomial(fraction)),
        vec3.scale(spin, fraction * lengthS),
      ),
  };
}

/**
 * The rows within the span, its ends, and as many samples between them as it takes for even turns to follow the file's
 * interpolation to `tolerance`. Undefined if that is more than `mostAdded`.
 */
export function followRows(
  rows: readonly AttitudeRow[],
  interpolation: Interpolation,
  { span, tolerance, mostAdded }: { span: Span; tolerance: number; mostAdded: number },
  toIcrf: (q: Quaternion, time: Instant) => Quaternion,
  warnings: Set<string>,
): { times: Instant[]; bodyToIcrf: Quaternion[] } | undefined {
  const given = rows.map(({ time }) => time);
  const knots = [...new Set([span.start, ...given.filter((time) => contains(span, time)), span.stop])];
  const [times, bodyToIcrf]: [Instant[], Quaternion[]] = [[], []];
  for (const [k, knot] of knots.entries()) {
    const i = lastAtOrBefore(given, knot);
    const step = i + 1 < rows.length ? stepAfter(rows, i, interpolation, warnings) : undefined;
    const at = (time: Instant): Quaternion => {
      if (!step || time === given[i]) return toIcrf(rows[i].q, time);
      return toIcrf(step.at(Number(time - given[i]) / Number(given[i + 1] - given[i])), time);
    };
    /** Adds the start of each of so many equal parts, and splits those again that bend too much. */
    const add = (start: Instant, stop: Instant, parts: number, depth: number): boolean => {
      if (times.length + parts > knots.length + mostAdded) return false;
      for (let part = 0; part < parts; part++) {
        const [a, b] = [part, part + 1].map((n) => start + ((stop - start) * BigInt(n)) / BigInt(parts));
        const [qa, qb] = [at(a), at(b)];
        const misses = PROBES.map((fraction) => {
          const offset = Math.round(Number(b - a) * fraction);
          return vec3.norm(quat.difference(quat.slerp(qa, qb, offset / Number(b - a)), at(a + BigInt(offset))));
        });
        const miss = depth < 3 && b - a > 1_000_000n ? Math.max(...misses) : 0;
        if (miss > tolerance) {
          if (!add(a, b, Math.ceil(1.2 * Math.sqrt(miss / tolerance)), depth + 1)) return false;
        } else if (a !== times.at(-1)) {
          times.push(a);
          bodyToIcrf.push(qa);
        }
      }
      return true;
    };
    if (k + 1 === knots.length) return { times: [...times, knot], bodyToIcrf: [...bodyToIcrf, at(knot)] };
    if (!add(knot, knots[k + 1], Math.max(1, Math.ceil((step?.spin ?? 0) / COARSE)), 0)) break;
  }
  return undefined;
}
