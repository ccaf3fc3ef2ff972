import { pointingCompare } from '@alidade/api';
import type { ComparisonSummary, PointingSummary, Statistics } from '@alidade/api';
import { formatSpan, formatUtc, intersection, overlaps, secondsBetween } from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { attitudeChunks } from '@alidade/inputs';
import { defineJob, resolveRows, shortList } from '@alidade/platform/compute';
import { errorColumns, ERRORS, errorsAt, SIGMAS } from './comparison-rows.ts';
import { openHistory, rowParts, spanOfRows, timesOfRows } from './histories.ts';

/** One column's statistics. Welford's update keeps a small scatter about a large mean. */
class Tally {
  private count = 0;
  private mean = 0;
  private squares = 0;
  private largest = 0;
  private largestAt = 0n;

  add(value: number, time: Instant): void {
    if (!Number.isFinite(value)) return;
    if (this.count++ === 0 || Math.abs(value) > Math.abs(this.largest)) [this.largest, this.largestAt] = [value, time];
    const offset = value - this.mean;
    this.mean += offset / this.count;
    this.squares += offset * (value - this.mean);
  }

  describe(leapSeconds: LeapSeconds): Statistics | null {
    const { count, mean, largest } = this;
    if (count === 0) return null;
    const standardDeviation = Math.sqrt(this.squares / count);
    const largestAt = formatUtc(this.largestAt, leapSeconds);
    return { count, mean, standardDeviation, rms: Math.hypot(mean, standardDeviation), largest, largestAt };
  }
}

export const comparePointing = defineJob(pointingCompare, {
  async load({ input, snapshot, spacecraft, attach }) {
    const product = await snapshot.product<PointingSummary>('pointing', input.product, spacecraft);
    const reference = await snapshot.product<PointingSummary>('pointing', input.reference, spacecraft);
    if (!overlaps(product, reference)) {
      const [own, other] = [product, reference].map((span) => formatSpan(span, snapshot.leapSeconds));
      throw new AlidadeError('no-data', `the product spans ${own} and the reference ${other}, so they share no time`);
    }
    const rows = resolveRows({ ...input, step: input.stepS }, intersection(product, reference), snapshot);
    const own = await attitudeChunks(snapshot.db, product.id, rows);
    const other = await attitudeChunks(snapshot.db, reference.id, rows);
    return {
      input,
      rows,
      chunks: own.map(({ start, stop }) => ({ start, stop })),
      blobIds: [own, other].map((chunks) => chunks.map(({ blob }) => attach(blob))),
      inherited: Object.entries({ product, reference }).flatMap(([role, { summary }]) =>
        summary.warnings.map((warning) => `in the ${role}, ${warning}`),
      ),
    };
  },

  compute({ input, rows, chunks, blobIds, inherited }, context) {
    const [product, reference] = blobIds.map((ids) => openHistory(ids, context));
    const columns = errorColumns(input.form);
    const tallies = columns.map(() => new Tally());
    const counts = { compared: 0, missing: 0, flagged: 0 };
    const squaredErrors = [0, 0, 0];
    const variances = [0, 0, 0];
    for (const at of rowParts(chunks, rows, rows)) {
      for (const time of timesOfRows(at, product)) {
        const { values, flags, referenceFlags } = errorsAt(product, reference, time, input);
        if (!values) counts.missing++;
        else if (flags | referenceFlags) counts.flagged++;
        if (!values || (input.skipFlagged && flags | referenceFlags)) continue;
        counts.compared++;
        tallies.forEach((tally, k) => tally.add(values[k], time));
        for (let axis = 0; axis < 3 && Number.isFinite(values[SIGMAS + axis]); axis++) {
          squaredErrors[axis] += values[ERRORS + axis] * values[ERRORS + axis];
          variances[axis] += values[SIGMAS + axis] * values[SIGMAS + axis];
        }
      }
      context.progress(secondsBetween(rows.start, spanOfRows(at).stop) / secondsBetween(rows.start, rows.stop + 1n));
    }
    if (counts.compared === 0) {
      throw new AlidadeError(
        'no-data',
        counts.missing + counts.flagged === 0
          ? 'the product has no sample of its own in the span: give stepS'
          : `no row can be compared: ${counts.missing} lack an attitude in one of the products, and ${counts.flagged} are flagged`,
      );
    }

    const warnings =
      counts.flagged > 0 && !input.skipFlagged
        ? [
            `${counts.flagged} of the ${counts.compared} rows in the statistics are flagged; skipFlagged leaves them out`,
          ]
        : [];
    const summary: ComparisonSummary = {
      product: input.product,
      reference: input.reference,
      form: input.form,
      rateError: input.rateError,
      stepS: input.stepS,
      ...counts,
      statistics: Object.fromEntries(columns.map((name, k) => [name, tallies[k].describe(context.sky.leapSeconds)])),
      normalisedRms: variances.map((sum, axis) => (sum > 0 ? Math.sqrt(squaredErrors[axis] / sum) : null)),
      warnings: shortList([...warnings, ...inherited]),
    };
    // The two products never change, so the table is worked out from them when it is asked for.
    return { span: { start: rows.start, stop: rows.stop }, summary, content: [] };
  },

  async save(job, draft) {
    const { utc } = job.snapshot;
    const comparison = await job.addProduct('comparison', draft);
    return { comparison, start: utc(draft.span.start), stop: utc(draft.span.stop), ...draft.summary };
  },
});
