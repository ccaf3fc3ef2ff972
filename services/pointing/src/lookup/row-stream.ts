// Shares a request's rows out among tasks, so that no process holds more than a few chunks and a few pages.
import { clipTimeline, overlaps } from '@alidade/astro';
import { columnSpan } from '@alidade/formats';
import type { Blob, Snapshot } from '@alidade/platform';
import { attitudeRecords, isPlainAttitude, recordBatchTimes } from './attitude-records.ts';
import { lookUpRows, lookUpValues, writeRows } from './lookup-tasks.ts';
import type { RowPlan } from './row-plan.ts';
import type { Cell } from './source.ts';
import { groupRows, spanOfEach } from './time-index.ts';
import type { Lookup } from './values.ts';

/** How many numbers one task writes, and how many are held to bring scattered times back into order. */
const [BINARY_PAGE_VALUES, TEXT_PAGE_VALUES, BATCH_VALUES] = [200_000, 120_000, 3_000_000];
/** About 20 MB of chunks. */
const MOST_CELLS = 32;
/** One for each computing process, and one that is on its way to the client. */
const PAGES_AHEAD = 3;

const timesFor = ({ layout }: Pick<RowPlan, 'layout'>, values: number): number =>
  Math.ceil(values / (layout.width * layout.rowsPerTime));

/** How many times `rowStream` should be given at once. */
export const batchTimes = (plan: RowPlan): number =>
  isPlainAttitude(plan) ? recordBatchTimes(plan) : timesFor(plan, BATCH_VALUES);

function taskFor(plan: RowPlan, times: BigInt64Array, among: readonly Cell[]): { input: Lookup; blobs: Blob[] } {
  const { layout, subject: whole, orbit } = plan;
  // Only a rate needs the chunk before.
  const hasRates = whole.table === 'instrument';
  const subject = hasRates ? { ...whole, alignments: clipTimeline(whole.alignments, columnSpan(times)) } : whole;
  const cells = hasRates ? among : among.map((cell) => ({ ...cell, blobIds: cell.blobIds.slice(-1) }));
  const chunks = [...new Set(cells.flatMap(({ blobIds }) => blobIds))].flatMap((id) => plan.blobs.get(id) ?? []);
  return {
    input: { subject, layout, cells, times, orbitBlobId: orbit?.id },
    blobs: orbit ? [...chunks, orbit] : chunks,
  };
}

/** Looks the times up a few chunks at a time, and puts the values in the order of the times. */
async function scatteredValues(snapshot: Snapshot, plan: RowPlan, times: BigInt64Array): Promise<Float64Array> {
  const { cells, layout } = plan;
  const stride = layout.width * layout.rowsPerTime;
  const values = new Float64Array(times.length * stride);
  const { rows, starts } = groupRows(spanOfEach(times, cells), cells.length);
  const most = timesFor(plan, BINARY_PAGE_VALUES);
  // The group k + 1 has the rows of the cell k.
  for (let from = 0, group = 0; from < rows.length;) {
    const among: Cell[] = [];
    let to = from;
    while (to < rows.length && to - from < most && among.length < MOST_CELLS) {
      while (starts[group + 1] <= to) group++;
      if (group > 0) among.push(cells[group - 1]);
      to = Math.min(starts[group + 1], from + most);
    }
    const own = rows.subarray(from, to);
    const asked = new BigInt64Array(own.length);
    for (let n = 0; n < own.length; n++) asked[n] = times[own[n]];
    const { input, blobs } = taskFor(plan, asked, among);
    const found = await snapshot.compute(lookUpValues, input, { blobs });
    for (let n = 0; n < own.length; n++)
      for (let k = 0; k < stride; k++) values[own[n] * stride + k] = found[n * stride + k];
    from = to;
  }
  return values;
}

/** What starts the task of each page, in order. */
async function* pageTasks(
  snapshot: Snapshot,
  plan: RowPlan,
  batches: AsyncIterable<BigInt64Array> | Iterable<BigInt64Array>,
): AsyncGenerator<() => Promise<Uint8Array>> {
  const { layout, encoding } = plan;
  const [size, stride] = [
    timesFor(plan, encoding.isBinary ? BINARY_PAGE_VALUES : TEXT_PAGE_VALUES),
    layout.width * layout.rowsPerTime,
  ];
  for await (const batch of batches) {
    const pages = Array.from({ length: Math.ceil(batch.length / size) }, (_, k) => {
      const times = batch.subarray(k * size, (k + 1) * size);
      const span = columnSpan(times);
      return { times, among: plan.cells.filter((cell) => overlaps(cell, span)) };
    });
    const all = pages.some(({ among }) => among.length > MOST_CELLS) && (await scatteredValues(snapshot, plan, batch));
    for (const [k, { times, among }] of pages.entries()) {
      if (all) {
        const values = all.subarray(k * size * stride, (k + 1) * size * stride);
        yield () => snapshot.compute(writeRows, { layout, encoding, times, values });
      } else {
        const { input, blobs } = taskFor(plan, times, among);
        yield () => snapshot.compute(lookUpRows, { ...input, encoding }, { blobs });
      }
    }
  }
}

/** The rows at these times, in their order. Binary parts are only lent. */
export async function* rowStream(
  snapshot: Snapshot,
  plan: RowPlan,
  batches: AsyncIterable<BigInt64Array> | Iterable<BigInt64Array>,
): AsyncGenerator<Uint8Array> {
  if (isPlainAttitude(plan)) {
    yield* attitudeRecords(plan, batches);
    return;
  }
  const running: Promise<Uint8Array>[] = [];
  for await (const start of pageTasks(snapshot, plan, batches)) {
    const page = start();
    // A failure is thrown in its turn, or never if the client has gone by then.
    page.catch(() => undefined);
    running.push(page);
    if (running.length === PAGES_AHEAD) yield* running.splice(0, 1);
  }
  yield* running;
}
