// One chunk's part of a C-kernel: first its size, for the file's head, and then its numbers.
import { contains, intersection, overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, hasSolution, LINK, spansWhere } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { ckSummary, ckValues, dafBytes } from '@alidade/formats';
import type { CkSegment } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { lastAtOrBefore, mat3, quat } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import { openHistory } from '../analysis/histories.ts';

export interface CkPart {
  readonly blobId: string;
  readonly span: Span;
  readonly frame: number;
  readonly name: string;
}

const J2000 = 1;

/** An interval ends at every gap, even one that our tables bridge with a flag, and at every jump. A lone sample has no rate. */
function segmentsOf({ times, flags, links }: AttitudeSamples, { span, frame, name }: CkPart): CkSegment[] {
  const intervals = spansWhere(
    times,
    (i) => hasSolution(flags[i]),
    (i) => links[i] === LINK.continuous && times[i + 1] - times[i] > 1n,
  )
    .filter((run) => overlaps(run, span))
    // A lone sample just before a jump would hide what follows it.
    .filter(({ start, stop }) => start < stop || times[lastAtOrBefore(times, stop) + 1] !== stop + 1n)
    .map((run) => {
      const { start, stop } = intersection(run, span);
      const inner = times.subarray(lastAtOrBefore(times, start) + 1, lastAtOrBefore(times, stop - 1n) + 1);
      return { hasRates: run.start < run.stop, times: BigInt64Array.from(new Set([start, ...inner, stop])) };
    });
  return [true, false]
    .map((hasRates) => ({
      ...{ name, frame, base: J2000, hasRates },
      intervals: intervals.filter((each) => each.hasRates === hasRates).map((each) => each.times),
    }))
    .filter((segment) => segment.intervals.length > 0);
}

/** Also the flags of its samples, for which a kernel has no place but its comments. */
export const outlineCk = defineTask('pointing.outline-ck', (part: CkPart, context) => {
  const samples = parsedSamples(part.blobId, context);
  const flags = samples.flags.reduce((all, own, i) => (contains(part.span, samples.times[i]) ? all | own : all), 0);
  return { summaries: segmentsOf(samples, part).map(ckSummary), flags: flags & ~ATTITUDE_FLAGS.noSolution };
});

/** The rates at the chunk's edges need its neighbours, so `history` names these too. */
export const writeCk = defineTask('pointing.write-ck', (part: CkPart & { history: string[] }, context): Uint8Array => {
  const history = openHistory(part.history, context);
  const arrays = segmentsOf(parsedSamples(part.blobId, context), part).map((segment) =>
    ckValues(segment, (time) => {
      const { attitude, rate } = history.at(time);
      if (!attitude) throw new Error(`an interval has no attitude at ${time}`);
      return { toBase: attitude, rate: mat3.apply(quat.toMatrix(attitude), rate) };
    }),
  );
  return dafBytes(arrays);
});
