import type { SpacecraftStatus } from '@alidade/api';
import { h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { live } from '../loading.ts';
import type { Page } from '../page.ts';
import { below, card, link, linkButton, table } from '../widgets.ts';
import { activeAlerts } from './alerts.ts';
import { countFrom } from './count-from.ts';
import { holdBadge } from './rules.ts';
import { activeJobs, alertCounts, dataAges, dataGaps, nextBurn, nextPass, orbitAge, passFinder } from './status.ts';

export const fleetPage: Page = async (context) => {
  const { api, signal } = context;
  const { at, form, subtitle } = countFrom(context);
  const passesOf = passFinder(api);
  const draw = async (): Promise<Child> => {
    const fleet: SpacecraftStatus[] = [];
    for await (const status of api.list('/v1/fleet', { at, limit: 200 })) fleet.push(status);
    // The orbit service may be away while the rest is known.
    const passes = await Promise.all(fleet.map((status) => passesOf(status).catch((error: unknown) => error as Error)));
    return table(
      fleet,
      {
        Spacecraft: ({ name, description, hold }) => [
          link(['spacecraft', name], h('strong', {}, name)),
          holdBadge(hold),
          description && below(h('span', { class: 'clamped', title: description }, description)),
        ],
        'Current orbit': orbitAge,
        'Next pass (UTC)': (status, i) => nextPass(passes[i], status.at),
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
    subtitle,
    actions: [form, linkButton(['upload'], 'Upload a file'), linkButton(['submit'], 'Submit a job')],
    body: [h('div', { class: 'card fleet' }, await live(signal, draw)), card('Active alerts', activeAlerts(context))],
  };
};
