import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { finished } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { hull } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorAtIndex } from '@alidade/errors';
import type { ErrorCode } from '@alidade/errors';
import { columnSpan } from '@alidade/formats';
import { Spool } from '@alidade/platform';
import type { Call, Snapshot } from '@alidade/platform';
import { firstUncovered } from '../analysis/instrument-frames.ts';
import type { RowTimes } from './lookup-download.ts';
import { postedInstants } from './posted-body.ts';
import type { Body, PostedOptions } from './posted-body.ts';
import { batchTimes } from './row-stream.ts';
import type { RowPlan } from './row-plan.ts';
import { spanOfEach } from './time-index.ts';

const CHECKED_AT_ONCE = 100_000;

/**
 * The times in the body of a request. All are read before the first row is sent, so that a bad one is refused and a
 * client need not read while it writes. They wait on disk until the answer ends.
 */
export class PostedTimes implements RowTimes {
  private constructor(
    private readonly snapshot: Snapshot,
    private readonly file: FileHandle,
    private readonly length: number,
    readonly span: Span,
    readonly identity: string,
  ) {}

  static async receive(
    snapshot: Snapshot,
    spacecraft: string,
    { query, reply, ...body }: Body & Pick<Call<unknown>, 'reply'> & { readonly query: PostedOptions },
  ): Promise<PostedTimes> {
    // The request's own spool takes the text from which the times may come.
    const staged = new Spool();
    const file = await staged.file();
    finished(reply.raw, () => void staged.close().catch(() => undefined));
    const hash = createHash('sha256');
    let [length, coarsestS, span]: [number, number, Span?] = [0, 0];
    for await (const { times, resolutionS = 0 } of postedInstants(snapshot, spacecraft, body, query)) {
      if (times.length === 0) continue;
      const bytes = new Uint8Array(times.buffer, times.byteOffset, times.byteLength);
      // The hashing waits for the write to begin, and goes on beside it.
      await Promise.all([staged.append([bytes]), setImmediate().then(() => hash.update(bytes))]);
      const own = columnSpan(times);
      [length, coarsestS, span] = [length + times.length, Math.max(coarsestS, resolutionS), hull(span ?? own, own)];
    }
    if (!span) throw new AlidadeError('invalid-input', 'the body holds no times');
    if (coarsestS > 0) reply.header('alidade-time-resolution-s', coarsestS.toPrecision(3));
    return new PostedTimes(snapshot, file, length, span, hash.digest('hex'));
  }

  count = (): Promise<number> => Promise.resolve(this.length);

  batches = (plan: RowPlan): AsyncGenerator<BigInt64Array> => this.read(batchTimes(plan));

  async requireWithin(
    spans: readonly Span[],
    code: ErrorCode,
    fault: (utc: string) => string,
    field?: string,
  ): Promise<void> {
    if (firstUncovered(spans, this.span) === undefined) return;
    let first = 0;
    for await (const times of this.read(CHECKED_AT_ONCE)) {
      const bad = spanOfEach(times, spans).indexOf(-1);
      if (bad >= 0)
        throw errorAtIndex(first + bad, `${field ? `${field}: ` : ''}${fault(this.snapshot.utc(times[bad]))}`, code);
      first += times.length;
    }
  }

  private async *read(atOnce: number): AsyncGenerator<BigInt64Array> {
    for (let done = 0; done < this.length; done += atOnce) {
      const times = new BigInt64Array(Math.min(atOnce, this.length - done));
      const bytes = new Uint8Array(times.buffer);
      const { bytesRead } = await this.file.read(bytes, 0, bytes.length, done * times.BYTES_PER_ELEMENT);
      if (bytesRead < bytes.length) throw new Error('the staged times are cut short');
      yield times;
    }
  }
}
