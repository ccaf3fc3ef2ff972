import { AlidadeError } from '@alidade/errors';
import { TURN } from '@alidade/math';

/** Where degree n and order m stand in a triangle of coefficients. */
export const harmonicIndex = (n: number, m: number): number => (n * (n + 1)) / 2 + m;

/** Fully normalised coefficients, by `harmonicIndex`. */
export interface Harmonics {
  readonly degree: number;
  readonly c: Float64Array;
  readonly s: Float64Array;
}

/** A part of one coefficient pair that changes with the years since `day`. */
export interface VaryingTerm {
  readonly index: number;
  readonly c: number;
  readonly s: number;
  /** Days since 1958-01-01. */
  readonly day: number;
  readonly kind: 'trend' | 'cosine' | 'sine';
  readonly periodYears: number;
}

export interface GravityField extends Harmonics {
  readonly name: string;
  readonly gm: number;
  readonly radiusM: number;
  readonly varying: readonly VaryingTerm[];
}

export function emptyHarmonics(degree: number): Harmonics {
  const size = harmonicIndex(degree + 1, 0);
  return { degree, c: new Float64Array(size), s: new Float64Array(size) };
}

/** The field on a given day, to a degree and an order, without its central term. */
export function harmonicsOn(field: GravityField, day: number, degree: number, order: number): Harmonics {
  if (degree > field.degree)
    throw new AlidadeError(
      'missing-configuration',
      `${field.name} goes only to degree ${field.degree}, and the force model asks for ${degree}`,
    );
  const [c, s] = [field.c.slice(), field.s.slice()];
  for (const term of field.varying) {
    const years = (day - term.day) / 365.25;
    const factor =
      term.kind === 'trend' ? years : (term.kind === 'cosine' ? Math.cos : Math.sin)((TURN * years) / term.periodYears);
    c[term.index] += factor * term.c;
    s[term.index] += factor * term.s;
  }
  const chosen = emptyHarmonics(degree);
  for (let n = 1; n <= degree; n++) {
    const [from, to] = [harmonicIndex(n, 0), harmonicIndex(n, Math.min(n, order)) + 1];
    chosen.c.set(c.subarray(from, to), from);
    chosen.s.set(s.subarray(from, to), from);
  }
  return chosen;
}
