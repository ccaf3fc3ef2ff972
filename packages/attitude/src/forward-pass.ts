import { NS_PER_SECOND } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { chiSquareQuantile, sumOfSquares } from '@alidade/math';
import type { AttitudeFilter } from './filter.ts';
import { MATRIX } from './gyro.ts';
import type { Schedule } from './schedule.ts';
import type { Observation } from './sensor.ts';
import { startAt, withoutEstimates } from './start.ts';
import type { Start } from './start.ts';

/** How the filter comes to a node. */
export const ARRIVAL = { carried: 0, fresh: 1, lost: 2 } as const;

/** What becomes of a node's measurements: they are taken at once, open a pool, or join the one that is open. */
export const POOLING = { none: 0, opens: 1, joins: 2 } as const;
/** A pool is opened only while no innovation has over this many times its noise's variance, so that the gate stays sharp. */
const STEADY = 1.1;
/** It is closed before the gyro's random walk reaches this share of the variance that a sensor's samples leave. */
const POOLED_WALK = 0.002;
/** Nodes that are further apart gain too little by it. */
const FAST_S = 0.3;

/** How many of a measurement's whitened residuals are kept. */
export const KEPT_INNOVATIONS = 3;

/** A measurement is rejected if it is as unlikely as a normal error of this many sigmas. */
const GATE_SIGMAS = 5;
/** In comparing passes, a rejected measurement and a lost attitude count as these chi-squares. */
const [REJECTION_MISFIT, LOSS_MISFIT] = [36, 1000];
/** The attitude counts as lost if nothing is accepted at this many measured nodes in a row, over this long. */
const LOST_AFTER_NODES = 10;
const LOST_AFTER_S = 10;

/**
 * Takes the filter through a schedule. The first visit to a node decides what to reject and where to start again; later
 * visits repeat those decisions, so that the smoother can run any stretch again from a saved state.
 */
export class ForwardPass {
  readonly arrivals: Uint8Array;
  readonly pooling: Uint8Array;
  /** Where it is set, measurements are pooled. The states are then up to date only at the nodes for which it is true. */
  needsStates: ((node: number) => boolean) | undefined;
  readonly accepted: Uint8Array;
  /** Of each measurement's residuals, for each degree of freedom. */
  readonly chiSquares: Float32Array;
  /** Each measurement's first whitened residuals; NaN where it has fewer. */
  readonly innovations: Float32Array;
  /** The chi-square of all measurements so far, by which two models of the same data can be compared. */
  misfit = 0;
  private readonly outliers = new Set<number>();
  private decided = 0;
  private isSteady = false;
  private poolFromS = 0;
  /** The first measurement of the node that the filter has come to, if it has been found to pass already. */
  private firstPassed: Observation | undefined;
  /** Up to this node, rejections are known to be outliers and no sign of a lost filter. */
  private trustedUntil = 0;

  constructor(
    readonly filter: AttitudeFilter,
    readonly schedule: Schedule,
  ) {
    const { runs, sensor } = schedule;
    this.arrivals = Uint8Array.from(runs, (run, node) =>
      run && run === runs[node - 1] ? ARRIVAL.carried : ARRIVAL.fresh,
    );
    this.pooling = new Uint8Array(runs.length);
    this.accepted = new Uint8Array(sensor.length);
    this.chiSquares = new Float32Array(sensor.length);
    this.innovations = new Float32Array(KEPT_INNOVATIONS * sensor.length);
  }

  /** Repeats the decisions of a finished pass through the same schedule, in place of making its own. */
  follow(leader: ForwardPass): void {
    this.arrivals.set(leader.arrivals);
    this.accepted.set(leader.accepted);
    this.decided = leader.decided;
  }

  runThrough(): this {
    for (let node = 0; node < this.arrivals.length; node++) {
      this.arrive(node);
      this.measure(node);
    }
    return this;
  }

  /** Brings the filter from the node before to this one, up to its measurements. */
  arrive(node: number): void {
    const { filter } = this;
    const { seconds, runs } = this.schedule;
    const run = runs[node];
    if (this.arrivals[node] === ARRIVAL.fresh || !run) {
      const start = this.startAt(node);
      if (!start) throw new AlidadeError('internal', 'the filter is scheduled to start where it cannot');
      return this.restart(start, node, seconds[Math.max(0, node - 1)]);
    }
    const isNew = node >= this.decided;
    if (this.pooling[node - 1] === POOLING.none) filter.propagate(run, seconds[node - 1], seconds[node]);
    else {
      filter.coast(run, seconds[node - 1], seconds[node]);
      if (isNew && this.joinsPool(node)) this.pooling[node] = POOLING.joins;
      if (this.pooling[node] === POOLING.joins) return;
      filter.settle(this.poolFromS, seconds[node]);
    }
    if (!(isNew ? this.isLost(node) : this.arrivals[node] === ARRIVAL.lost)) return;
    // If the measurements do not agree with each other either, it is they that are wrong.
    const start = this.startAt(node);
    if (!start) return void (this.trustedUntil = node + LOST_AFTER_NODES);
    this.arrivals[node] = ARRIVAL.lost;
    if (isNew) this.misfit += LOSS_MISFIT;
    filter.doubtBias();
    this.restart(start, node, seconds[node]);
  }

