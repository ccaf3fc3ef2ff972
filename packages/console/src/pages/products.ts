// What the pages of all products share.
import type { Provenance } from '@alidade/api';
import type { Child } from '../dom.ts';
import type { Context, View } from '../page.ts';
import { badge, idLink, linkButton, time, timeSpan, warnings } from '../widgets.ts';
import type { Columns } from '../widgets.ts';
import { lineageOf } from './lineage.ts';

interface Product {
  readonly id: string;
  readonly spacecraft: string;
  readonly start: string;
  readonly stop: string;
  readonly createdAt: string;
  readonly withdrawn: boolean;
  readonly provenance: Provenance;
  readonly warnings: readonly string[];
}

export const productColumns = <Item extends Product>(section: string, own: Columns<Item>): Columns<Item> => ({
  Id: ({ id, withdrawn }) => [idLink(section, id), ' ', withdrawn && badge('withdrawn')],
  'Span (UTC)': timeSpan,
  ...own,
  'Made (UTC)': ({ createdAt }) => time(createdAt),
  By: ({ provenance }) => provenance.createdBy,
});

export function productView(
  context: Context,
  product: Product,
  { noun, tab, actions, body }: { noun: string; tab: string; actions?: Child; body: Child },
): View {
  const { job, createdBy } = product.provenance;
  const lineage = lineageOf(context, product.id);
  return {
    title: `${noun} ${product.id.slice(0, 8)}`,
    subtitle: [
      [timeSpan(product), ' UTC · ', job ? ['from ', job.type, ' ', idLink('jobs', job.id)] : 'uploaded'],
      [` by ${createdBy}, `, time(product.createdAt), ' ', product.withdrawn && badge('withdrawn')],
    ],
    within: [product.spacecraft, tab],
    actions,
    body: [lineage.standing, warnings(product.warnings), body, lineage.card],
  };
}

/** Opens the form of a job, with these fields in the place of its example's. */
export const jobButton = (text: string, spacecraft: string, type: string, fields?: object): HTMLElement =>
  linkButton(['submit'], text, { spacecraft, type, with: fields && JSON.stringify(fields) });
