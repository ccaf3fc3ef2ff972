// What every method of reconstruction is given, and what it gives back.
import type { SensorSummary } from '@alidade/api';
import type { Instant, Sky, Span } from '@alidade/astro';
import type { BeamTrack, ChunkBounds, ChunkSolution, GyroTrack, SampleWriter } from '@alidade/attitude';
import type { Handover } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';
import type { TableSet } from '../products/tables.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import type { Surroundings } from '../sensors/surroundings.ts';
import type { ReconstructInput } from './methods.ts';
import type { StateLayout } from './state-report.ts';

/** Beyond this share, a sensor is not behaving as it is configured. */
export const MANY_REJECTED = 0.05;

/** One stretch in which the sensors' configuration does not change. */
export interface MethodRun {
  readonly input: ReconstructInput;
  readonly data: readonly SensorData[];
  readonly writer: SampleWriter;
  readonly tables: TableSet;
  /** The names of the star cameras of all stretches, and of the star imagers. */
  readonly cameras: readonly string[];
  readonly imagers: readonly string[];
  readonly surroundings: Surroundings;
  readonly sky: Sky;
  /** The states to start from, and the time at which to leave them for a later run. */
  readonly warmStart?: Handover;
  readonly handOverAt: Instant;
  /** For one chunk of a long run. What lies outside its bounds is used, but is for its neighbours to count. */
  readonly chunk?: ChunkBounds;
  readonly onProgress: (fraction: number) => void;
}

/** What it takes to make the filter's sensors. */
export interface SensorSetting extends Pick<MethodRun, 'data' | 'surroundings' | 'chunk'> {
  readonly input: Pick<ReconstructInput, 'excludeGyro' | 'starNoise'>;
}

/** The first of some ascending times that the run counts, and the first after those. */
export function ownRange(times: BigInt64Array, { chunk }: Pick<MethodRun, 'chunk'>): [from: number, to: number] {
  const before = (time: Instant | undefined): number | undefined =>
    time === undefined ? undefined : lastAtOrBefore(times, time - 1n) + 1;
  return [before(chunk?.start) ?? 0, before(chunk?.stop) ?? times.length];
}

export const isOwn = (time: Instant, { chunk }: Pick<MethodRun, 'chunk'>): boolean =>
  time >= (chunk?.start ?? time) && (chunk?.stop === undefined || time < chunk.stop);

export interface SensorFindings {
  readonly summary?: Partial<SensorSummary>;
  /** An OUTCOME for each sample of the sensor's model. */
  readonly outcomes?: Uint8Array;
}

export interface MethodFindings {
  readonly bySensor: ReadonlyMap<SensorData, SensorFindings>;
  readonly warnings: readonly string[];
  /** Why some times have no attitude. */
  readonly obstacles?: readonly string[];
  readonly track?: GyroTrack;
  readonly beams?: BeamTrack;
  readonly handover?: Handover;
  readonly chunk?: ChunkSolution & { readonly layout: StateLayout };
  readonly marks?: readonly Mark[];
}

/** A flag for all samples in a span. */
export type Mark = Span & { readonly flag: number };
