import { AlidadeError, errorInField } from '@alidade/errors';
import { gridIn, gridPages } from '@alidade/platform';
import type { RowRequest, Snapshot } from '@alidade/platform';
import { firstUncovered } from '../analysis/instrument-frames.ts';
import type { RowTimes } from './lookup-download.ts';
import { ownTimes } from './lookup-tasks.ts';
import type { RowPlan } from './row-plan.ts';

/** The times of `start`, `stop` and `step`. Without a step, they are the products' own samples. */
export function spannedTimes(snapshot: Snapshot, request: RowRequest): RowTimes {
  const { step } = request;
  async function* own({ cells, blobs, subject }: RowPlan): AsyncGenerator<BigInt64Array> {
    for (const { start, stop, blobIds } of cells) {
      const blob = blobs.get(blobIds.at(-1) ?? '');
      if (!blob) continue;
      const input = { blobId: blob.id, span: { start, stop }, ofBeams: subject.table === 'beams' };
      yield await snapshot.compute(ownTimes, input, { blobs: [blob] });
    }
  }
  return {
    identity: request,
    batches: (plan) => (step ? gridPages(request, step) : own(plan)),
    async count(plan) {
      if (step) return gridIn(request, step, request).count;
      let count = 0;
      for await (const { length } of own(plan)) count += length;
      return count;
    },
    requireWithin(spans, code, fault, field) {
      const uncovered = firstUncovered(spans, request);
      if (uncovered === undefined) return Promise.resolve();
      const message = fault(snapshot.utc(uncovered));
      return Promise.reject(field ? errorInField(field, message, code) : new AlidadeError(code, message));
    },
  };
}
