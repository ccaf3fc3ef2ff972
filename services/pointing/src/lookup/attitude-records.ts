// Attitude as NumPy records, made on the event loop a few milliseconds at a time: carrying such rows back from a
// computing process would cost it more than making them does.
import { setImmediate as turnOfLoop } from 'node:timers/promises';
import type { AttitudeSamples } from '@alidade/attitude';
import { halvesOf } from '@alidade/formats';
import { unpackSamples } from '@alidade/inputs';
import type { Blob } from '@alidade/platform';
import { whole } from '@alidade/store';
import { AttitudeReader, setNoAttitude, SLICE_ROWS } from './attitude-values.ts';
import { putRecords, recordBytes } from './encode.ts';
import type { RowPlan } from './row-plan.ts';
import { groupRows, spanOfEach } from './time-index.ts';

const MB = 1 << 20;
const [KEPT_BYTES, BATCH_BYTES, MOST_BATCH_TIMES] = [64 * MB, 24 * MB, 500_000];
const IN_ORDER = new Uint32Array(SLICE_ROWS).map((_, n) => n);
const ROWS_IN_A_TURN = 32_768;

/** Chunks never change. The one that was used last comes last. */
const kept = new Map<string, AttitudeSamples>();
let keptBytes = 0;

const sizeOf = ({ times, quaternions, covariances, flags, links }: AttitudeSamples): number =>
  [times, quaternions, covariances, flags, links].reduce((sum, { byteLength }) => sum + byteLength, 0);

/** Copied, so that the chunk's other tables are not kept with them. */
function samplesIn(blob: Uint8Array): AttitudeSamples {
  const { times, quaternions, covariances, flags, links } = unpackSamples(blob);
  return {
    times: times.slice(),
    quaternions: quaternions.slice(),
    covariances: covariances.slice(),
    flags: flags.slice(),
    links: Uint8Array.from(links),
  };
}

async function chunkOf(blob: Blob): Promise<AttitudeSamples> {
  const samples = kept.get(blob.id) ?? samplesIn(await whole(await blob.load()));
  if (!kept.delete(blob.id)) keptBytes += sizeOf(samples);
  kept.set(blob.id, samples);
  for (const [id, oldest] of kept) {
    if (keptBytes <= KEPT_BYTES) break;
    kept.delete(id);
    keptBytes -= sizeOf(oldest);
  }
  return samples;
}

export const isPlainAttitude = ({ subject, encoding, orbit, layout }: RowPlan): boolean =>
  subject.table === 'attitude' && encoding.isBinary && !orbit && layout.columns.every(({ kind }) => kind !== 'utc');

export const recordBatchTimes = ({ layout }: RowPlan): number =>
  Math.min(MOST_BATCH_TIMES, Math.ceil(BATCH_BYTES / recordBytes(layout)));

function gather(from: Int32Array, rows: Uint32Array, to: Int32Array): void {
  for (let n = 0; n < rows.length; n++) {
    to[2 * n] = from[2 * rows[n]];
    to[2 * n + 1] = from[2 * rows[n] + 1];
  }
}

/** The times are taken chunk by chunk, and each record is written at the place of its time. */
async function fillRecords(bytes: Uint8Array, plan: RowPlan, times: BigInt64Array): Promise<void> {
  const { cells, layout, encoding } = plan;
  const slice = { layout, times: new BigInt64Array(SLICE_ROWS), values: new Float64Array(SLICE_ROWS * layout.width) };
  const [all, own] = [halvesOf(times), halvesOf(slice.times)];
  const hasSigmas = layout.columns.some(({ kind }) => kind === 'sigma');
  const { rows, starts } = groupRows(spanOfEach(times, cells), cells.length);
  let rested = 0;
  for (const [group, cell] of [undefined, ...cells].entries()) {
    if (starts[group] === starts[group + 1]) continue;
    const blob = plan.blobs.get(cell?.blobIds.at(-1) ?? '');
    const samples = blob ? await chunkOf(blob) : cell?.seam;
    const reader = samples && new AttitudeReader(samples, cell?.sign ?? 1, hasSigmas);
    for (let n = 0; n < SLICE_ROWS; n++) slice.values[(n + 1) * layout.width - 1] = cell?.piece ?? -1;
    for (let from = starts[group]; from < starts[group + 1]; from += SLICE_ROWS) {
      const places = rows.subarray(from, Math.min(from + SLICE_ROWS, starts[group + 1]));
      gather(all, places, own);
      if (reader) reader.set(own, IN_ORDER.subarray(0, places.length), slice.values, layout.width);
      else for (let n = 0; n < places.length; n++) setNoAttitude(slice.values, n * layout.width);
      putRecords(bytes, places, slice, encoding);
      if (from - rested < ROWS_IN_A_TURN) continue;
      rested = from;
      await turnOfLoop();
    }
  }
}

/** Each part lasts until the next is asked for: a new buffer for each would have the collector take a third of the time. */
export async function* attitudeRecords(
  plan: RowPlan,
  batches: AsyncIterable<BigInt64Array> | Iterable<BigInt64Array>,
): AsyncGenerator<Uint8Array> {
  let bytes = Buffer.alloc(0);
  for await (const times of batches) {
    const length = times.length * recordBytes(plan.layout);
    if (length > bytes.length) bytes = Buffer.alloc(length);
    await fillRecords(bytes, plan, times);
    yield bytes.subarray(0, length);
  }
}
