// Which rows a table has: the `start`, `stop` and `step` that every download shares.
import { contains, formatSpan, intersection, nanoseconds } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { errorInField, LIMITS } from '@alidade/errors';
import type { Thinning } from '@alidade/formats';
import type { Snapshot } from '../snapshot.ts';

/** How many rows one task writes. */
export const PAGE_ROWS = 10_000;

export interface RowRequest extends Span {
  /** In nanoseconds. Without it, rows fall at the product's own samples. */
  readonly step?: bigint;
  /** Into how many parts the span is cut to thin the rows. */
  readonly buckets?: number;
}

/** Reads a time from a query, and refuses one outside the product's span. */
export function timeInSpan(
  text: string | undefined,
  field: string,
  span: Span,
  snapshot: Snapshot,
): Instant | undefined {
  const time = snapshot.time(text, field);
  if (time === undefined || contains(span, time)) return time;
  throw errorInField(
    field,
    `${snapshot.utc(time)} is outside the span, ${formatSpan(span, snapshot.leapSeconds)}`,
    'outside-span',
  );
}

/** By default the whole. */
export function partOfSpan(query: { start?: string; stop?: string }, span: Span, snapshot: Snapshot): Span {
  const [start, stop] = (['start', 'stop'] as const).map(
    (field) => timeInSpan(query[field], field, span, snapshot) ?? span[field],
  );
  return { start, stop };
}

/** A request for one instant gets a row at that instant. */
export function resolveRows(
  query: { start?: string; stop?: string; step?: number; buckets?: number; format?: string },
  span: Span,
  snapshot: Snapshot,
): RowRequest {
  const { start, stop } = partOfSpan(query, span, snapshot);
  if (stop < start) throw errorInField('stop', 'it is before start');
  const { buckets, format = 'csv' } = query;
  if (buckets && query.step !== undefined) throw errorInField('buckets', 'give either it or step');
  if (buckets && format !== 'csv' && format !== 'parquet')
    throw errorInField('buckets', 'it holds only for CSV and Parquet');
  if (buckets) return { start, stop, buckets };
  const step = query.step === undefined ? (start === stop ? 1n : undefined) : nanoseconds(query.step);
  if (step && (stop - start) / step >= LIMITS.downloadRows) {
    throw errorInField(
      'step',
      `this asks for ${(stop - start) / step + 1n} rows, and one request gives at most ${LIMITS.downloadRows}`,
      'too-large',
    );
  }
  return { start, stop, step };
}

export const thinningOf = ({ start, stop, buckets }: RowRequest): Thinning | undefined =>
  buckets === undefined ? undefined : { start, stop, buckets };

/** The first of the times `start + k × step` that lie in a span, and how many do. */
export function gridIn(request: Span, step: bigint, span: Span): { first: Instant; count: number } {
  const { start, stop } = intersection(request, span);
  const first = request.start + ((start - request.start + step - 1n) / step) * step;
  return { first, count: first > stop ? 0 : Number((stop - first) / step) + 1 };
}

/** Those times, a page at a time. */
export function* gridPages(request: Span, step: bigint, span: Span = request): Generator<BigInt64Array> {
  const { first, count } = gridIn(request, step, span);
  for (let done = 0; done < count; done += PAGE_ROWS) {
    yield new BigInt64Array(Math.min(PAGE_ROWS, count - done)).map((_, k) => first + BigInt(done + k) * step);
  }
}

export function* pagesOf(times: BigInt64Array): Generator<BigInt64Array> {
  for (let done = 0; done < times.length; done += PAGE_ROWS) yield times.slice(done, done + PAGE_ROWS);
}
