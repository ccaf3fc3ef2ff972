import type { Alert } from '@alidade/api';
import type { Params } from '@alidade/api/client';
import { asking } from '../actions.ts';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { sentence } from '../format.ts';
import { livePages } from '../loading.ts';
import { loadCatalogue, spacecraftNames } from '../page.ts';
import type { Context, Page } from '../page.ts';
import { badge, below, link, prose, time } from '../widgets.ts';
import type { Columns } from '../widgets.ts';
import { filter } from './filters.ts';
import { confirmButton, withdrawButton } from './uploads.ts';

/** The page of what an alert is about. */
const SUBJECTS: Partial<Record<Alert['kind'], readonly [section: string, noun: string]>> = {
  'quality-gate': ['orbits', 'solution'],
  'rule-failed': ['jobs', 'job'],
  'burn-overdue': ['plans', 'plan'],
  'burn-missed': ['plans', 'plan'],
  'orbit-expired': ['orbits', 'orbit'],
  'unconfirmed-upload': ['uploads', 'upload'],
};

function message({ kind, message: text, subject, acknowledgedBy, acknowledgedAt, note, resolvedAt }: Alert): Child {
  const page = SUBJECTS[kind];
  return [
    [prose(sentence(text)), '. ', page && subject && link([page[0], subject], `Open the ${page[1]}`)],
    acknowledgedBy && below(`Acknowledged by ${acknowledgedBy}, `, time(acknowledgedAt), ' UTC', note && `: ${note}`),
    resolvedAt && below('Resolved ', time(resolvedAt), ' UTC'),
  ];
}

function actions(context: Context, { id, kind, state, subject, spacecraft, message: text }: Alert): Child {
  const { api, reload } = context;
  const upload = kind === 'unconfirmed-upload' && state !== 'resolved' && subject;
  return div(
    'row',
    upload && [confirmButton(context, upload, spacecraft), withdrawButton(context, upload)],
    state === 'open' &&
      asking('Acknowledge', {
        title: 'Acknowledge this alert?',
        body: [
          h('p', {}, `${spacecraft}: `, prose(text), '.'),
          h('p', {}, 'It stays active until its cause has gone.'),
        ],
        note: 'Note',
        verb: 'Acknowledge',
        act: (note) => api.post('/v1/alerts/{id}/acknowledge', { id }, { note }).then(reload),
      }),
  );
}

const columns = (context: Context): Columns<Alert> => ({
  Alert: ({ kind, severity, state }) => [
    badge(state === 'open' ? severity : state, kind),
    below(state === 'open' ? severity : `${severity}, ${state}`),
  ],
  Spacecraft: ({ spacecraft }) => link(['spacecraft', spacecraft], spacecraft),
  Message: message,
  'Raised (UTC)': ({ raisedAt }) => time(raisedAt),
  '': (alert) => actions(context, alert),
});

/** Of one spacecraft, or of all. */
export const activeAlerts = (context: Context, spacecraft?: string): HTMLElement =>
  livePages(
    context.signal,
    (cursor) => context.api.get('/v1/alerts', { spacecraft, state: 'active', cursor, limit: 20 }),
    columns(context),
    'None. Only a spacecraft with rules is watched.',
  ).element;

export const alertList: Page = async (context) => {
  const { api, query, signal } = context;
  const [names, { alertKinds }] = await Promise.all([spacecraftNames(context), loadCatalogue()]);
  const list = livePages(
    signal,
    (cursor) => {
      const { spacecraft, kind, state = 'active' } = query;
      return api.get('/v1/alerts', { spacecraft, kind, state, cursor } as Params<'get', '/v1/alerts'>);
    },
    columns(context),
    'No alert matches.',
  );
  return {
    title: 'Alerts',
    body: div(
      'card',
      div(
        'row toolbar',
        filter(context, ['Spacecraft', 'spacecraft'], names, list.restart),
        filter(context, ['Kind', 'kind'], alertKinds, list.restart),
        filter(context, ['State', 'state'], ['open', 'acknowledged', 'resolved'], list.restart, 'active'),
      ),
      list.element,
    ),
  };
};
