import type { PointingSummary } from '@alidade/api';
import { ALL_TIME, compareInstants, formatSpan, formatUtc, NS_PER_DAY, overlaps, spanOf } from '@alidade/astro';
import type { LeapSeconds, Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, LINK, sliceBeams, sliceSamples, spansWhere } from '@alidade/attitude';
import type { AttitudeSamples, BeamTrack } from '@alidade/attitude';
import { STORED_SAMPLES } from '@alidade/inputs';
import { ARCSEC, median, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { products } from '@alidade/store';
import { sliceTable } from './tables.ts';
import type { Handover, ProductTable, TabledSamples } from './tables.ts';

const CHUNK_SAMPLES = 10_000;

/** Neighbouring chunks share a sample, so that any time can be interpolated within one chunk. They share no table's row. */
export function toChunks(
  samples: AttitudeSamples,
  tables: readonly ProductTable[] = [],
  beams: readonly BeamTrack[] = [],
  handover?: Handover,
): products.ProductChunk[] {
  const chunks = [];
  for (let from = 0; from === 0 || from < samples.times.length - 1; from += CHUNK_SAMPLES) {
    const part = sliceSamples(samples, from, from + CHUNK_SAMPLES + 1);
    const [start, stop] = [part.times[0], part.times[part.times.length - 1]];
    const own = { start, stop: from + CHUNK_SAMPLES + 1 < samples.times.length ? stop - 1n : ALL_TIME.stop };
    const stored: TabledSamples = {
      ...part,
      ...(handover && { handover }),
      tables: tables.map((table) => sliceTable(table, own)),
      beams: beams
        .filter(({ times }) => overlaps(spanOf(times), { start, stop }))
        .map((track) => sliceBeams(track, { start, stop })),
    };
    chunks.push({ start, stop, data: STORED_SAMPLES.pack(stored) });
  }
  return chunks;
}

export function qualityOf({ flags, links }: AttitudeSamples): Pick<PointingSummary, 'samples' | 'flagged' | 'gaps'> {
  const counts = Object.entries(ATTITUDE_FLAGS).map(
    ([name, bit]) => [name, flags.reduce((sum, each) => sum + (each & bit ? 1 : 0), 0)] as const,
  );
  const isSolved = (each: number): boolean => !(each & ATTITUDE_FLAGS.noSolution);
  const lastSolved = flags.findLastIndex(isSolved);
  const gaps = links.reduce(
    (sum, link, i) => sum + (i < lastSolved && link !== LINK.continuous && isSolved(flags[i]) ? 1 : 0),
    0,
  );
  return { samples: flags.length, flagged: Object.fromEntries(counts.filter(([, count]) => count > 0)), gaps };
}

const STRETCH_FLAGS = ['noSolution', 'noGyro', 'gyroOnly', 'lost', 'slew', 'poorFit', 'eclipse'] as const;
const MOST_STRETCHES = 50;

const flaggedSpans = ({ times, flags }: AttitudeSamples, bit: number): Span[] =>
  spansWhere(times, (i) => (flags[i] & bit) !== 0);

/** From the last solution before each break to the first after it. */
function gapSpans({ times, flags, links }: AttitudeSamples): Span[] {
  const spans = [];
  for (let i = 0, last = -1; i < times.length; i++) {
    if (flags[i] & ATTITUDE_FLAGS.noSolution) continue;
    if (last >= 0 && links[last] !== LINK.continuous) spans.push({ start: times[last], stop: times[i] });
    last = i;
  }
  return spans;
}

export function qualityDetails(
  samples: AttitudeSamples,
  leapSeconds: LeapSeconds,
): Pick<PointingSummary, 'sigmaArcsec' | 'stretches'> {
  const longest = (flag: string, spans: Span[]): (Span & { flag: string })[] =>
    spans
      .sort((a, b) => compareInstants(b.stop - b.start, a.stop - a.start))
      .slice(0, MOST_STRETCHES)
      .map((span) => ({ flag, ...span }));
  const stretches = STRETCH_FLAGS.flatMap((flag) => longest(flag, flaggedSpans(samples, ATTITUDE_FLAGS[flag])))
    .concat(longest('gap', gapSpans(samples)))
    .sort((a, b) => compareInstants(a.start, b.start))
    .map(({ flag, start, stop }) => ({
      flag,
      start: formatUtc(start, leapSeconds),
      stop: formatUtc(stop, leapSeconds),
    }));

  const variances = [0, 1, 2].map((axis) =>
    new Float64Array(samples.times.length).map((_, i) => samples.covariances[6 * i + axis]).filter(Number.isFinite),
  );
  const sigmas = (pick: (values: Float64Array) => number): Vec3 =>
    vec3.at(variances.map((values) => Math.sqrt(pick(values)) / ARCSEC));
  if (variances[0].length === 0) return { stretches };
  const largest = sigmas((values) => values.reduce((a, b) => Math.max(a, b)));
  return { sigmaArcsec: { median: sigmas(median), largest }, stretches };
}

/** One packet with a damaged time can stretch a product over years. */
export function strayTimeWarnings({ times }: AttitudeSamples, leapSeconds: LeapSeconds): string[] {
  const whole = times[times.length - 1] - times[0];
  const before = times.findIndex(
    (time, i) => i + 1 < times.length && times[i + 1] - time > NS_PER_DAY && 100n * (times[i + 1] - time) > 99n * whole,
  );
  if (before < 0) return [];
  return [
    `nearly all of the span is one gap, from ${formatSpan({ start: times[before], stop: times[before + 1] }, leapSeconds)}: if a packet's time is damaged, give start and stop`,
  ];
}
