const MOST_SWEEPS = 30;

/**
 * Jacobi's method for a symmetric n×n matrix, held whole by rows. It leaves the eigenvalues on the diagonal of `m`, in no
 * order, and the eigenvectors in the columns of `vectors`.
 */
export function diagonalise(m: Float64Array, vectors: Float64Array, n: number): void {
  vectors.fill(0);
  for (let i = 0; i < n; i++) vectors[i * n + i] = 1;
  let size = 0;
  for (let i = 0; i < n * n; i++) size += m[i] * m[i];
  const negligible = 0.01 * Number.EPSILON * Math.sqrt(size);

  for (let sweep = 0, isDone = false; sweep < MOST_SWEEPS && !isDone; sweep++) {
    isDone = true;
    for (let p = 0; p < n - 1; p++) {
      for (let q = p + 1; q < n; q++) {
        const off = m[p * n + q];
        if (Math.abs(off) <= negligible) continue;
        isDone = false;
        const cotangent = (m[q * n + q] - m[p * n + p]) / (2 * off);
        const t = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(cotangent * cotangent + 1));
        const c = 1 / Math.sqrt(t * t + 1);
        const s = t * c;
        m[p * n + p] -= t * off;
        m[q * n + q] += t * off;
        m[p * n + q] = m[q * n + p] = 0;
        for (let k = 0; k < n; k++) {
          const vp = vectors[k * n + p];
          vectors[k * n + p] = c * vp - s * vectors[k * n + q];
          vectors[k * n + q] = s * vp + c * vectors[k * n + q];
          if (k === p || k === q) continue;
          const mp = m[k * n + p];
          m[k * n + p] = m[p * n + k] = c * mp - s * m[k * n + q];
          m[k * n + q] = m[q * n + k] = s * mp + c * m[k * n + q];
        }
      }
    }
  }
}
