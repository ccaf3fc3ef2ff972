// One chunk of a long run. All that is uncertain about its ends is written as independent unknowns of unit variance.
// Its attitude is then linear in those, and its covariances are what is left if they are known.
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { lastAtOrBefore, matrix, quat, vec3, whitening } from '@alidade/math';
import type { Matrix, Quaternion } from '@alidade/math';
import { BIAS, mix, packAttitudeBlock } from '../covariance.ts';
import type { ForwardPass } from '../forward-pass.ts';
import { blendCovariances } from '../node-estimates.ts';
import type { NodeEstimates } from '../node-estimates.ts';
import { Couplings, KNOT_S } from './couplings.ts';
import type { Sensitivities } from './pins.ts';

/** The times of the grid between which a chunk lies. One is missing where the run itself begins or ends. */
export interface ChunkBounds {
  readonly start?: Instant;
  readonly stop?: Instant;
  /** How long before a time of the grid the node that two chunks share may be. */
  readonly reachS: number;
}

/** Two chunks join smoothly if they agree on all of this. */
export interface Seam {
  /** Where the product passes from one to the other. */
  readonly cut: Instant;
  /** Whether they meet at a node there. */
  readonly isNode: boolean;
  /** Whether the gyro runs through a cut that is no node, so that neither can carry the attitude into the other. */
  readonly isAdrift: boolean;
}

/** The states at one end: those of the attitude are zero. */
export interface ChunkEnd {
  readonly time: Instant;
  readonly attitude: Quaternion;
  readonly values: Float64Array;
  /** Their partials by the unknowns. */
  readonly root: Matrix;
}

/** All that joining needs of a chunk. Plain data. */
export interface ChunkLinks {
  /** The same for the same state in any chunk. The attitude's come first. */
  readonly keys: readonly string[];
  readonly start: ChunkEnd;
  readonly end: ChunkEnd;
  /** Whether it has a node at or before its start, and so an attitude there. */
  readonly hasLeadIn: boolean;
  /** What its lead-in alone said about its start: a covariance, and how far smoothing has moved the states since. */
  readonly leadIn: Matrix;
  readonly shift: Float64Array;
  /** The states' covariance as it is configured, and what that gains in a second. */
  readonly prior: Matrix;
  readonly walks: Matrix;
}

export interface ChunkSolution {
  readonly seams: { readonly start?: Seam; readonly stop?: Seam };
  /** Both are missing if it has no node. */
  readonly links?: ChunkLinks;
  readonly sensitivities?: Sensitivities;
}

export const stateKey = (owner: string, index: number): string => `${index} ${owner}`;

export class Chunk {
  readonly couplings: Couplings | undefined;
  private links: ChunkLinks | undefined;
  /** The partials of the attitude by the unknowns at each knot, and those of the core at each node that starts a run. */
  private readonly partials: { time: Instant; values: Float64Array }[] = [];
  private readonly atRunStarts = new Map<number, Matrix>();

  /** `prior` is the filter's covariance as it is configured. */
  constructor(
    private readonly pass: ForwardPass,
    private readonly bounds: ChunkBounds,
    private readonly prior: Float64Array,
  ) {
    const { times } = pass.schedule;
    const first = bounds.start === undefined ? -1 : lastAtOrBefore(times, bounds.start - 1n);
    const last = bounds.stop === undefined ? times.length - 1 : lastAtOrBefore(times, bounds.stop - 1n);
    this.couplings = last >= 0 ? new Couplings(pass, first, last) : undefined;
  }

