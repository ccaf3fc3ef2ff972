import type { Quaternion } from '@alidade/math';
import type { Couplings } from './chunks/couplings.ts';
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
 * The smoother's tape takes some kB for each node, and may hold this many numbers. So a long first pass only saves its
 * state now and then, and each block but the last is filtered again just before it is smoothed.
 */
const TAPE_NUMBERS = 12 << 20;
const PROGRESS_NODES = 2048;
/** Fresh memory costs as much as the work on it, so one tape serves all runs of a process. */
let spareTape = new Float64Array(0);

/** The first node of each block, and a tape that is long enough for any. */
function blocksOf({ filter, schedule }: ForwardPass): { starts: number[]; tape: Float64Array } {
  const { firstMeasurement, sensor } = schedule;
  const costs = filter.sensors.map(({ states }) => Smoother.tapeFor(filter.size, filter.core, 3 + states.length / 2));
  const starts: number[] = [];
  let [filled, longest] = [0, 0];
  for (let node = schedule.times.length - 1; node >= 0; node--) {
    filled += costs[0].node;
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++) filled += 3 * costs[sensor[m]].residual;
    if (filled < TAPE_NUMBERS && node > 0) continue;
    starts.unshift(node);
    [filled, longest] = [0, Math.max(longest, Math.ceil(filled))];
  }
  if (spareTape.length < longest) spareTape = new Float64Array(longest);
  return { starts, tape: spareTape };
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

  const { starts, tape } = smoothed ? blocksOf(pass) : { starts: [], tape: spareTape };
  const smoother = new Smoother(filter.size, core, tape);
  const logNode = (node: number): void => {
    smoother.node(filter, couplings?.owns(node) ? 0 : startsRun(node) ? core : 3);
    if (node === couplings?.last) smoother.cut(couplings.adjoints());
  };

  const forwardShare = smoothed ? 0.4 : 1;
  const saved: FilterState[] = [];
  let kept: FilterState | undefined;
  filter.log = couplings;
  couplings?.filtered(-1);
  for (let node = 0; node < count; node++) {
    if (node === starts[saved.length] && saved.push(filter.save()) === starts.length) {
      if (couplings) couplings.next = smoother;
      else filter.log = smoother;
    }
    if (node % PROGRESS_NODES === 0) onProgress?.((forwardShare * node) / count);
    pass.arrive(node);
    if (!smoothed) packAttitudeBlock(filter.covariance, filter.size, covariancesBefore, 6 * node);
    pass.measure(node);
    couplings?.filtered(node);
    if (node === keptNode) kept = filter.save();
    if (!smoothed) keep(node, filter.attitude, filter.values, filter.covariance, filter.size);
    else if (saved.length === starts.length) logNode(node);
  }
  const last = filter.save();

  filter.log = smoother;
  for (let block = starts.length - 1, node = count; block >= 0; block--) {
    if (node < count) {
      filter.restore(saved[block]);
      for (let again = starts[block]; again < node; again++) {
        pass.arrive(again);
        pass.measure(again);
        logNode(again);
      }
    }
    smoother.rewind((attitude, values, covariance) => {
      keep(--node, attitude, values, covariance, core);
      couplings?.smoothed(node, smoother);
    });
    onProgress?.(1 - ((1 - forwardShare) * block) / starts.length);
  }
  couplings?.smoothed(-1, smoother);
  return { smoothed, attitudes, gyroErrors, covariances, covariancesBefore, runStarts, last, kept };
}
