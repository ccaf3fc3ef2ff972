// From a spacecraft's SPK file to an orbit.
import {
  compareInstants,
  earlier,
  ephemerisNamedBy,
  fromSpiceTime,
  later,
  naifId,
  ORBIT_CENTRES,
  readSpkSummaries,
  stateToGcrf,
  toSpiceTime,
} from '@alidade/astro';
import type { Frame, Sky, SpkSummary } from '@alidade/astro';
import { errorAtByte } from '@alidade/errors';
import { KM, lastAtOrBefore, matrix, vec3 } from '@alidade/math';
import type { SampledSegment } from '@alidade/trajectory';
import type { IsOwn } from '../objects.ts';
import { burnsBetween, DEFAULT_INTERPOLATION } from '../orbit-states.ts';
import type { OrbitFile } from '../orbit-states.ts';
import { checkSampleCount, sampleCurve } from './sampling.ts';
import { segmentContent, STEPS_PER_CURVE } from './segment-types.ts';
import type { Curve, DiscreteStates } from './segment-types.ts';

/** By NAIF's code. What SPICE calls J2000 has the axes of ICRF. */
export const SPK_FRAMES = new Map<number, Frame>([
  [1, 'GCRF'],
  [17, 'ECLIPJ2000'],
]);
/** Polynomials that differ by more than this where they meet are not one curve. */
const [JUMP_KM, JUMP_KM_S] = [1e-3, 1e-6];
/** 1900 to 2200. */
const [EARLIEST_S, LATEST_S] = [-3.15e9, 6.3e9];
const NOTABLE_ERROR_M = 1;

/** SPICE's time is a double, so a round time comes back a few tenths of a microsecond off. */
function roundedInstant(seconds: number): bigint {
  const time = fromSpiceTime(seconds);
  const off = ((((time + 500_000n) % 1_000_000n) + 1_000_000n) % 1_000_000n) - 500_000n;
  return Math.abs(Number(off)) <= 1e9 * Math.abs(seconds) * Number.EPSILON ? time - off : time;
}

/** Kernels often carry planets too, which have positive ids under 1000. */
function targetOf(summaries: readonly SpkSummary[], isOwn: IsOwn): number {
  const all = [...new Set(summaries.map(({ target }) => target))];
  const candidates = [
    all.filter((id) => isOwn([String(id)])),
    all.filter((id) => id < 0),
    all.filter((id) => id >= 1000),
  ].find((ids) => ids.length > 0);
  if (candidates?.length === 1) return candidates[0];
  throw errorAtByte(
    summaries.at(0)?.byte ?? 0,
    candidates
      ? `the file has ${candidates.length} objects, such as ${candidates[0]} and ${candidates[1]}: give the spacecraft its naifId`
      : 'the file has no spacecraft: a planetary ephemeris goes to /v1/auxiliary/planetary-ephemeris',
    'unsupported',
  );
}

/** Runs of polynomials that meet, within the segment's span. */
function smoothRuns(curves: readonly Curve[], { startS, stopS }: SpkSummary): Curve[][] {
  const runs: Curve[][] = [];
  for (const whole of curves) {
    const curve = { ...whole, startS: Math.max(whole.startS, startS), stopS: Math.min(whole.stopS, stopS) };
    if (curve.startS >= curve.stopS) continue;
    const [before, after] = [runs.at(-1)?.at(-1)?.stateAt(curve.startS), curve.stateAt(curve.startS)];
    const meets =
      before &&
      vec3.distance(vec3.at(before), vec3.at(after)) < JUMP_KM &&
      vec3.distance(vec3.at(before, 3), vec3.at(after, 3)) < JUMP_KM_S;
    if (meets) runs[runs.length - 1].push(curve);
    else runs.push([curve]);
  }
  return runs;
}

