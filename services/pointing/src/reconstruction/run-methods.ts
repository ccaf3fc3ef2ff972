// Runs a method over telemetry that is all in memory: a whole span, or one chunk of a long one.
import { addSeconds, contains, intersection, spanOf } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { addClockError, flagSpan, hasSolution, SampleWriter, sliceSamples } from '@alidade/attitude';
import type { AttitudeSamples, BeamTrack } from '@alidade/attitude';
import type { AlidadeError } from '@alidade/errors';
import { lastAtOrBefore } from '@alidade/math';
import type { TaskContext } from '@alidade/platform/compute';
import { TableSet } from '../products/tables.ts';
import { sampledSpan, sharedClockSigmaS } from '../sensors/sensor-data.ts';
import { noData, openTelemetry, SAMPLE_MARGIN_S } from '../sensors/stored-telemetry.ts';
import type { StoredTelemetry } from '../sensors/stored-telemetry.ts';
import type { MethodRun } from './method-run.ts';
import { defaultMethod } from './methods.ts';
import type { Method } from './methods.ts';
import { reconstruct } from './reconstruct.ts';

export type TableLabels = Pick<MethodRun, 'cameras' | 'imagers'>;

export interface Reconstruction extends Pick<MethodRun, 'input' | 'warmStart' | 'chunk'> {
  readonly telemetry: StoredTelemetry;
  readonly labels: TableLabels;
}

export interface Reconstructed {
  readonly method: Method;
  /** Those of the margins included. */
  readonly samples: AttitudeSamples;
  readonly tables: TableSet;
  readonly beams: BeamTrack[];
  readonly reports: ReturnType<typeof reconstruct>[];
  readonly warnings: string[];
  /** Why there is no attitude in the span, if there is none. */
  readonly failure?: AlidadeError;
}

export function tableLabels(eras: StoredTelemetry['sensors']): TableLabels {
  const named = (type: string): string[] => [
    ...new Set(eras.flatMap(({ value }) => value.flatMap(({ sensor }) => (sensor.type === type ? [sensor.name] : [])))),
  ];
  return { cameras: named('star-camera'), imagers: named('star-imager') };
}

export function runMethods(
  { input, warmStart, chunk, telemetry, labels }: Reconstruction,
  context: TaskContext,
): Reconstructed {
  const { sky, progress } = context;
  const { span } = telemetry;
  const starNoise = input.starNoise ?? (input.herschel?.asPublished ? 'configured' : 'measured');
  const { eras, surroundings } = openTelemetry(telemetry, context, starNoise);
  const method = input.method ?? defaultMethod(eras.flat().map(({ sensor }) => sensor));
  const filled = eras.filter((data) => data.some(({ samples }) => samples.times.length > 0));
  const [writer, tables] = [new SampleWriter(input.maxGapS), new TableSet()];
  const reports = filled.map((data, i) =>
    reconstruct(method, {
      ...{ input, data, writer, tables, surroundings, sky, chunk, ...labels },
      warmStart: i === 0 ? warmStart : undefined,
      // A run that starts where this one ends takes samples from that much earlier, and must not meet any twice.
      handOverAt: addSeconds(intersection(sampledSpan(data), span).stop, -SAMPLE_MARGIN_S),
      onProgress: (fraction) => progress(0.1 + (0.8 * (i + fraction)) / filled.length),
    }),
  );

  const samples = writer.finish();
  for (const data of filled) {
    const sigmaS = sharedClockSigmaS(data);
    if (sigmaS > 0) addClockError(samples, sampledSpan(data), sigmaS);
  }
  for (const { flag, ...marked } of reports.flatMap(({ marks }) => marks)) flagSpan(samples, marked, flag);
  const isSolved = samples.times.some((time, i) => contains(span, time) && hasSolution(samples.flags[i]));
  return {
    ...{ method, samples, tables, reports },
    beams: reports.flatMap(({ beams }) => (beams?.times.length ? [beams] : [])),
    warnings: [...reports.flatMap((report) => [...report.obstacles, ...report.warnings]), ...surroundings.warnings],
    failure: isSolved
      ? undefined
      : noData(
          telemetry,
          eras.flat(),
          sky,
          reports.flatMap(({ obstacles }) => obstacles),
        ),
  };
}

/** One sample on either side of the span stays, to interpolate to its ends. */
export const samplesAround = (samples: AttitudeSamples, { start, stop }: Span): AttitudeSamples =>
  sliceSamples(
    samples,
    Math.max(0, lastAtOrBefore(samples.times, start)),
    lastAtOrBefore(samples.times, stop - 1n) + 2,
  );

/** Of samples, of which there must be one. */
export const sampledWithin = ({ times }: AttitudeSamples, span: Span): Span =>
  intersection(spanOf([times[0], times[times.length - 1]]), span);
