import { contains } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { ATTITUDE_FLAGS, attitudeAt, LINK } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { AemWriter, csvRow, csvSigma, quaternionCells, thinRows } from '@alidade/formats';
import type { AttitudeForm, Thinning } from '@alidade/formats';
import { parsedSamples } from '@alidade/inputs';
import { ARCSEC, lastAtOrBefore } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';

export const ATTITUDE_HEADER =
  'utc,qx,qy,qz,qw,sigma_x_arcsec,sigma_y_arcsec,sigma_z_arcsec,flags,tai_ns,cov_xy_arcsec2,cov_xz_arcsec2,cov_yz_arcsec2\n';

/** By the sigmas and the flags. */
function thinnedSamples(
  { times, covariances, flags }: AttitudeSamples,
  span: Span,
  thinning: Thinning,
): { times: BigInt64Array; skipped: number[] } {
  const first = lastAtOrBefore(times, span.start - 1n) + 1;
  const own = times.subarray(first, lastAtOrBefore(times, span.stop) + 1);
  const variances = [0, 1, 2].map((axis) => (row: number) => covariances[6 * (first + row) + axis]);
  const thinned = thinRows(own, thinning, variances, (row) => flags[first + row]);
  return { times: BigInt64Array.from(thinned, ({ row }) => own[row]), skipped: thinned.map(({ skipped }) => skipped) };
}

/** Rows at the given times, or at the chunk's own samples in a span. */
export const attitudeRows = defineTask(
  'pointing.attitude-rows',
  (input: { blobId: string; at: BigInt64Array | Span; aem?: AttitudeForm; thinning?: Thinning }, context): string => {
    const { at, thinning } = input;
    const { leapSeconds } = context.sky;
    const aem = input.aem && new AemWriter(input.aem, leapSeconds);
    const samples = parsedSamples(input.blobId, context);
    let text = '';
    const { times, skipped }: { times: BigInt64Array; skipped?: number[] } =
      at instanceof BigInt64Array
        ? { times: at }
        : thinning
          ? thinnedSamples(samples, at, thinning)
          : { times: samples.times.filter((each) => contains(at, each)) };
    for (const [i, time] of times.entries()) {
      const { quaternion, variances, cross, flags } = attitudeAt(samples, time);
      if (aem) text += quaternion ? aem.attitude(time, quaternion) : '';
      else {
        const sigmas = variances.map((variance) => csvSigma(Math.sqrt(variance) / ARCSEC));
        text += csvRow(
          time,
          leapSeconds,
          `${quaternion ? quaternionCells(quaternion).join() : ',,,'},${sigmas.join()},${flags}`,
          cross.map((covariance) => csvSigma(covariance / ARCSEC / ARCSEC)).join() + (skipped ? `,${skipped[i]}` : ''),
        );
      }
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
