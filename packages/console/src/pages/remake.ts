// Making new versions of stale products. The question shows what the server would do.
import type { Answer } from '@alidade/api/client';
import { ask } from '../actions.ts';
import { h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { later } from '../loading.ts';
import { href } from '../page.ts';
import type { Context } from '../page.ts';
import { button, shortId, table, warnings } from '../widgets.ts';

type Remake = Answer<'post', '/v1/spacecraft/{sc}/remake'>;

const preview = ({ jobs, skipped }: Remake): Child => [
  table(
    jobs,
    { Job: ({ type }, i) => `${i + 1}. ${type}`, Replaces: ({ replaces }) => shortId(replaces) },
    'There is nothing to remake.',
  ),
  warnings(skipped.map(({ product, reason }) => `the product ${product} is left as it is: ${reason}`)),
  jobs.some(({ type }) => type === 'orbit.accept') && h('p', {}, 'This changes the current orbit.'),
];

/** Without `products`, all that are stale. */
export function remakeButton({ api, go }: Context, text: string, sc: string, products?: string[]): HTMLElement {
  const remake = (dryRun: boolean): Promise<Remake> =>
    api.post('/v1/spacecraft/{sc}/remake', { sc }, { products, dryRun });
  const act = async (): Promise<void> => {
    const { jobs, skipped } = await remake(false);
    const id = jobs.at(0)?.id;
    if (!id) throw new Error(`nothing was submitted: ${skipped.at(0)?.reason ?? 'no product is stale'}`);
    const { chain } = await api.get('/v1/jobs/{id}', { id });
    go(chain ? href(['jobs'], { chain }) : href(['jobs', id]));
  };
  return button(text, () =>
    ask({ title: 'Make new versions?', body: later(async () => preview(await remake(true))), verb: 'Remake', act }),
  );
}
