import type { Quaternion } from '@alidade/math';
import { BIAS, packAttitudeBlock } from './covariance.ts';
import type { FilterState } from './filter.ts';
import { ARRIVAL } from './forward-pass.ts';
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
 * The smoother needs about 2 kB for each node. So the first pass only saves its state this often, and each block is
 * filtered again just before it is smoothed.
 */
const BLOCK_NODES = 2048;

export function estimateNodes(
  pass: ForwardPass,
  smoothed: boolean,
  onProgress?: (fraction: number) => void,
  keptNode = -1,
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

  const forwardShare = smoothed ? 0.35 : 1;
  const saved: FilterState[] = [];
  let kept: FilterState | undefined;
  for (let node = 0; node < count; node++) {
    if (node % BLOCK_NODES === 0) {
      saved.push(filter.save());
      onProgress?.((forwardShare * node) / count);
    }
    pass.arrive(node);
    if (!smoothed) packAttitudeBlock(filter.covariance, filter.size, covariancesBefore, 6 * node);
    pass.measure(node);
    if (node === keptNode) kept = filter.save();
    if (!smoothed) keep(node, filter.attitude, filter.values, filter.covariance, filter.size);
  }
  const last = filter.save();

  const smoother = (filter.log = new Smoother(filter.size, core));
  for (let block = smoothed ? saved.length - 1 : -1; block >= 0; block--) {
    filter.restore(saved[block]);
    let node = block * BLOCK_NODES;
    for (const end = Math.min(count, node + BLOCK_NODES); node < end; node++) {
      pass.arrive(node);
      pass.measure(node);
      smoother.node(filter, startsRun(node) ? core : 3);
    }
    smoother.rewind((attitude, values, covariance) => keep(--node, attitude, values, covariance, core));
    onProgress?.(1 - ((1 - forwardShare) * block) / saved.length);
  }
  return { smoothed, attitudes, gyroErrors, covariances, covariancesBefore, runStarts, last, kept };
}
