import { div } from '../dom.ts';
import type { Child } from '../dom.ts';
import { duration, relative, secondsOf } from '../format.ts';
import { later, live } from '../loading.ts';
import type { Page } from '../page.ts';
import { valueTree } from '../value-tree.ts';
import { card, facts, linkButton, muted, problem, table, time } from '../widgets.ts';
import { activeJobs, asOfForm, dataAges, nextBurn, orbitAge, PASS_DAYS, passFinder } from './status.ts';
import type { Pass } from './status.ts';

const passTable = (passes: readonly Pass[] | undefined, at: string): Child =>
  table(
    passes ?? [],
    {
      Station: ({ station }) => station,
      'Rise (UTC)': ({ rises, start }) => (rises ? time(start) : muted('in view')),
      'Set (UTC)': ({ sets, stop }) => (sets ? time(stop) : muted('later')),
      Length: ({ rises, sets, start, stop }) => rises && sets && duration(secondsOf(stop) - secondsOf(start)),
      Begins: ({ start }) => start > at && relative(start, at),
    },
    passes ? `No station sees it in the next ${PASS_DAYS} days.` : 'No current orbit reaches this time.',
  );

export const overviewPage: Page = async (context) => {
  const { api, id: sc, query, signal } = context;
  const passesOf = passFinder(api);
  const draw = async (): Promise<Child> => {
    const status = await api.get('/v1/spacecraft/{sc}/status', { sc, at: query.at });
    const passes = await passesOf(status).then((found) => passTable(found, status.at), problem);
    return [
      card(
        'Status',
        status.description && div('description', status.description),
        facts({
          'Current orbit': orbitAge(status),
          'Next burn (UTC)': nextBurn(status),
          'Newest data': dataAges(status),
          Jobs: activeJobs(status),
        }),
      ),
      card('Passes', passes),
    ];
  };
  return {
    title: 'Overview',
    within: [sc, 'overview'],
    actions: [
      asOfForm(context),
      linkButton(['upload'], 'Upload a file', { spacecraft: sc }),
      linkButton(['submit'], 'Submit a job', { spacecraft: sc }),
    ],
    body: [
      await live(signal, draw),
      card(
        'Configuration',
        later(async () => valueTree(await api.get('/v1/spacecraft/{sc}', { sc }))),
      ),
    ],
  };
};