  /** After smoothing: finds the unknowns, and fills in the covariances of the chunk's own nodes. */
  condition({ covariances, runStarts }: NodeEstimates): void {
    const { couplings } = this;
    if (!couplings) return;
    const { filter, schedule } = this.pass;
    const { size: n, core } = filter;
    const { walking, ends, shift, first, last } = couplings;
    const knots = couplings.knots.toReversed();
    const { root, inverse } = whitening(
      matrix.create(n + walking.length, n + walking.length, (a, b) => {
        const [i, j] = a > b ? [a, b] : [b, a];
        if (i < n) return ends[1].covariance[i * n + j];
        return j < n ? ends[1].withStart[(i - n) * n + j] : matrix.get(knots[0].cross, walking[i - n], j);
      }),
    );

    const toUnknowns = matrix.transpose(inverse);
    let before = -1;
    for (const { node, covariance, cross } of knots) {
      if (node < 0) continue;
      const partials = matrix.multiply(cross, toUnknowns);
      const left = matrix.subtract(covariance, matrix.square(partials));
      for (let i = 0; i < left.values.length; i += left.rows + 1) left.values[i] = Math.max(0, left.values[i]);
      packAttitudeBlock(left.values, left.rows, covariances, 6 * node);
      if (before >= 0) blendCovariances(covariances, schedule.seconds, before, node);
      before = node;
      this.partials.push({ time: schedule.times[node], values: partials.values.subarray(0, 3 * root.columns) });
      if (!runStarts.has(node)) continue;
      runStarts.set(node, matrix.create(core, core, (i, j) => matrix.get(left, i, j)).values);
      this.atRunStarts.set(node, partials);
    }

    const states = [...Array(n).keys()];
    const square = (values: Float64Array): Matrix => ({ rows: n, columns: n, values });
    const startValues = ends[0].values.map((value, i) => (i < BIAS ? 0 : value + shift[i]));
    this.links = {
      keys: this.keys(),
      start: {
        ...this.endAt(Math.max(first, 0), startValues),
        attitude: quat.turn(ends[0].attitude, vec3.at(shift)),
        root: matrix.selectRows(
          root,
          states.map((i) => (walking.includes(i) ? n + walking.indexOf(i) : i)),
        ),
      },
      end: {
        ...this.endAt(last, ends[1].values.slice()),
        attitude: ends[1].attitude,
        root: matrix.selectRows(root, states),
      },
      hasLeadIn: first >= 0,
      leadIn: square(ends[0].covariance),
      shift,
      prior: square(this.prior),
      walks: square(filter.walks()),
    };
  }

  /** Follows the attitude as it is carried back from a node that starts a run, one gyro sample at a time. */
  carryBack = (node: number, time: Instant, attitudeRows: Float64Array, isEarliest: boolean): void => {
    const partials = this.atRunStarts.get(node);
    if (!partials) return;
    const carried = { ...partials, values: partials.values.slice() };
    for (let k = 0; k < carried.columns; k++)
      mix(carried.values, k, carried.columns, attitudeRows, this.pass.filter.core);
    this.atRunStarts.set(node, carried);
    const sinceS = Math.abs(secondsBetween(time, this.partials[this.partials.length - 1].time));
    if (isEarliest || sinceS >= KNOT_S)
      this.partials.push({ time, values: carried.values.subarray(0, 3 * carried.columns) });
  };

  finish(): ChunkSolution {
    const { links, bounds } = this;
    const [start, stop] = [bounds.start, bounds.stop].map((time) =>
      time === undefined ? undefined : this.seamAt(time),
    );
    if (!links) return { seams: { start, stop } };
    const knots = this.partials.toSorted((a, b) => Number(a.time - b.time));
    const unknowns = links.end.root.columns;
    const partials = new Float32Array(3 * unknowns * knots.length);
    knots.forEach(({ values }, k) => partials.set(values, 3 * unknowns * k));
    const times = BigInt64Array.from(knots, ({ time }) => time);
    return { seams: { start, stop }, links, sensitivities: { times, unknowns, partials } };
  }

  private seamAt(time: Instant): Seam {
    const { schedule, filter } = this.pass;
    const node = lastAtOrBefore(schedule.times, time - 1n);
    if (node >= 0 && schedule.times[node] >= addSeconds(time, -this.bounds.reachS))
      return { cut: schedule.times[node], isNode: true, isAdrift: false };
    const seconds = filter.track && secondsBetween(filter.track.epoch, time);
    const isAdrift = filter.track?.runs.some(({ fromS, toS }) => fromS <= (seconds ?? 0) && (seconds ?? 0) <= toS);
    return { cut: time, isNode: false, isAdrift: isAdrift ?? false };
  }

  private endAt(node: number, values: Float64Array): Pick<ChunkEnd, 'time' | 'values'> {
    const time = this.pass.schedule.times[node];
    this.pass.filter.track?.restoreSteps(values, time);
    return { time, values };
  }

  /** A gyro without one of its axes has other errors. */
  private keys(): string[] {
    const { sensors, track, core } = this.pass.filter;
    const owned = (owner: string, length: number): string[] => Array.from({ length }, (_, k) => stateKey(owner, k));
    return [
      ...owned('the attitude', BIAS),
      ...owned(`the gyro on ${track?.gyro.axes.join(' ') ?? ''}`, core - BIAS),
      ...sensors.flatMap(({ name, states }) => owned(name, states.length)),
    ];
  }
}
