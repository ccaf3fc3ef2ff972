import type { Catalogue } from '@alidade/api';
import type { Answer, Params } from '@alidade/api/client';
import { asking, downloadButton, form } from '../actions.ts';
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { counted, sentence } from '../format.ts';
import { schemaForm } from '../forms/schema-form.ts';
import { later, livePages } from '../loading.ts';
import { loadCatalogue, spacecraftNames } from '../page.ts';
import type { Context, Page } from '../page.ts';
import { valueTree } from '../value-tree.ts';
import { badge, below, card, facts, idLink, labelled, link, linkButton } from '../widgets.ts';
import { muted, notice, number, select, time, warnings } from '../widgets.ts';
import { filter } from './filters.ts';
import { usedBy } from './lineage.ts';

type Upload = Answer<'get', '/v1/uploads/{id}'>;

const warningsOf = ({ summary }: Pick<Upload, 'summary'>): string[] =>
  (summary as { warnings?: string[] } | null)?.warnings ?? [];

const answerOf = (summary: unknown): Child => [
  warnings(warningsOf({ summary })),
  valueTree({ ...(summary as object), warnings: undefined }),
];

const stateOf = ({ withdrawn, unconfirmed }: Upload): Child =>
  badge(withdrawn ? 'withdrawn' : unconfirmed ? 'unconfirmed' : 'in use');

export const confirmButton = ({ api, reload }: Context, id: string, spacecraft: string): HTMLElement =>
  asking('Confirm', {
    title: `Is this file of ${spacecraft}?`,
    body: [
      later(async () => warnings(warningsOf(await api.get('/v1/uploads/{id}', { id })))),
      h('p', {}, 'Once it is confirmed, the rules use it. If it was sent by mistake, withdraw it instead.'),
    ],
    verb: 'Confirm',
    act: () => api.post('/v1/uploads/{id}/confirm', { id }).then(reload),
  });

export function withdrawButton({ api, reload }: Context, id: string, isWithdrawn = false): HTMLElement {
  const verb = isWithdrawn ? 'Restore' : 'Withdraw';
  const path = isWithdrawn ? '/v1/uploads/{id}/restore' : '/v1/uploads/{id}/withdraw';
  const effect = `Jobs that are submitted from now on ${isWithdrawn ? 'see it again' : 'do not see it'}.`;
  return asking(verb, {
    ...{ title: `${verb} this upload?`, verb, note: 'Reason' },
    body: h('p', {}, `${effect} Products are not changed, but may become stale.`),
    act: (reason) => api.post(path, { id, reason }).then(reload),
  });
}

export const uploadPage: Page = async (context) => {
  const { api, id } = context;
  const upload = await api.get('/v1/uploads/{id}', { id });
  const { kind, spacecraft, withdrawn } = upload;
  return {
    title: `Upload ${id.slice(0, 8)}`,
    subtitle: h('code', {}, id),
    actions: [
      upload.unconfirmed && !withdrawn && spacecraft && confirmButton(context, id, spacecraft),
      withdrawButton(context, id, withdrawn),
      kind === 'orbit' && linkButton(['orbits', id], 'Open the orbit'),
      kind === 'attitude' && linkButton(['pointing', id], 'Open the pointing'),
      kind !== 'telemetry' &&
        downloadButton('Download', `${kind}-${id}`, () => api.download('/v1/uploads/{id}/content', { id })),
    ],
    body: [
      div(
        'card',
        facts({
          State: stateOf(upload),
          Kind: kind,
          Spacecraft: spacecraft && link(['spacecraft', spacecraft], spacecraft),
          Size: counted(upload.bytes, 'byte'),
          'Sent (UTC)': [time(upload.createdAt), below(`by ${upload.createdBy}`)],
        }),
      ),
      card('What the sender was told', answerOf(upload.summary)),
      card(
        'Used by',
        usedBy((cursor) => api.get('/v1/uploads/{id}/lineage', { id, cursor })),
      ),
    ],
  };
};

export const uploadList: Page = async (context) => {
  const { api, query, signal } = context;
  const [names, { uploadKinds }] = await Promise.all([spacecraftNames(context), loadCatalogue()]);
  const list = livePages(
    signal,
    (cursor) => {
      const { spacecraft, kind } = query;
      return api.get('/v1/uploads', { spacecraft, kind, cursor } as Params<'get', '/v1/uploads'>);
    },
    {
      Id: ({ id }) => idLink('uploads', id),
      Kind: ({ kind }) => kind,
      Spacecraft: ({ spacecraft }) => spacecraft ?? muted('all'),
      State: (upload) => {
        const count = warningsOf(upload).length;
        return [stateOf(upload), ' ', count > 0 && badge('warning', counted(count, 'warning'))];
      },
      'Size (bytes)': ({ bytes }) => number(bytes),
      'Sent (UTC)': ({ createdAt }) => time(createdAt),
      By: ({ createdBy }) => createdBy,
    },
    'No upload matches.',
  );
  return {
    title: 'Uploads',
    actions: linkButton(['upload'], 'Upload a file', { spacecraft: query.spacecraft }),
    body: div(
      'card',
      div(
        'row toolbar',
        filter(context, ['Spacecraft', 'spacecraft'], names, list.restart),
        filter(context, ['Kind', 'kind'], uploadKinds, list.restart),
      ),
      list.element,
    ),
  };
};

function fileForm({ api, query }: Context, route: Catalogue['uploads'][number], names: readonly string[]): Child {
  const needsSpacecraft = route.url.includes(':sc');
  const spacecraft = select(['', ...names], query.spacecraft);
  spacecraft.required = true;
  const file = h('input', { type: 'file', required: true });
  const options = schemaForm(route.query ?? {}, {});
  const outcome = div('');
  const send = async (): Promise<void> => {
    const chosen = file.files?.[0];
    if (!chosen) throw new Error('choose a file');
    const [method, path] = [route.method === 'PUT' ? 'put' : 'post', route.url.replace(':sc', '{sc}')] as const;
    const whose = needsSpacecraft ? { sc: spacecraft.value } : {};
    fill(outcome, h('p', { role: 'status' }, `Sending ${chosen.name}…`));
    const response = await options
      .send((params) => api.request(method, path, { ...params, ...whose }, chosen))
      .finally(() => fill(outcome));
    const answer = (await response.json()) as { id?: string };
    const stored = answer.id ? [' as ', idLink('uploads', answer.id)] : '';
    fill(outcome, notice('good', `${chosen.name} is stored`, stored, '.'), answerOf(answer));
    file.value = '';
  };
  const fields = [
    h('p', {}, `${route.summary}. `, muted(`${sentence(route.file)}. It may be gzipped.`)),
    div('row toolbar', needsSpacecraft && labelled('Spacecraft', spacecraft), labelled('File', file)),
    options.element,
  ];
  return [form(fields, 'Upload', send), outcome];
}

export const sendFilePage: Page = async (context) => {
  const [names, { uploads }] = await Promise.all([spacecraftNames(context), loadCatalogue()]);
  const kindOf = ({ url }: { url: string }): string => url.slice(url.lastIndexOf('/') + 1);
  const holder = div('');
  const draw = (kind: string): void => {
    const route = uploads.find((each) => kindOf(each) === kind);
    context.remember({ kind });
    fill(holder, route && fileForm(context, route, names));
  };
  const kind = select(uploads.map(kindOf).sort(), context.query.kind ?? 'tracking', draw);
  draw(kind.value);
  return { title: 'Upload a file', body: div('card', div('row toolbar', labelled('Kind', kind)), holder) };
};
