// Spherical-harmonic gravity by Cunningham's recursion, fully normalised, which has no singularity at the poles
// (Montenbruck and Gill 2000, sections 3.2.4 and 3.2.5).
import { emptyHarmonics, harmonicIndex } from '@alidade/astro';
import type { EarthRotation, Harmonics } from '@alidade/astro';
import type { Force, ForceState } from './force.ts';

/**
 * The derivative of a series of solid harmonics along x, y and z is again such a series, one degree higher and in units
 * of the radius. So the acceleration and its gradient are all sums over one table of functions.
 */
function differentiate({ degree, c, s }: Harmonics): [Harmonics, Harmonics, Harmonics] {
  const [x, y, z] = [0, 1, 2].map(() => emptyHarmonics(degree + 1));
  for (let n = 0; n <= degree; n++) {
    const ratio = (2 * n + 1) / (2 * n + 3);
    for (let m = 0; m <= n; m++) {
      const [cnm, snm] = [c[harmonicIndex(n, m)], m === 0 ? 0 : s[harmonicIndex(n, m)]];
      const at = harmonicIndex(n + 1, m);
      const up = Math.sqrt(ratio * (n + m + 2) * (n + m + 1) * (m === 0 ? 2 : 1)) / 2;
      const level = Math.sqrt(ratio * (n + m + 1) * (n - m + 1));
      x.c[at + 1] -= up * cnm;
      x.s[at + 1] -= up * snm;
      y.c[at + 1] += up * snm;
      y.s[at + 1] -= up * cnm;
      z.c[at] -= level * cnm;
      z.s[at] -= level * snm;
      if (m === 0) continue;
      const down = Math.sqrt(ratio * (n - m + 2) * (n - m + 1) * (m === 1 ? 2 : 1)) / 2;
      x.c[at - 1] += down * cnm;
      x.s[at - 1] += down * snm;
      y.c[at - 1] += down * snm;
      y.s[at - 1] -= down * cnm;
    }
  }
  return [x, y, z];
}

/** A degree whose terms have fallen off by this much is below the rounding of the central term. */
const NEGLIGIBLE_FALL = Math.log(1e-12);

/** The field without its central term. */
export class HarmonicGravity implements Force {
  private readonly degree: number;
  private readonly slopes: Harmonics[];
  /** xx, xy, xz, yy and yz. Laplace's equation gives zz. */
  private readonly curvatures: Harmonics[];
  /** The solid harmonics in `c` and `s`, and the two factors of their recursion. */
  private readonly functions: Harmonics;
  private readonly factors: Harmonics;
  private readonly fixed = new Float64Array(9);

  constructor(
    private readonly earth: EarthRotation,
    harmonics: Harmonics,
    private readonly gm: number,
    private readonly radiusM: number,
  ) {
    this.degree = harmonics.degree;
    this.slopes = differentiate(harmonics);
    this.curvatures = [...differentiate(this.slopes[0]), ...differentiate(this.slopes[1]).slice(1)];
    this.functions = emptyHarmonics(this.degree + 2);
    this.factors = emptyHarmonics(this.degree + 2);
    for (let n = 1; n <= this.degree + 2; n++) {
      for (let m = 0; m < n; m++) {
        const across = (n - m) * (n + m);
        this.factors.c[harmonicIndex(n, m)] = Math.sqrt(((2 * n + 1) * (2 * n - 1)) / across);
        this.factors.s[harmonicIndex(n, m)] =
          m === n - 1 ? 0 : Math.sqrt(((2 * n + 1) * (n + m - 1) * (n - m - 1)) / ((2 * n - 3) * across));
      }
      this.factors.c[harmonicIndex(n, n)] = Math.sqrt((2 * n + 1) / (n === 1 ? 1 : 2 * n));
    }
  }

  add({ t, y, acceleration, gradient, wantsPartials }: ForceState): void {
    const { radiusM, fixed } = this;
    const r = this.earth.itrfToGcrf(t);
    const scale = radiusM / (y[0] * y[0] + y[1] * y[1] + y[2] * y[2]);
    const degree = Math.min(
      this.degree,
      2 + Math.ceil((2 * NEGLIGIBLE_FALL) / Math.log(Math.min(0.99, radiusM * scale))),
    );
    this.recur(
      scale * (r[0] * y[0] + r[3] * y[1] + r[6] * y[2]),
      scale * (r[1] * y[0] + r[4] * y[1] + r[7] * y[2]),
      scale * (r[2] * y[0] + r[5] * y[1] + r[8] * y[2]),
      radiusM * scale,
      degree + (wantsPartials ? 2 : 1),
    );
    const strength = this.gm / (radiusM * radiusM);
    for (let k = 0; k < 3; k++) {
      const component = strength * this.sum(this.slopes[k], degree + 1);
      for (let i = 0; i < 3; i++) acceleration[i] += r[3 * i + k] * component;
    }
    if (!wantsPartials) return;

    fixed[0] = this.sum(this.curvatures[0], degree + 2);
    fixed[1] = fixed[3] = this.sum(this.curvatures[1], degree + 2);
    fixed[2] = fixed[6] = this.sum(this.curvatures[2], degree + 2);
    fixed[4] = this.sum(this.curvatures[3], degree + 2);
    fixed[5] = fixed[7] = this.sum(this.curvatures[4], degree + 2);
    fixed[8] = -fixed[0] - fixed[4];
    for (let i = 0; i < 9; i += 3) {
      for (let k = 0; k < 3; k++) {
        const half = (strength / radiusM) * (r[i] * fixed[k] + r[i + 1] * fixed[3 + k] + r[i + 2] * fixed[6 + k]);
        for (let j = 0; j < 3; j++) gradient[i + j] += half * r[3 * j + k];
      }
    }
  }

  /** x, y and z are the Earth-fixed position times R/r², and `inward` is R²/r². */
  private recur(x: number, y: number, z: number, inward: number, degree: number): void {
    const { c: v, s: w } = this.functions;
    const { c: first, s: second } = this.factors;
    v[0] = Math.sqrt(inward);
    for (let n = 1, row = 1; n <= degree; n++, row += n) {
      const above = row - n;
      const twoAbove = above - n + 1;
      for (let m = 0; m < n; m++) {
        const a = first[row + m] * z;
        const b = second[row + m] * inward;
        v[row + m] = a * v[above + m] - b * v[twoAbove + m];
        w[row + m] = a * w[above + m] - b * w[twoAbove + m];
      }
      v[row + n] = first[row + n] * (x * v[row - 1] - y * w[row - 1]);
      w[row + n] = first[row + n] * (x * w[row - 1] + y * v[row - 1]);
    }
  }

  /** From the smallest terms up. */
  private sum({ c, s }: Harmonics, degree: number): number {
    const { c: v, s: w } = this.functions;
    let sum = 0;
    for (let i = (((degree + 1) * (degree + 2)) >> 1) - 1; i >= 0; i--) sum += c[i] * v[i] + s[i] * w[i];
    return sum;
  }
}
