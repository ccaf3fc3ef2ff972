import type { Answer } from '@alidade/api/client';
import { downloadButton } from '../actions.ts';
import { div } from '../dom.ts';
import { figure, words } from '../format.ts';
import { later, pagedTable } from '../loading.ts';
import type { Page } from '../page.ts';
import { badge, below, card, facts, idLink, muted, notice, number, prose, table, time, timeSpan } from '../widgets.ts';
import { acceptButton } from './orbits.ts';
import { jobButton, productColumns, productView } from './products.ts';
import { residuals } from './residuals.ts';

type Fit = Answer<'get', '/v1/fits/{id}'>;

const outcome = ({ failure }: Fit): HTMLElement => badge(failure ? 'failed' : 'converged');

export const fitPage: Page = async (context) => {
  const { api, id } = context;
  const fit = await api.get('/v1/fits/{id}', { id });
  const job = await api.get('/v1/jobs/{id}', { id });
  const { orbit, failedGates } = (job.result ?? {}) as { orbit?: string; failedGates?: string[] };
  const moved = fit.change?.at.at(-1);
  return productView(context, fit, {
    noun: 'Fit',
    tab: 'fits',
    actions: [
      orbit && (await acceptButton(context, fit.spacecraft, orbit, failedGates)),
      downloadButton('Residuals as CSV', `${id}.csv`, () => api.download('/v1/fits/{id}/residuals', { id })),
    ],
    body: [
      fit.failure && notice('bad', fit.failure.detail),
      failedGates && notice('bad', `Its solution fails its quality gates: ${failedGates.join('; ')}.`),
      div(
        'card',
        facts({
          Outcome: [outcome(fit), ` ${fit.method}, ${fit.iterations.length} iterations`],
          Solution: orbit && idLink('orbits', orbit),
          'Residual RMS': `${figure(fit.normalisedRms, 3)} sigma`,
          'Used / rejected / excluded': `${fit.used} / ${fit.rejected} / ${fit.excluded}`,
          'Final sigma, R / T / N': fit.finalSigmas && `${fit.finalSigmas.rtnM.map((m) => figure(m, 3)).join(' / ')} m`,
          'From the solution before':
            moved && `${figure(Math.hypot(...moved.rtnM), 3)} m, ${figure(moved.sigmas, 2)} sigma`,
        }),
      ),
      card(
        'Residuals',
        later(() => residuals(context, fit)),
      ),
      card(
        'By station',
        table(fit.residuals, {
          Station: ({ station }) => station ?? muted('none'),
          Type: ({ type, unit }) => `${words(type)} (${unit})`,
          Used: ({ used }) => number(used),
          Rejected: ({ rejected }) => number(rejected),
          Mean: ({ mean }) => number(mean, 3),
          RMS: ({ rms }) => number(rms, 3),
          'RMS (sigma)': ({ normalisedRms }) => number(normalisedRms, 3),
        }),
      ),
      fit.rejections.length > 0 &&
        card(
          'Rejections',
          table(fit.rejections, {
            Station: ({ station }) => station,
            Type: ({ type }) => words(type),
            Reason: ({ reason }) => words(reason),
            'Span (UTC)': timeSpan,
            Count: ({ count }) => number(count),
            'Worst (sigma)': ({ worstSigmas }) => number(worstSigmas, 3),
          }),
        ),
      card(
        'Estimates',
        below('The state is Earth-centred GCRF, at ', time(fit.start), ' UTC.'),
        table(fit.estimates, {
          Name: ({ name, unit, considered }) => [prose(name), unit && ` (${unit})`, considered && muted(' considered')],
          'A priori': ({ apriori }) => number(apriori, 10),
          Value: ({ value }) => number(value, 10),
          Sigma: ({ sigma }) => number(sigma, 3),
        }),
      ),
    ],
  });
};

export const fitList: Page = ({ api, id: sc }) => ({
  title: 'Fits',
  within: [sc, 'fits'],
  actions: jobButton('Determine the orbit', sc, 'orbit.determine'),
  body: div(
    'card',
    pagedTable(
      (cursor) => api.get('/v1/spacecraft/{sc}/fits', { sc, cursor }),
      productColumns<Fit>('fits', {
        Outcome: outcome,
        Used: ({ used }) => number(used),
        Rejected: ({ rejected }) => number(rejected),
        'RMS (sigma)': ({ normalisedRms }) => number(normalisedRms, 3),
      }),
      'No orbit has been fitted yet.',
    ),
  ),
});
