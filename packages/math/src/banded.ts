/** A square system whose entries lie at most `reach` from the diagonal, solved once by elimination with row pivoting. */
export class BandedSystem {
  private readonly entries: Float64Array;

  constructor(
    private readonly size: number,
    private readonly reach: number,
  ) {
    // Exchanging rows doubles the reach above the diagonal.
    this.entries = new Float64Array(size * (3 * reach + 1));
  }

  set(row: number, column: number, value: number): void {
    this.entries[this.origin(row) + column] = value;
  }

  /** Turns each right side into its solution, which is not finite if the system is singular. */
  solve(sides: readonly Float64Array[]): void {
    const { entries: a, size, reach } = this;
    for (let k = 0; k < size; k++) {
      const [lastRow, lastColumn] = [Math.min(size - 1, k + reach), Math.min(size - 1, k + 2 * reach)];
      let best = k;
      for (let i = k + 1; i <= lastRow; i++) {
        if (Math.abs(a[this.origin(i) + k]) > Math.abs(a[this.origin(best) + k])) best = i;
      }
      const [pivot, from] = [this.origin(k), this.origin(best)];
      for (let j = k; j <= lastColumn; j++) {
        const held = a[pivot + j];
        a[pivot + j] = a[from + j];
        a[from + j] = held;
      }
      for (const x of sides) [x[k], x[best]] = [x[best], x[k]];
      for (let i = k + 1; i <= lastRow; i++) {
        const row = this.origin(i);
        const factor = a[row + k] / a[pivot + k];
        for (let j = k + 1; j <= lastColumn; j++) a[row + j] -= factor * a[pivot + j];
        for (const x of sides) x[i] -= factor * x[k];
      }
    }
    for (const x of sides) {
      for (let k = size - 1; k >= 0; k--) {
        const row = this.origin(k);
        for (let j = k + 1; j <= Math.min(size - 1, k + 2 * reach); j++) x[k] -= a[row + j] * x[j];
        x[k] /= a[row + k];
      }
    }
  }

  /** Where column 0 of a row would be. */
  private origin(row: number): number {
    return 3 * this.reach * row + this.reach;
  }
}
