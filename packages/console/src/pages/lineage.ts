// What a product was made from, what was made from it, and whether it still stands.
import type { Answer } from '@alidade/api/client';
import { div, fill, h, span } from '../dom.ts';
import type { Child } from '../dom.ts';
import { sentence, words } from '../format.ts';
import { later, pagedTable } from '../loading.ts';
import type { Context } from '../page.ts';
import { badge, card, facts, idLink, link, muted, notice, prose } from '../widgets.ts';
import { shortId, table, time, timeSpan } from '../widgets.ts';
import type { Columns } from '../widgets.ts';
import { remakeButton } from './remake.ts';

type Lineage = Answer<'get', '/v1/products/{id}/lineage'>;
type ProductLink = Lineage['product'];

/** By kind, where it is not the kind's plural. */
const SECTIONS: Readonly<Record<string, string | undefined>> = { pointing: 'pointing', study: 'studies' };

const sectionOf = (kind: string): string => SECTIONS[kind] ?? `${kind}s`;
const productLink = ({ id, kind }: ProductLink): HTMLElement =>
  link([sectionOf(kind), id], span('whole', `${words(kind)} `, shortId(id)));

export const PRODUCT_LINKS: Columns<ProductLink> = {
  Product: productLink,
  'Span (UTC)': timeSpan,
  'Made by': ({ job }) => (job ? link(['jobs', job.id], job.type) : muted('an upload')),
  'Made (UTC)': ({ createdAt }) => time(createdAt),
};

export const staleReasons = (stale: Lineage['stale']): Child =>
  stale.map(({ detail }) => div('', prose(sentence(detail))));

export const usedBy = (load: (cursor?: string) => Promise<Pick<Lineage, 'usedBy'>>): HTMLElement =>
  pagedTable(async (cursor) => (await load(cursor)).usedBy, PRODUCT_LINKS, 'Nothing has been made from it.');

function standingOf(context: Context, { product, stale, versions }: Lineage): Child {
  const newest = versions.at(-1) ?? product.id;
  const isReplaced = newest !== product.id;
  if (!isReplaced && stale.length === 0) return undefined;
  return notice(
    'warning',
    stale.length > 0 && [h('strong', {}, 'Stale: its job would now give other numbers.'), staleReasons(stale)],
    isReplaced
      ? div('', 'It has been replaced. ', link([sectionOf(product.kind), newest], 'Open its newest version'))
      : remakeButton(context, 'Remake', product.spacecraft, [product.id]),
  );
}

function details({ api }: Context, lineage: Lineage): Child {
  const { product, stale, versions, madeFrom, madeWith } = lineage;
  const { id, kind, job } = product;
  const part = (title: string, ...body: Child[]): HTMLElement =>
    h('section', { 'aria-label': title }, h('h3', {}, title), body);
  const { products, configuration } = madeFrom;
  // An uploaded orbit or attitude is both.
  const uploads = madeFrom.uploads.filter(
    (upload) => upload.withdrawn || !products.some((each) => each.id === upload.id),
  );
  return [
    facts({
      State: job ? badge(stale.length > 0 ? 'stale' : 'fresh') : ['uploaded as ', idLink('uploads', id)],
      'Versions, oldest first':
        versions.length > 1 &&
        versions.map((each) => [each === id ? shortId(each) : idLink(sectionOf(kind), each), ' ']),
      'Made with it': madeWith.length > 0 && madeWith.map((each) => div('', productLink(each))),
      Configuration:
        configuration.length > 0 &&
        configuration.map((each) => div('', `${words(each.kind)} ${each.name}, version ${each.version}`)),
    }),
    products.length + uploads.length > 0 &&
      part(
        'Made from',
        products.length > 0 && table(products, PRODUCT_LINKS),
        uploads.length > 0 &&
          div(
            'long',
            table(uploads, {
              Upload: (upload) => [
                link(['uploads', upload.id], [`${words(upload.kind)} `, shortId(upload.id)]),
                upload.withdrawn && [' ', badge('withdrawn')],
              ],
              'Sent (UTC)': ({ createdAt }) => time(createdAt),
            }),
          ),
      ),
    part(
      'Used by',
      usedBy(async (cursor) => (cursor ? api.get('/v1/products/{id}/lineage', { id, cursor }) : lineage)),
    ),
  ];
}

/** `standing` is for the top of the page. It is empty if all is well, and not if that cannot be told. */
export function lineageOf(context: Context, id: string): { standing: HTMLElement; card: HTMLElement } {
  const standing = div('');
  const load = async (): Promise<Child> => {
    const lineage = await context.api.get('/v1/products/{id}/lineage', { id }).catch((error: unknown) => {
      fill(standing, notice('warning', 'Whether it is stale is not known: see Lineage, below.'));
      throw error;
    });
    fill(standing, standingOf(context, lineage));
    return details(context, lineage);
  };
  return { standing, card: card('Lineage', later(load)) };
}
