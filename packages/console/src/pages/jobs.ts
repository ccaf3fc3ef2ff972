import { hasEnded } from '@alidade/api/client';
import type { Answer, Params } from '@alidade/api/client';
import { asking } from '../actions.ts';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { duration, secondsOf } from '../format.ts';
import { live, livePages } from '../loading.ts';
import { loadCatalogue, spacecraftNames } from '../page.ts';
import type { Page } from '../page.ts';
import { valueTree } from '../value-tree.ts';
import { badge, below, card, facts, idLink, link, linkButton, notice, progress } from '../widgets.ts';
import { prose, time, warnings } from '../widgets.ts';
import { filter } from './filters.ts';

type Job = Answer<'get', '/v1/jobs/{id}'>;

/** The fields of a result that name something with a page. */
const PRODUCTS = {
  fit: ['fits', 'fit'],
  plan: ['plans', 'plan'],
  orbit: ['orbits', 'orbit'],
  comparison: ['comparisons', 'comparison'],
  product: ['pointing', 'pointing'],
  truth: ['pointing', 'true pointing'],
  slew: ['slews', 'slew'],
  study: ['studies', 'study'],
  launchWindow: ['launch-windows', 'launch window'],
  upload: ['uploads', 'upload'],
};

const stateOf = (job: Job): Child => [
  badge(job.state),
  job.state === 'running' && [' ', progress(job.progress)],
  job.waitingFor.length > 0 &&
    below(
      'waits for ',
      job.waitingFor.map((id) => [idLink('jobs', id), ' ']),
    ),
];

const took = ({ startedAt, endedAt }: Job): Child =>
  startedAt && endedAt && duration(secondsOf(endedAt) - secondsOf(startedAt));

const summary = (job: Job): HTMLElement =>
  facts({
    State: stateOf(job),
    Spacecraft: link(['spacecraft', job.spacecraft], job.spacecraft),
    'Submitted (UTC)': [time(job.createdAt), below(`by ${job.createdBy}`)],
    Took: took(job),
    Tries: job.attempts > 1 && job.attempts,
    Chain: job.chain && link(['jobs'], job.name ?? 'its jobs', { chain: job.chain }),
  });

export const jobPage: Page = async ({ api, id, signal, reload }) => {
  const job = await api.get('/v1/jobs/{id}', { id });
  const { warnings: texts, ...result } = (job.result ?? {}) as Record<string, unknown>;
  const named: Record<string, unknown> = { ...result, ...job.error };
  const watch = async (): Promise<Child> => {
    const now = await api.get('/v1/jobs/{id}', { id });
    if (hasEnded(now)) reload();
    return summary(now);
  };
  const products = Object.entries(PRODUCTS).flatMap(([field, [section, noun]]) => {
    const product = named[field];
    return typeof product === 'string' ? linkButton([section, product], `Open the ${noun}`) : [];
  });
  return {
    title: job.type,
    subtitle: h('code', {}, id),
    actions: [
      !hasEnded(job) &&
        asking('Cancel the job', {
          title: 'Cancel this job?',
          body: h('p', {}, 'It makes no product, and the jobs that wait for it do not run.'),
          verb: 'Cancel the job',
          act: () => api.post('/v1/jobs/{id}/cancel', { id }).then(reload),
        }),
      linkButton(['submit'], 'Edit and submit again', { job: id }),
    ],
    body: [
      job.error && notice('bad', h('strong', {}, `${job.error.title}: `), prose(job.error.detail)),
      warnings(texts as string[] | undefined),
      div(
        'card',
        hasEnded(job) ? summary(job) : await live(signal, watch, 1),
        products.length > 0 && div('row products', products),
      ),
      job.result !== null && card('Result', valueTree(result)),
      card('Input', valueTree(job.input)),
    ],
  };
};

export const jobList: Page = async (context) => {
  const { api, query, signal } = context;
  const [names, { jobs }] = await Promise.all([spacecraftNames(context), loadCatalogue()]);
  const list = livePages(
    signal,
    (cursor) => {
      const { spacecraft, state, type, chain } = query;
      return api.get('/v1/jobs', { spacecraft, state, type, chain, cursor, limit: 25 } as Params<'get', '/v1/jobs'>);
    },
    {
      Job: ({ id, type }) => link(['jobs', id], type),
      Spacecraft: ({ spacecraft }) => spacecraft,
      State: (job) => [stateOf(job), job.error && below(h('span', { class: 'clamped' }, job.error.detail))],
      'Submitted (UTC)': ({ createdAt }) => time(createdAt),
      By: ({ createdBy }) => createdBy,
      Took: took,
    },
    'No job matches.',
  );
  return {
    title: 'Jobs',
    subtitle: query.chain && `Of the chain ${query.chain}`,
    actions: linkButton(['submit'], 'Submit a job', { spacecraft: query.spacecraft }),
    body: div(
      'card',
      div(
        'row toolbar',
        filter(context, ['Spacecraft', 'spacecraft'], names, list.restart),
        filter(context, ['Type', 'type'], jobs.map(({ type }) => type).sort(), list.restart),
        filter(context, ['State', 'state'], ['queued', 'running', 'succeeded', 'failed', 'cancelled'], list.restart),
      ),
      list.element,
    ),
  };
};