/** `count` is told of samples as they are made, and may refuse them. */
function segmentsOf(
  summary: SpkSummary,
  sky: Sky,
  warnings: string[],
  count: (samples: number) => void,
): SampledSegment[] {
  const { byte } = summary;
  const [frame, centre] = [
    SPK_FRAMES.get(summary.frame),
    ORBIT_CENTRES.find((each) => naifId(each) === summary.centre),
  ];
  if (!frame)
    throw errorAtByte(
      byte,
      `the frame with the code ${summary.frame} is not supported; the frames are J2000 and ECLIPJ2000`,
      'unsupported',
    );
  if (!centre)
    throw errorAtByte(
      byte,
      `an orbit about the body ${summary.centre} is not supported; the centres are 399, 301, 10, 3 and 0`,
      'unsupported',
    );
  const content = segmentContent(summary);
  const instantOf = (seconds: number): bigint => {
    if (seconds > EARLIEST_S && seconds < LATEST_S) return roundedInstant(seconds);
    throw errorAtByte(byte, 'this segment has times outside the years 1900 to 2200', 'unsupported');
  };
  const toGcrf = stateToGcrf(frame, 0n, sky);
  const converted = (state: Float64Array): Float64Array => {
    if (!state.every((value) => Math.abs(value) < 1e15)) throw errorAtByte(byte, "this segment's states are damaged");
    return matrix.apply(toGcrf, state).map((value) => value * KM);
  };

  const fromTable = ({ epochs, packets, packetSize, interpolation, startS, stopS }: DiscreteStates): SampledSegment => {
    count(epochs.length);
    const times = BigInt64Array.from(epochs, instantOf);
    const states = new Float64Array(6 * times.length);
    times.forEach((_, i) => states.set(converted(packets.subarray(i * packetSize, i * packetSize + 6)), 6 * i));
    const [start, stop] = [later(instantOf(startS), times[0]), earlier(instantOf(stopS), times[times.length - 1])];
    return { kind: 'sampled', start, stop, centre, times, states, interpolation, covariances: [] };
  };
  const fromRun = (run: readonly Curve[]): SampledSegment => {
    const starts = run.map(({ startS }) => startS);
    const steps = run.flatMap(({ startS, stopS }) =>
      Array.from({ length: STEPS_PER_CURVE }, (_, k) => startS + (k * (stopS - startS)) / STEPS_PER_CURVE),
    );
    const times = [...new Set([...steps, run[run.length - 1].stopS].map(instantOf))];
    const stateAt = (time: bigint): Float64Array => {
      const seconds = toSpiceTime(time);
      return converted(run[Math.max(0, lastAtOrBefore(starts, seconds))].stateAt(seconds));
    };
    const { segment, errorM } = sampleCurve(times, stateAt, DEFAULT_INTERPOLATION, sky);
    count(segment.times.length);
    if (errorM > NOTABLE_ERROR_M)
      warnings.push(`byte ${byte}: the stored samples follow this segment only to ${errorM.toPrecision(2)} m`);
    return { ...segment, centre };
  };
  const segments =
    'tables' in content ? content.tables.map(fromTable) : smoothRuns(content.curves, summary).map(fromRun);
  return segments.filter(({ start, stop }) => start <= stop);
}

/** What later segments leave of each, in order of time. */
function uncovered(segments: readonly SampledSegment[]): SampledSegment[] {
  let kept: SampledSegment[] = [];
  let end: bigint | undefined;
  for (const next of segments) {
    // Most follow all the others, and then cover none.
    if (end !== undefined && next.start < end)
      kept = kept.flatMap((each) =>
        each.stop <= next.start || each.start >= next.stop
          ? [each]
          : [
              { ...each, stop: next.start },
              { ...each, start: next.stop },
            ].filter(({ start, stop }) => start < stop),
      );
    kept.push(next);
    end = later(end ?? next.stop, next.stop);
  }
  return kept.sort((a, b) => compareInstants(a.start, b.start) || compareInstants(a.stop, b.stop));
}

export function readSpkOrbit(bytes: Uint8Array, sky: Sky, isOwn: IsOwn): OrbitFile {
  const summaries = readSpkSummaries(bytes);
  const target = targetOf(summaries, isOwn);
  const producerEphemeris = summaries.map(({ name }) => ephemerisNamedBy(name)).find((name) => name !== undefined);
  const warnings: string[] = [];
  let samples = 0;
  const all = summaries
    .filter((summary) => summary.target === target)
    .flatMap((summary) => {
      const segments = segmentsOf(summary, sky, warnings, (more) => checkSampleCount((samples += more)));
      return segments.map((segment) => ({ ...segment, producerEphemeris }));
    });
  if (all.length === 0) throw errorAtByte(summaries[0].byte, `the segments of ${target} cover no time`);
  const segments = uncovered(all);
  return {
    format: 'SPK',
    orbit: { segments, flown: burnsBetween(segments, sky), pending: [], vehicle: {} },
    objects: [[String(target)]],
    usesEarthOrientation: false,
    warnings,
  };
}
