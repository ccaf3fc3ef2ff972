// How a chunk's attitude is correlated with the states at its two ends. Given those states, nothing outside the chunk
// says any more about its inside. So the chunk is smoothed once, and corrected when its ends are better known.
import { matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { applyRows, BIAS, mix } from '../covariance.ts';
import type { SparseRow } from '../covariance.ts';
import type { FilterLog, FilterState } from '../filter.ts';
import { ARRIVAL } from '../forward-pass.ts';
import type { ForwardPass } from '../forward-pass.ts';
import type { Smoother } from '../smoother.ts';

/** While a gyro carries the attitude, its covariance and its correlations are taken this often, and are linear between. */
export const KNOT_S = 1;

/** A node at which they are taken. */
export interface Knot {
  readonly node: number;
  /** Smoothed: of the attitude, or of the core where a gyro's run starts, or of all states at the chunk's start. */
  readonly covariance: Matrix;
  /** Of those with the ends: all states at the last node, then those that walk at the first. */
  readonly cross: Matrix;
}

interface Filtered extends FilterState {
  readonly withStart: Float64Array;
}

/** Follows the filter and the smoother from the node `first`, which is −1 for the time before any, to the node `last`. */
export class Couplings implements FilterLog {
  /** The states that are not constants. */
  readonly walking: number[];
  /** From last to first. */
  readonly knots: Knot[] = [];
  /** The filter as it stood at the two ends. */
  readonly ends: Filtered[] = [];
  /** What smoothing adds to the states at the first. */
  readonly shift: Float64Array;
  /** Hears what this does. */
  next: FilterLog | undefined;
  /** The covariance of each walking state at the first node with all states now. Empty outside the chunk. */
  private withStart = new Float64Array(0);
  private readonly waiting = new Map<number, Filtered>();
  private knotS = -Infinity;

  constructor(
    private readonly pass: ForwardPass,
    readonly first: number,
    readonly last: number,
  ) {
    const { size, core } = pass.filter;
    const walks = pass.filter.walks();
    // The bias may step, or be doubted, even if it does not walk.
    this.walking = [...Array(size).keys()].filter((i) => i < Math.min(core, BIAS + 3) || walks[i * (size + 1)] > 0);
    this.shift = new Float64Array(size);
  }

  owns(node: number): boolean {
    return node >= this.first && node <= this.last;
  }

  transition(attitudeRows: Float64Array): void {
    const { size, core } = this.pass.filter;
    for (let at = 0; at < this.withStart.length; at += size) mix(this.withStart, at, 1, attitudeRows, core);
    this.next?.transition(attitudeRows);
  }

  update(partials: SparseRow, gain: Float64Array, innovation: number, variance: number): void {
    const { withStart } = this;
    for (let at = 0, n = gain.length; at < withStart.length; at += n) {
      const share = partials.dot(withStart, at);
      for (let i = 0; i < n; i++) withStart[at + i] -= share * gain[i];
    }
    this.next?.update(partials, gain, innovation, variance);
  }

  /** After a node's measurements, in the first pass, unless it is inside a pool. */
  filtered(node: number): void {
    if (!this.owns(node)) return;
    const { filter, schedule, arrivals } = this.pass;
    if (node === this.first) this.withStart = this.walkingRows(filter.covariance);
    const isPlain = arrivals[node] === ARRIVAL.carried && arrivals[node + 1] === ARRIVAL.carried;
    const isEnd = node === this.first || node === this.last;
    const isDue =
      schedule.seconds[node] - this.knotS > 0.9 * KNOT_S || schedule.seconds[node + 1] - this.knotS > 1.1 * KNOT_S;
    if (!isEnd && isPlain && !isDue) return;
    this.knotS = schedule.seconds[node] ?? -Infinity;
    const state = { ...filter.save(), withStart: this.withStart.slice() };
    this.waiting.set(node, state);
    if (node === this.first) this.ends[0] = state;
    if (node === this.last) [this.ends[1], this.withStart] = [state, new Float64Array(0)];
  }

  /** For the smoother to take back from the last node: they give each state's covariance with the walking ones there. */
  adjoints(): Float64Array {
    return this.walkingRows(matrix.identity(this.pass.filter.size).values);
  }

  /** When the smoother has come back to a node. */
  smoothed(node: number, { lambda, information, adjoints }: Smoother): void {
    const state = this.waiting.get(node);
    if (!state) return;
    this.waiting.delete(node);
    const { walking } = this;
    const { size: n, core } = this.pass.filter;
    const { covariance: p, withStart } = state;
    if (node === this.first) applyRows(p, 0, n, n, lambda, 0, this.shift);
    const rows = node === this.first ? n : this.pass.arrivals[node] === ARRIVAL.fresh ? core : 3;
    const [covariance, cross] = [matrix.create(rows, rows), matrix.create(rows, n + walking.length)];
    const [kept, product] = [new Float64Array(n), new Float64Array(n)];
    for (let i = 0, at = 0; i < rows; i++, at += cross.columns) {
      // Smoothing multiplies a covariance with this state by I − Λ P.
      applyRows(information, 0, n, n, p, i * n, kept);
      for (let j = 0; j < n; j++) kept[j] = (i === j ? 1 : 0) - kept[j];
      applyRows(p, 0, n, n, kept, 0, product);
      for (let j = 0; j < rows; j++) covariance.values[i * rows + j] = product[j];
      cross.values.set(product, at);
      applyRows(adjoints, 0, walking.length, n, p, i * n, product);
      walking.forEach((state, k) => (cross.values[at + state] = product[k]));
      applyRows(withStart, 0, walking.length, n, kept, 0, product);
      for (let k = 0; k < walking.length; k++) cross.values[at + n + k] = product[k];
    }
    this.knots.push({ node, covariance, cross });
  }

  private walkingRows(values: Float64Array): Float64Array<ArrayBuffer> {
    const { size } = this.pass.filter;
    return Float64Array.from(matrix.selectRows({ rows: size, columns: size, values }, this.walking).values);
  }
}
