import type { SpacecraftStatus } from '@alidade/api';
import { h } from '../dom.ts';
import { livePages } from '../loading.ts';
import type { Page } from '../page.ts';
import { below, card, link, linkButton } from '../widgets.ts';
import { activeAlerts } from './alerts.ts';
import { countFrom } from './count-from.ts';
import { holdBadge } from './rules.ts';
import { activeJobs, alertCounts, dataAges, dataGaps, nextBurn, nextPass, orbitAge, passFinder } from './status.ts';
import type { Pass } from './status.ts';

/** Each spacecraft's passes are work for the server, so only those of one page are asked for, and a few at a time. */
const PAGE_SIZE = 25;
const PASSES_AT_ONCE = 3;

type Row = SpacecraftStatus & { readonly passes: Pass[] | Error | undefined };

export const fleetPage: Page = async (context) => {
  const { api, signal } = context;
  const { at, form, subtitle } = countFrom(context);
  const passesOf = passFinder(api);
  const withPasses = async (status: SpacecraftStatus): Promise<Row> => ({
    ...status,
    // The orbit service may be away while the rest is known.
    passes: await passesOf(status).catch((error: unknown) => error as Error),
  });
  const load = async (cursor?: string): Promise<{ items: Row[]; next: string | null }> => {
    const { items: fleet, next } = await api.get('/v1/fleet', { at, cursor, limit: PAGE_SIZE });
    const items: Row[] = [];
    for (let i = 0; i < fleet.length && !signal.aborted; i += PASSES_AT_ONCE)
      items.push(...(await Promise.all(fleet.slice(i, i + PASSES_AT_ONCE).map(withPasses))));
    return { items, next };
  };
  // The page opens with its table, so that the alerts under it do not jump.
  const opening = [await load()];
  const list = livePages(
    signal,
    async (cursor) => opening.pop() ?? load(cursor),
    {
      Spacecraft: ({ name, description, hold }) => [
        link(['spacecraft', name], h('strong', {}, name)),
        holdBadge(hold),
        description && below(h('span', { class: 'clamped', title: description }, description)),
      ],
      'Current orbit': orbitAge,
      'Next pass (UTC)': (row) => nextPass(row.passes, row.at),
      'Next burn (UTC)': nextBurn,
      'Newest data': dataAges,
      'Data gaps (UTC)': dataGaps,
      Alerts: alertCounts,
      Jobs: activeJobs,
    },
    'There is no spacecraft yet. PUT /v1/spacecraft/{name} adds one.',
    ['Previous', 'Next'],
  );
  return {
    title: 'Fleet',
    subtitle,
    actions: [form, linkButton(['upload'], 'Upload a file'), linkButton(['submit'], 'Submit a job')],
    body: [h('div', { class: 'card fleet' }, list.element), card('Active alerts', activeAlerts(context))],
  };
};