  measure(node: number): void {
    const { filter } = this;
    const { firstMeasurement, sensor, sample, seconds } = this.schedule;
    if (node >= this.decided) {
      if (this.pooling[node] === POOLING.none && this.mayPool(node) && this.isWorthPooling(node))
        this.pooling[node] = POOLING.opens;
      this.isSteady = this.arrivals[node] === ARRIVAL.carried;
    }
    if (this.pooling[node] === POOLING.opens) this.poolFromS = seconds[node];
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++) {
      const known = m === firstMeasurement[node] ? this.firstPassed : undefined;
      const observation = known ?? filter.observe(sensor[m], sample[m]);
      if (node >= this.decided) {
        this.accepted[m] = (known !== undefined || this.passes(m, observation)) && !this.outliers.has(m) ? 1 : 0;
        this.misfit += this.accepted[m] ? this.chiSquares[m] * observation.residuals.length : REJECTION_MISFIT;
        if (filter.widening > STEADY) this.isSteady = false;
      }
      if (!this.accepted[m]) continue;
      if (this.pooling[node] === POOLING.none) filter.update(sensor[m], observation);
      else filter.defer(sensor[m], observation);
    }
    this.firstPassed = undefined;
    this.decided = Math.max(this.decided, node + 1);
  }

  private mayPool(node: number): boolean {
    const { firstMeasurement, sensor, runs } = this.schedule;
    if (!this.needsStates || !this.isSteady || this.arrivals[node] !== ARRIVAL.carried || runs[node + 1] !== runs[node])
      return false;
    // The partials of single directions by their sensor's states differ too much for three residuals to stand for them.
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++)
      if (!this.filter.sensors[sensor[m]].fix) return false;
    return !this.needsStates(node);
  }

  /** A gyro's scales and lateness tie the attitude's covariance to its jitter, which a pool would pass over. */
  private isWorthPooling(node: number): boolean {
    const { seconds } = this.schedule;
    return (
      this.filter.track?.errorCount === MATRIX && seconds[node + 1] - seconds[node] < FAST_S && this.inOneSecond(node)
    );
  }

  /** Whether the next node is in the same second of TAI. So runs that overlap have the same pools. */
  private inOneSecond(node: number): boolean {
    const { times } = this.schedule;
    return times[node] / NS_PER_SECOND === times[node + 1] / NS_PER_SECOND;
  }

  private joinsPool(node: number): boolean {
    const { pool, track } = this.filter;
    const walked = (track?.gyro.angleRandomWalk ?? 0) ** 2 * (this.schedule.seconds[node] - this.poolFromS);
    return (
      this.mayPool(node) && this.inOneSecond(node - 1) && walked * pool.weight <= POOLED_WALK && this.firstPasses(node)
    );
  }

  private startAt(node: number): Start | undefined {
    const { filter, schedule } = this;
    return startAt(schedule, node, filter) ?? startAt(schedule, node, withoutEstimates(filter.sensors, filter.track));
  }

  private restart(start: Start, node: number, fromS: number): void {
    for (const measurement of start.outliers) this.outliers.add(measurement);
    this.filter.restart(start, this.schedule.runs[node], fromS, this.schedule.seconds[node]);
  }

  private passes(measurement: number, observation: Observation): boolean {
    const rows = observation.residuals.length;
    const whitened = this.filter.whiten(this.schedule.sensor[measurement], observation);
    for (let k = 0; k < KEPT_INNOVATIONS; k++)
      this.innovations[KEPT_INNOVATIONS * measurement + k] = k < rows ? whitened[k] : NaN;
    const chiSquare = sumOfSquares(whitened);
    this.chiSquares[measurement] = chiSquare / rows;
    return chiSquare <= chiSquareQuantile(rows, GATE_SIGMAS);
  }

  /** The usual case: the node's first measurement is its sensor's only one there, and passes. */
  private firstPasses(node: number): boolean {
    const { firstMeasurement, sensor, sample } = this.schedule;
    const m = firstMeasurement[node];
    const count = firstMeasurement[node + 1] - m;
    if (count === 0 || (count > 1 && sensor[m + 1] === sensor[m])) return false;
    const observation = this.filter.observe(sensor[m], sample[m]);
    if (this.passes(m, observation)) this.firstPassed = observation;
    return this.firstPassed !== undefined;
  }

  /** Whether most of some sensor's samples at the node pass. Undefined if it has no measurements. */
  private anyPasses(node: number): boolean | undefined {
    const { firstMeasurement, sensor, sample } = this.schedule;
    const end = firstMeasurement[node + 1];
    for (let m = firstMeasurement[node], last = m; m < end; m = last) {
      while (last < end && sensor[last] === sensor[m]) last++;
      // One star near the axis of an error still passes when all the others fail.
      for (let k = m, passed = 0; k < last; k++)
        if (this.passes(k, this.filter.observe(sensor[k], sample[k])) && 2 * ++passed >= last - m) return true;
    }
    return firstMeasurement[node] === end ? undefined : false;
  }

  /** Looks ahead on the gyro alone, to tell outliers from an attitude that has gone wrong. */
  private isLost(node: number): boolean {
    if (node < this.trustedUntil || this.firstPasses(node) || this.anyPasses(node) !== false) return false;
    const { seconds, runs } = this.schedule;
    const [saved, { log }] = [this.filter.save(), this.filter];
    this.filter.log = undefined;
    let [ahead, failures, recovers] = [node + 1, 1, false];
    for (let run = runs[ahead]; run && run === runs[node]; run = runs[++ahead]) {
      this.filter.propagate(run, seconds[ahead - 1], seconds[ahead]);
      const passes = this.anyPasses(ahead);
      recovers = passes === true;
      if (passes === false) failures++;
      if (recovers || (failures >= LOST_AFTER_NODES && seconds[ahead] - seconds[node] >= LOST_AFTER_S)) break;
    }
    this.filter.restore(saved);
    this.filter.log = log;
    const lost = !recovers && failures >= LOST_AFTER_NODES;
    if (!lost) this.trustedUntil = ahead;
    return lost;
  }
}
