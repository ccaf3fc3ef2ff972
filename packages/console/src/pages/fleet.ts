import type { SpacecraftStatus } from '@alidade/api';
import { h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { shortTime } from '../format.ts';
import { live } from '../loading.ts';
import type { Page } from '../page.ts';
import { below, card, link, linkButton, table } from '../widgets.ts';
import { activeAlerts } from './alerts.ts';
import { holdBadge } from './rules.ts';
import {
  activeJobs,
  alertCounts,
  asOfForm,
  dataAges,
  dataGaps,
  nextBurn,
  nextPass,
  orbitAge,
  passFinder,
} from './status.ts';

export const fleetPage: Page = async (context) => {
  const { api, query, signal } = context;
  const passesOf = passFinder(api);
  const draw = async (): Promise<Child> => {
    const fleet: SpacecraftStatus[] = [];
    for await (const status of api.list('/v1/fleet', { at: query.at, limit: 200 })) fleet.push(status);
    // The orbit service may be away while the rest is known.
    const passes = await Promise.all(fleet.map((status) => passesOf(status).catch((error: unknown) => error as Error)));
    return table(
      fleet,
      {
        Spacecraft: ({ name, description, hold }) => [
          link(['spacecraft', name], h('strong', {}, name), { at: query.at }),
          holdBadge(hold),
          description && below(h('span', { class: 'clamped', title: description }, description)),
        ],
        'Current orbit': orbitAge,
        'Next pass (UTC)': ({ at }, i) => nextPass(passes[i], at),
        'Next burn (UTC)': nextBurn,
        'Newest data': dataAges,
        'Data gaps (UTC)': dataGaps,
        Alerts: alertCounts,
        Jobs: activeJobs,
      },
      'There is no spacecraft yet. PUT /v1/spacecraft/{name} adds one.',
    );
  };
  return {
    title: 'Fleet',
    subtitle: query.at && `Ages, passes and burns are counted from ${shortTime(query.at)} UTC, and not from now.`,
    actions: [asOfForm(context), linkButton(['upload'], 'Upload a file'), linkButton(['submit'], 'Submit a job')],
    body: [h('div', { class: 'card fleet' }, await live(signal, draw)), card('Active alerts', activeAlerts(context))],
  };
};
