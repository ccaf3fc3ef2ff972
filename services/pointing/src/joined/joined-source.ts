// The joined attitude as a request asks for it.
import { formatSpan } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import type { Call, Snapshot } from '@alidade/platform';
import type { Source } from '../lookup/source.ts';
import { joinAttitude, noProducts, wholeSpan } from './join.ts';
import type { Selection } from './join.ts';

/** An end that is not given is that of the products. */
export async function joinedSpan(
  snapshot: Snapshot,
  selection: Selection,
  query: { start?: string; stop?: string },
): Promise<Span> {
  const [from, to] = [snapshot.time(query.start, 'start'), snapshot.time(query.stop, 'stop')];
  const start = from ?? (await wholeSpan(snapshot, selection)).start;
  const stop = to ?? (await wholeSpan(snapshot, selection)).stop;
  if (start <= stop) return { start, stop };
  if (from !== undefined && to !== undefined) throw errorInField('stop', 'it is before start');
  throw noProducts(selection, from === undefined ? ` before ${snapshot.utc(stop)}` : ` after ${snapshot.utc(start)}`);
}

/** The answer's `Link` leads to the list of its products, so that a file of any format can be traced. */
export async function joinedSource(
  snapshot: Snapshot,
  selection: Selection,
  span: Span,
  reply: Call<unknown>['reply'],
): Promise<Source> {
  const { pieces } = await joinAttitude(snapshot, selection, span);
  if (pieces.length === 0) throw noProducts(selection, ` from ${formatSpan(span, snapshot.leapSeconds)}`);
  const { spacecraft, grade } = selection;
  const query = new URLSearchParams({
    ...{ start: snapshot.utc(span.start), stop: snapshot.utc(span.stop), asOf: `${snapshot.asOf}` },
    ...(grade && { grade }),
  });
  const path = `/v1/spacecraft/${encodeURIComponent(spacecraft)}/attitude/sources?${query.toString()}`;
  reply.header('link', `<${path}>; rel="describedby"`);
  return { spacecraft, span, pieces, isJoined: true };
}
