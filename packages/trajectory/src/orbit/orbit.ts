import { later } from '@alidade/astro';
import type { Centre, Instant, Span } from '@alidade/astro';
import type { Matrix } from '@alidade/math';
import type { Burn } from '../burns.ts';
import type { ForceModel, Vehicle } from '../dynamics.ts';
import type { Parameter, PriorValue, Uncertainty } from '../parameters.ts';
import type { Arc, Trajectory } from '../trajectory.ts';

export interface Interpolation {
  /** Lagrange treats position and velocity apart; Hermite fits one curve to both. */
  readonly method: 'lagrange' | 'hermite';
  readonly points: number;
}

/** States that somebody else computed. An OPM is one sample. There may be samples outside the span. */
export interface SampledSegment extends Span {
  readonly kind: 'sampled';
  /** Samples keep their own centre, about which they are smoothest. */
  readonly centre: Centre;
  /** The planetary ephemeris that the producer used, such as `DE441`, if the file says so. */
  readonly producerEphemeris?: string;
  readonly times: BigInt64Array;
  /** In GCRF axes, m and m/s. */
  readonly states: Float64Array;
  readonly interpolation: Interpolation;
  /** Square roots of the covariances that came with the samples. They are never interpolated. */
  readonly covariances: readonly { readonly epoch: Instant; readonly root: Matrix }[];
}

/** The uncertainty at a trajectory's epoch, and the parameters whose partials its dense output holds. */
export interface Dispersion {
  readonly atEpoch: Uncertainty;
  readonly sensitivities: readonly Parameter[];
}

/** A stretch of our own integration, without an impulse, an ignition or a cut-off. */
export interface IntegratedSegment extends Arc {
  readonly kind: 'integrated';
  readonly epoch: Instant;
  readonly dispersion?: Dispersion;
  /** Whether it is one of the many short steps of a process noise or a filter. */
  readonly isStep?: boolean;
}

/** What a segment keeps when it is joined to those of other orbits. */
interface Joined {
  /** Those that it was flown with. */
  readonly coefficients?: Pick<Vehicle, 'cr' | 'solarScale' | 'cd'>;
  /** Whether the state jumps at its start. */
  readonly jumps?: boolean;
}

export type Segment = (SampledSegment | IntegratedSegment) & Joined;

/** Any orbit: an uploaded state or ephemeris, a solution, or a prediction. Plain data. */
export interface Orbit {
  /** In order of time. Neighbours may share an end, where the later one counts. */
  readonly segments: readonly Segment[];
  /** Burns that the states show, and burns from the end of the span on that they do not. */
  readonly flown: readonly Burn[];
  readonly pending: readonly Burn[];
  /** With its mass at the end of the span. */
  readonly vehicle: Vehicle;
  /** An upload has none, and takes the spacecraft's. */
  readonly forceModel?: ForceModel;
  /** From the first to the last measurement that its uncertainty rests on. */
  readonly measured?: Span;
  readonly priorValues?: readonly PriorValue[];
}

export function orbitSpan({ segments }: Orbit): Span {
  return { start: segments[0].start, stop: segments[segments.length - 1].stop };
}

export function integratedSegments(
  { epoch, arcs }: Trajectory,
  dispersion?: Dispersion,
  isStep = false,
): IntegratedSegment[] {
  return arcs.map((arc) => ({ kind: 'integrated', epoch, ...arc, dispersion, isStep }));
}

/** The parts of the segments that lie in the span, without those that only touch it. */
export function clipSegments<S extends Span>(segments: readonly S[], { start, stop }: Span): S[] {
  return segments
    .filter((segment) => segment.start < stop && segment.stop > start)
    .map((segment) => ({
      ...segment,
      start: segment.start > start ? segment.start : start,
      stop: segment.stop < stop ? segment.stop : stop,
    }));
}

export function hasCovariance({ segments }: Orbit): boolean {
  return segments.some((segment) =>
    segment.kind === 'integrated' ? segment.dispersion !== undefined : segment.covariances.length > 0,
  );
}

/** From when on it has only been integrated forwards, with no measurement or given state to hold it. */
export function predictedFrom(orbit: Orbit): Instant | undefined {
  const { segments, measured } = orbit;
  const held = segments.findLastIndex((segment) => segment.kind === 'sampled' || segment.epoch > segment.start);
  const start = segments.at(held + 1)?.start;
  const from = start !== undefined && measured ? later(start, measured.stop) : start;
  return from !== undefined && from < orbitSpan(orbit).stop ? from : undefined;
}
