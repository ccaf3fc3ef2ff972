import { routes } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { formatSpan } from '@alidade/astro';
import { refuseFields, resolveRows } from '@alidade/platform';
import type { Call, Download, Router } from '@alidade/platform';
import { requireSpacecraft } from '../joined/join.ts';
import { joinedSource, joinedSpan } from '../joined/joined-source.ts';
import { isKernelFormat, kernelDownload } from '../kernels/kernel-download.ts';
import type { Subject } from './columns.ts';
import { lookupDownload } from './lookup-download.ts';
import { PostedTimes } from './posted-times.ts';
import { productSource } from './source.ts';
import { spannedTimes } from './spanned-times.ts';

type Table = Subject['table'];
type Routes = typeof routes;

const ofProduct =
  (table: Table) =>
  async ({ params, query, snapshot: open }: Call<Routes['getBeams' | 'getInstrumentPointing']>): Promise<Download> => {
    const snapshot = await open(query.asOf);
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const request = resolveRows(query, product, snapshot);
    const asked = { table, ...params, ...query };
    return lookupDownload(snapshot, productSource(product, request), spannedTimes(snapshot, request), asked);
  };

const ofSpacecraft =
  (table: Table) =>
  async (call: Call<Routes['getJoinedAttitude' | 'getJoinedBeams' | 'getJoinedInstrument']>): Promise<Download> => {
    const { params, query, reply } = call;
    const snapshot = await call.snapshot(query.asOf);
    const selection = { spacecraft: params.sc, grade: query.grade };
    const request = resolveRows({ step: query.step }, await joinedSpan(snapshot, selection, query), snapshot);
    const source = await joinedSource(snapshot, selection, request, reply);
    if (!isKernelFormat(query.format))
      return lookupDownload(snapshot, source, spannedTimes(snapshot, request), { table, ...params, ...query });
    refuseFields({ columns: query.columns, orbit: query.orbit }, 'tables');
    const pieces = source.pieces.filter(({ seam }) => !seam);
    const kernel = await kernelDownload(snapshot, { ...source, pieces }, query.format, query);
    return kernel.tagged(snapshot, [params, request, query.format, query.grade, snapshot.asOf]);
  };

const ofProductAtTimes =
  (table: Table) =>
  async (call: Call<Routes['attitudeAtTimes' | 'beamsAtTimes' | 'instrumentAtTimes']>): Promise<Download> => {
    const { params, query } = call;
    const snapshot = await call.snapshot(query.asOf);
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const times = await PostedTimes.receive(snapshot, product.spacecraft, call);
    await times.requireWithin(
      [product],
      'outside-span',
      (utc) => `${utc} is outside the span, ${formatSpan(product, snapshot.leapSeconds)}`,
    );
    return lookupDownload(snapshot, productSource(product, times.span), times, { table, ...params, ...query });
  };

const ofSpacecraftAtTimes =
  (table: Table) =>
  async (
    call: Call<Routes['joinedAttitudeAtTimes' | 'joinedBeamsAtTimes' | 'joinedInstrumentAtTimes']>,
  ): Promise<Download> => {
    const { params, query, reply } = call;
    const snapshot = await call.snapshot(query.asOf);
    await requireSpacecraft(snapshot, params.sc);
    const times = await PostedTimes.receive(snapshot, params.sc, call);
    const source = await joinedSource(snapshot, { spacecraft: params.sc, grade: query.grade }, times.span, reply);
    return lookupDownload(snapshot, source, times, { table, ...params, ...query });
  };

export function lookupRoutes(router: Router): void {
  router.on(routes.getBeams, ofProduct('beams'));
  router.on(routes.getInstrumentPointing, ofProduct('instrument'));
  router.on(routes.getJoinedAttitude, ofSpacecraft('attitude'));
  router.on(routes.getJoinedBeams, ofSpacecraft('beams'));
  router.on(routes.getJoinedInstrument, ofSpacecraft('instrument'));
  router.on(routes.attitudeAtTimes, ofProductAtTimes('attitude'));
  router.on(routes.beamsAtTimes, ofProductAtTimes('beams'));
  router.on(routes.instrumentAtTimes, ofProductAtTimes('instrument'));
  router.on(routes.joinedAttitudeAtTimes, ofSpacecraftAtTimes('attitude'));
  router.on(routes.joinedBeamsAtTimes, ofSpacecraftAtTimes('beams'));
  router.on(routes.joinedInstrumentAtTimes, ofSpacecraftAtTimes('instrument'));
}
