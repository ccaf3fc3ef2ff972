import type { SpacecraftStatus } from '@alidade/api';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { duration, relative, secondsOf } from '../format.ts';
import { later, live } from '../loading.ts';
import type { Page } from '../page.ts';
import { valueTree } from '../value-tree.ts';
import { card, facts, linkButton, muted, table, time } from '../widgets.ts';
import { activeAlerts } from './alerts.ts';
import { countFrom } from './count-from.ts';
import { holdButton, holdNotice, ruleTable } from './rules.ts';
import { activeJobs, dataAges, dataGaps, nextBurn, orbitAge, PASS_DAYS, passFinder } from './status.ts';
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
  const { api, id: sc, signal } = context;
  const { at, form, subtitle } = countFrom(context);
  const passesOf = passFinder(api);
  const statusNow = (): Promise<SpacecraftStatus> => api.get('/v1/spacecraft/{sc}/status', { sc, at });
  const passes = async (): Promise<Child> => {
    const status = await statusNow();
    return passTable(await passesOf(status), status.at);
  };
  const draw = async (): Promise<Child> => {
    const [status, automation] = await Promise.all([statusNow(), api.get('/v1/spacecraft/{sc}/automation', { sc })]);
    return [
      holdNotice(status.hold),
      card(
        'Status',
        status.description && div('description', status.description),
        facts({
          'Current orbit': orbitAge(status),
          'Next burn (UTC)': nextBurn(status),
          'Newest data': dataAges(status),
          'Data gaps (UTC)': dataGaps(status),
          Jobs: activeJobs(status),
        }),
      ),
      card('Rules', ruleTable(status.hasRules, automation), div('row products', holdButton(context, status))),
    ];
  };
  return {
    title: 'Overview',
    subtitle,
    within: [sc, 'overview'],
    actions: [
      form,
      linkButton(['upload'], 'Upload a file', { spacecraft: sc }),
      linkButton(['submit'], 'Submit a job', { spacecraft: sc }),
    ],
    body: [
      await live(signal, draw),
      card('Active alerts', activeAlerts(context, sc)),
      card(
        'Passes',
        later(() => live(signal, passes, 30)),
      ),
      card(
        'Configuration',
        h(
          'details',
          {},
          h('summary', {}, 'The newest version'),
          later(async () => valueTree(await api.get('/v1/spacecraft/{sc}', { sc }))),
        ),
      ),
    ],
  };
};
