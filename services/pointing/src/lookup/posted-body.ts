// From the body of a request to instants, a block at a time.
import { AlidadeError, errorAtByte, errorInField, LIMITS } from '@alidade/errors';
import { isNpy, NPY_TIME_BYTES, npyTimes, readNpyTimes, UNSTATED } from '@alidade/formats';
import type { ListedTimes, TimeListOptions } from '@alidade/formats';
import { storedPairs } from '@alidade/inputs';
import type { Call, Snapshot } from '@alidade/platform';
import { parseTextTimes, timesOfReadings } from './posted-tasks.ts';

export type Body = Pick<Call<unknown>, 'chunks' | 'spool'>;
export type PostedOptions = TimeListOptions & { readonly partition?: number };

const MB = 1 << 20;
const BLOCK_BYTES = MB;

/** Each but the last has at least `BLOCK_BYTES`, and whole values of an array. */
async function* blocksOf(chunks: Body['chunks']): AsyncGenerator<Buffer> {
  let [held, size]: [Buffer[], number] = [[], 0];
  for await (const chunk of chunks(LIMITS.timesBytes)) {
    held.push(chunk);
    if ((size += chunk.length) < BLOCK_BYTES) continue;
    const all = Buffer.concat(held);
    size %= NPY_TIME_BYTES;
    held = [all.subarray(all.length - size)];
    yield all.subarray(0, all.length - size);
  }
  if (size > 0) yield Buffer.concat(held);
}

async function* npyLists(
  snapshot: Snapshot,
  head: Buffer,
  rest: AsyncIterator<Buffer>,
  options: TimeListOptions,
): AsyncGenerator<ListedTimes> {
  const array = npyTimes(head, options);
  const { count, offset } = array;
  if (count > LIMITS.downloadRows)
    throw new AlidadeError(
      'too-large',
      `these are ${count} times, and one request takes at most ${LIMITS.downloadRows}`,
    );
  const wrongSize = (values: number): AlidadeError =>
    errorAtByte(
      offset + NPY_TIME_BYTES * Math.min(count, Math.floor(values)),
      `the array's header says that it has ${count} values, but ${values < count ? 'it is cut short' : 'more follows'}`,
    );
  let first = 0;
  for (let block: Buffer | undefined = head.subarray(offset); block; block = await nextOf(rest)) {
    const end = first + block.length / NPY_TIME_BYTES;
    if (end > count || !Number.isInteger(end)) throw wrongSize(end);
    yield readNpyTimes(block, first, array, snapshot.leapSeconds);
    first = end;
  }
  if (first < count) throw wrongSize(first);
}

const nextOf = async (blocks: AsyncIterator<Buffer>): Promise<Buffer | undefined> =>
  (await blocks.next()).value as Buffer | undefined;

async function* textBlocks(head: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield head;
  let size = head.length;
  for await (const block of rest) {
    if ((size += block.length) > LIMITS.textTimesBytes)
      throw new AlidadeError('too-large', `times in text may take ${LIMITS.textTimesBytes / MB} MB: send a .npy file`);
    yield block;
  }
}

async function* listsIn(
  snapshot: Snapshot,
  { chunks, spool }: Body,
  options: TimeListOptions,
): AsyncGenerator<ListedTimes> {
  const blocks = blocksOf(chunks);
  const head = await nextOf(blocks);
  if (!head) return;
  if (isNpy(head)) yield* npyLists(snapshot, head, blocks, options);
  else yield await snapshot.compute(parseTextTimes, { bytes: await spool.keep(textBlocks(head, blocks)), options });
}

export async function* postedInstants(
  snapshot: Snapshot,
  spacecraft: string,
  body: Body,
  { partition, ...options }: PostedOptions,
): AsyncGenerator<Omit<ListedTimes, 'areReadings'>> {
  let first = 0;
  for await (const list of listsIn(snapshot, body, options)) {
    if (list.areReadings) {
      const { correlation } = await storedPairs(snapshot, spacecraft);
      const input = { readings: list.times, first, partition: partition ?? UNSTATED, correlation };
      yield { ...list, times: await snapshot.compute(timesOfReadings, input) };
    } else if (partition === undefined) yield list;
    else throw errorInField('partition', 'it holds only for the on-board clock');
    first += list.times.length;
  }
}
