import { quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import type { Couplings } from './chunks/couplings.ts';
import { BIAS, packAttitudeBlock } from './covariance.ts';
import type { FilterState } from './filter.ts';
import { ARRIVAL, POOLING } from './forward-pass.ts';
import type { ForwardPass } from './forward-pass.ts';
import { Smoother } from './smoother.ts';

export interface NodeEstimates {
  readonly smoothed: boolean;
  readonly attitudes: Float64Array;
  readonly gyroErrors: Float64Array;
  /** Packed as in AttitudeSamples: after each node's measurements, and just before them. Smoothing makes the two one. */
  readonly covariances: Float64Array;
  readonly covariancesBefore: Float64Array;
  /** The covariance of the core states at the first node of each gyro run. */
  readonly runStarts: Map<number, Float64Array>;
  /** After the last measurement. */
  readonly last: FilterState;
  /** After the measurements of the node that was asked for, without smoothing. */
  readonly kept?: FilterState;
}

/**
 * The smoother's tape takes some kB for each node, and may hold this many numbers. So a long first pass only saves its
 * state whenever the tape is full, and each block but the last is filtered again just before it is smoothed.
 */
const TAPE_NUMBERS = 4_000_000;
const PROGRESS_NODES = 2048;

/** Fills in the packed covariances between two nodes. */
export function blendCovariances(
  covariances: Float64Array,
  seconds: readonly number[],
  from: number,
  to: number,
): void {
  for (let node = from + 1; node < to; node++) {
    const share = (seconds[node] - seconds[from]) / (seconds[to] - seconds[from]);
    for (let k = 0; k < 6; k++)
      covariances[6 * node + k] = (1 - share) * covariances[6 * from + k] + share * covariances[6 * to + k];
  }
}

/** The nodes inside a pool are carried from its start by the gyro. What that misses its end by is spread evenly. */
function bridgePool({ filter, schedule }: ForwardPass, estimates: NodeEstimates, from: number, to: number): void {
  const { attitudes, gyroErrors } = estimates;
  const [{ track }, { seconds }, run] = [filter, schedule, schedule.runs[from]];
  if (!track || !run) return;
  const { errorCount } = track;
  const reckoned = attitudes.slice(4 * from, 4 * from + 4);
  for (let node = from + 1; node <= to; node++) {
    track.carry(reckoned, run, seconds[node - 1], seconds[node], gyroErrors, errorCount * from);
    if (node === to) break;
    for (let i = 0; i < 4; i++) attitudes[4 * node + i] = reckoned[i];
    for (let i = 0; i < errorCount; i++) gyroErrors[errorCount * node + i] = gyroErrors[errorCount * from + i];
  }
  const [x, y, z] = quat.difference(quat.at(reckoned), quat.at(attitudes, 4 * to));
  for (let node = from + 1; node < to; node++) {
    const share = (seconds[node] - seconds[from]) / (seconds[to] - seconds[from]);
    quat.turnInPlace(attitudes, 4 * node, share * x, share * y, share * z);
  }
  blendCovariances(estimates.covariances, seconds, from, to);
}

/** With `couplings`, the covariances of a chunk's own nodes are left for those to fill in. */
export function estimateNodes(
  pass: ForwardPass,
  smoothed: boolean,
  {
    onProgress,
    keptNode = -1,
    couplings,
  }: { onProgress?: (fraction: number) => void; keptNode?: number; couplings?: Couplings },
): NodeEstimates {
  const { filter, schedule, arrivals } = pass;
  const count = schedule.times.length;
  const { core } = filter;
  const [attitudes, gyroErrors, covariances] = [4, core - BIAS, 6].map((width) => new Float64Array(width * count));
  const covariancesBefore = smoothed ? covariances : new Float64Array(6 * count);
  const runStarts = new Map<number, Float64Array>();
  const startsRun = (node: number): boolean => arrivals[node] === ARRIVAL.fresh && schedule.runs[node] !== undefined;
  const keep = (
    node: number,
    attitude: Quaternion,
    values: Float64Array,
    covariance: Float64Array,
    size: number,
  ): void => {
    for (let i = 0; i < 4; i++) attitudes[4 * node + i] = attitude[i];
    for (let i = 0; i < core - BIAS; i++) gyroErrors[(core - BIAS) * node + i] = values[BIAS + i];
    packAttitudeBlock(covariance, size, covariances, 6 * node);
    if (!startsRun(node)) return;
    runStarts.set(
      node,
      new Float64Array(core * core).map((_, k) => covariance[Math.floor(k / core) * size + (k % core)]),
    );
  };

  const smoother = new Smoother(filter.size, core);
  const isInPool = (node: number): boolean => pass.pooling[node] === POOLING.joins;
  const logNode = (node: number): void => {
    if (!isInPool(node)) smoother.node(filter, couplings?.owns(node) ? 0 : startsRun(node) ? core : 3);
    if (node === couplings?.last) smoother.cut(couplings.adjoints());
  };
  let isFull = false;
  if (smoothed) {
    pass.needsStates = (node) => isFull || node === keptNode || node === couplings?.first || node === couplings?.last;
    filter.log = couplings ?? smoother;
    if (couplings) couplings.next = smoother;
  }

  const forwardShare = smoothed ? 0.5 : 1;
  const blocks = [{ first: 0, saved: filter.save() }];
  let kept: FilterState | undefined;
  couplings?.filtered(-1);
  for (let node = 0; node < count; node++) {
    if (isFull) {
      blocks.push({ first: node, saved: filter.save() });
      smoother.forget();
    }
    isFull = smoother.length > TAPE_NUMBERS;
    if (node % PROGRESS_NODES === 0) onProgress?.((forwardShare * node) / count);
    pass.arrive(node);
    if (!smoothed) packAttitudeBlock(filter.covariance, filter.size, covariancesBefore, 6 * node);
    pass.measure(node);
    if (!isInPool(node)) couplings?.filtered(node);
    if (node === keptNode) kept = filter.save();
    if (smoothed) logNode(node);
    else keep(node, filter.attitude, filter.values, filter.covariance, filter.size);
  }
  const estimates = {
    smoothed,
    attitudes,
    gyroErrors,
    covariances,
    covariancesBefore,
    runStarts,
    last: filter.save(),
    kept,
  };
  if (!smoothed) return estimates;

  filter.log = smoother;
  let node = count;
  for (const { first, saved } of blocks.toReversed()) {
    if (node < count) {
      filter.restore(saved);
      for (let again = first; again < node; again++) {
        pass.arrive(again);
        pass.measure(again);
        logNode(again);
      }
    }
    smoother.rewind((attitude, values, covariance) => {
      const later = node;
      do node--;
      while (isInPool(node));
      keep(node, attitude, values, covariance, core);
      if (later > node + 1) bridgePool(pass, estimates, node, later);
      couplings?.smoothed(node, smoother);
    });
    onProgress?.(1 - ((1 - forwardShare) * first) / Math.max(1, count));
  }
  couplings?.smoothed(-1, smoother);
  return estimates;
}
