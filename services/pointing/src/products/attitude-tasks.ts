import { contains } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, attitudeAt, LINK } from '@alidade/attitude';
import { AemWriter, halvesOf, thinRows } from '@alidade/formats';
import type { AttitudeForm, Thinning } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';
import { definePage, defineTask } from '@alidade/platform/compute';
import { AttitudeReader } from '../lookup/attitude-values.ts';
import { layoutOf } from '../lookup/columns.ts';
import { csvLines } from '../lookup/encode.ts';

export const THINNED_LAYOUT = layoutOf({ table: 'attitude' }, { skipped: true });

/** A chunk's samples in a span, thinned by their sigmas and flags. */
export const thinnedAttitudeRows = definePage(
  'pointing.thinned-attitude-rows',
  ({ blobId, span, thinning }: { blobId: string; span: Span; thinning: Thinning }, context) => {
    const samples = parsedSamples(blobId, context);
    const first = lastAtOrBefore(samples.times, span.start - 1n) + 1;
    const own = samples.times.subarray(first, lastAtOrBefore(samples.times, span.stop) + 1);
    const variances = [0, 1, 2].map((axis) => (row: number) => samples.covariances[6 * (first + row) + axis]);
    const kept = thinRows(own, thinning, variances, (row) => samples.flags[first + row]);
    const [layout, times] = [THINNED_LAYOUT, BigInt64Array.from(kept, ({ row }) => own[row])];
    const values = new Float64Array(kept.length * layout.width);
    new AttitudeReader(samples, 1).set(halvesOf(times), Uint32Array.from(kept.keys()), values, layout.width);
    kept.forEach(({ skipped }, n) => (values[(n + 1) * layout.width - 2] = skipped));
    return csvLines({ layout, times, values }, context.sky.leapSeconds);
  },
);

/** At the given times, or at the chunk's own samples in a span. A time with no solution has no line. */
export const aemLines = definePage(
  'pointing.aem-lines',
  ({ blobId, at, form }: { blobId: string; at: BigInt64Array | Span; form: AttitudeForm }, context): string => {
    const [samples, writer] = [parsedSamples(blobId, context), new AemWriter(form, context.sky.leapSeconds)];
    let text = '';
    for (const time of at instanceof BigInt64Array ? at : samples.times.filter((each) => contains(at, each))) {
      const { quaternion } = attitudeAt(samples, time);
      if (quaternion) text += writer.attitude(time, quaternion);
    }
    return text;
  },
);

export const attitudePoint = defineTask(
  'pointing.attitude-point',
  (input: { blobId: string; time: Instant }, context) => attitudeAt(parsedSamples(input.blobId, context), input.time),
);

/** Samples without a gap between them, and of one quality. Where only the quality changes, two stretches share a sample. */
export interface Stretch extends Span {
  /** The flags that last for a while, as they hold all through it. */
  readonly quality: number;
  /** All the flags of its samples. */
  readonly flags: number;
  /** About x, y and z; NaN if any is unknown. */
  readonly largestVariances: readonly number[];
  /** Its first and last sample within the span that was asked about, if it has any there. */
  readonly samples?: Span;
}

const LASTING_FLAGS =
  ATTITUDE_FLAGS.noGyro |
  ATTITUDE_FLAGS.gyroOnly |
  ATTITUDE_FLAGS.lost |
  ATTITUDE_FLAGS.slew |
  ATTITUDE_FLAGS.poorFit |
  ATTITUDE_FLAGS.eclipse;

export const attitudeStretches = defineTask(
  'pointing.attitude-stretches',
  ({ blobId, span }: { blobId: string; span: Span }, context): Stretch[] => {
    const { times, flags, links, covariances } = parsedSamples(blobId, context);
    const qualityAfter = (i: number): number | undefined =>
      i + 1 < times.length && links[i] === LINK.continuous ? (flags[i] | flags[i + 1]) & LASTING_FLAGS : undefined;
    const stretches: Stretch[] = [];
    for (
      let first = 0, last = 0;
      first < times.length;
      first = last = last > first && qualityAfter(last) !== undefined ? last : last + 1
    ) {
      if (flags[first] & ATTITUDE_FLAGS.noSolution) continue;
      const quality = qualityAfter(first);
      while (quality !== undefined && qualityAfter(last) === quality) last++;
      const largestVariances = [0, 0, 0];
      let union = 0;
      for (let i = first; i <= last; i++) {
        union |= flags[i];
        for (let axis = 0; axis < 3; axis++)
          largestVariances[axis] = Math.max(largestVariances[axis], covariances[6 * i + axis]);
      }
      const inside = times.subarray(first, last + 1).filter((time) => contains(span, time));
      const samples = inside.length > 0 ? { start: inside[0], stop: inside[inside.length - 1] } : undefined;
      stretches.push({
        start: times[first],
        stop: times[last],
        quality: quality ?? flags[first] & LASTING_FLAGS,
        flags: union,
        largestVariances,
        samples,
      });
    }
    return stretches;
  },
);
