// What a pointing product's summary says of its samples.
import type { PointingSummary } from '@alidade/api';
import { compareInstants, formatSpan, formatUtc, NS_PER_DAY } from '@alidade/astro';
import type { LeapSeconds, Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, hasSolution, LINK, spansWhere } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { ARCSEC, indicesWhere, median, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

export function qualityOf({ flags, links }: AttitudeSamples): Pick<PointingSummary, 'samples' | 'flagged' | 'gaps'> {
  const byValue = new Uint32Array(1 << 16);
  for (let i = 0; i < flags.length; i++) byValue[flags[i]]++;
  const seen = indicesWhere(byValue, (value) => byValue[value] > 0);
  const counts = Object.entries(ATTITUDE_FLAGS).map(
    ([name, bit]) => [name, seen.reduce((sum, value) => sum + (value & bit ? byValue[value] : 0), 0)] as const,
  );
  const lastSolved = flags.findLastIndex(hasSolution);
  const gaps = links.reduce(
    (sum, link, i) => sum + (i < lastSolved && link !== LINK.continuous && hasSolution(flags[i]) ? 1 : 0),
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

export type Stretch = Span & { readonly flag: string };

const longest = (stretches: readonly Stretch[]): Stretch[] =>
  [...STRETCH_FLAGS, 'gap'].flatMap((flag) =>
    stretches
      .filter((each) => each.flag === flag)
      .sort((a, b) => compareInstants(b.stop - b.start, a.stop - a.start))
      .slice(0, MOST_STRETCHES),
  );

/** The longest of each kind. */
export function stretchesOf(samples: AttitudeSamples): Stretch[] {
  const present = samples.flags.reduce((all, flags) => all | flags, 0);
  const flagged = STRETCH_FLAGS.filter((flag) => present & ATTITUDE_FLAGS[flag]).flatMap((flag) =>
    flaggedSpans(samples, ATTITUDE_FLAGS[flag]).map((span) => ({ flag, ...span })),
  );
  return longest([...flagged, ...gapSpans(samples).map((span) => ({ flag: 'gap', ...span }))]);
}

export const describeStretches = (
  stretches: readonly Stretch[],
  leapSeconds: LeapSeconds,
): PointingSummary['stretches'] =>
  longest(stretches)
    .sort((a, b) => compareInstants(a.start, b.start))
    .map(({ flag, start, stop }) => ({
      flag,
      start: formatUtc(start, leapSeconds),
      stop: formatUtc(stop, leapSeconds),
    }));

/** From variances about x, y and z: those that the median is taken of, and those among which the largest is. */
export function describeSigmas(usual: readonly Float64Array[], all = usual): PointingSummary['sigmaArcsec'] {
  const sigmas = (variances: readonly Float64Array[], pick: (values: Float64Array) => number): Vec3 =>
    vec3.at(variances.map((values) => Math.sqrt(pick(values.filter(Number.isFinite))) / ARCSEC));
  if (!usual[0].some(Number.isFinite)) return undefined;
  return { median: sigmas(usual, median), largest: sigmas(all, (values) => values.reduce((a, b) => Math.max(a, b))) };
}

export function qualityDetails(
  samples: AttitudeSamples,
  leapSeconds: LeapSeconds,
): Pick<PointingSummary, 'sigmaArcsec' | 'stretches'> {
  const variances = [0, 1, 2].map((axis) =>
    new Float64Array(samples.times.length).map((_, i) => samples.covariances[6 * i + axis]),
  );
  return { sigmaArcsec: describeSigmas(variances), stretches: describeStretches(stretchesOf(samples), leapSeconds) };
}

/** One packet with a damaged time can stretch a product over years. */
export function strayTimeWarnings({ times }: Pick<AttitudeSamples, 'times'>, leapSeconds: LeapSeconds): string[] {
  const whole = times[times.length - 1] - times[0];
  const before = times.findIndex(
    (time, i) => i + 1 < times.length && times[i + 1] - time > NS_PER_DAY && 100n * (times[i + 1] - time) > 99n * whole,
  );
  if (before < 0) return [];
  return [
    `nearly all of the span is one gap, from ${formatSpan({ start: times[before], stop: times[before + 1] }, leapSeconds)}: if a packet's time is damaged, give start and stop`,
  ];
}
