// Monte Carlo studies and launch windows.
import type { Answer } from '@alidade/api/client';
import { downloadButton } from '../actions.ts';
import { numberOf, rowsOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { figure, sentence, words } from '../format.ts';
import { later, pagedTable } from '../loading.ts';
import type { Page } from '../page.ts';
import { histogram } from '../plots/histogram.ts';
import { windowMap } from '../plots/window-map.ts';
import { card, facts, labelled, muted, number, select, table, time } from '../widgets.ts';
import { jobButton, productColumns, productView } from './products.ts';

type Study = Answer<'get', '/v1/studies/{id}'>;
type LaunchWindow = Answer<'get', '/v1/launch-windows/{id}'>;

const QUANTITIES = { mps: 'Delta-v (m/s)', km: 'Distance (km)', kg: 'Mass (kg)', days: 'Time (days)' };

/** Where a column's name does not say enough. */
const TITLES: Readonly<Record<string, string | undefined>> = {
  largest: 'Largest burn',
  venting_escape: 'Venting per year, along the escape direction',
  venting_whole: 'Venting per year, whole',
  wheels_escape: 'Off-loading per year, along the escape direction',
  wheels_whole: 'Off-loading per year, whole',
  wheels_propellant: "Off-loading's propellant per year",
};

function histogramOf(runs: readonly Row[], column: string): Child {
  const [suffix, axis] = Object.entries(QUANTITIES).find(([unit]) => column.endsWith(`_${unit}`)) ?? ['', 'Count'];
  const values = runs.flatMap((run) => numberOf(run[column]) ?? []);
  const stem = suffix ? column.slice(0, -suffix.length - 1) : column;
  const name = TITLES[stem] ?? sentence(words(stem));
  if (values.some((value) => value !== values[0])) return histogram(name, axis, values);
  return h('p', { class: 'constant muted' }, `${name}: ${axis.toLowerCase()} is ${figure(values.at(0))} in every run.`);
}

function histograms(runs: readonly Row[]): Child {
  const columns = Object.keys(runs[0]).filter((name) => !['run', 'lost'].includes(name));
  const onTheWay = columns.filter((name) => name.startsWith('day_'));
  const chosen = div('halves');
  const choose = (column: string): void => fill(chosen, column && histogramOf(runs, column));
  return [
    div(
      'halves',
      columns.filter((name) => !onTheWay.includes(name)).map((name) => histogramOf(runs, name)),
    ),
    onTheWay.length > 0 && div('row toolbar', labelled('On the way', select(['', ...onTheWay], '', choose))),
    chosen,
  ];
}

export const studyPage: Page = async (context) => {
  const { api, id } = context;
  const study = await api.get('/v1/studies/{id}', { id });
  const runs = (): Promise<Response> => api.download('/v1/studies/{id}/runs', { id });
  return productView(context, study, {
    noun: 'Study',
    tab: 'studies',
    actions: downloadButton('CSV', `${id}.csv`, runs),
    body: [
      div('card', facts({ Runs: study.runs, 'Lost, and not drawn': study.lost, Seed: study.seed })),
      card(
        'Histograms',
        later(async () => histograms(await rowsOf(runs()))),
      ),
    ],
  });
};

const seasonsOf = ({ seasons }: LaunchWindow): string =>
  seasons.map(({ firstDate, lastDate }) => `${firstDate} to ${lastDate}`).join(', ') || 'none';

export const launchWindowPage: Page = async (context) => {
  const { api, id } = context;
  const found = await api.get('/v1/launch-windows/{id}', { id });
  const slots = (): Promise<Response> => api.download('/v1/launch-windows/{id}', { id, format: 'csv' });
  const open = found.days.filter(({ windows }) => windows.length > 0);
  const reasons = (names: readonly string[]): Child => names.join(', ') || muted('end of the search');
  return productView(context, found, {
    noun: 'Launch window',
    tab: 'studies',
    actions: downloadButton('CSV', `${id}.csv`, slots),
    body: [
      div(
        'card',
        facts({ 'Open days': `${open.length} of ${found.days.length}`, Seasons: seasonsOf(found), Slots: found.slots }),
      ),
      div(
        'card',
        later(async () => windowMap(await rowsOf(slots()))),
      ),
      card(
        'Windows',
        table(
          open.flatMap(({ windows }) => windows),
          {
            'Opens (UTC)': ({ opens }) => time(opens),
            'Closes (UTC)': ({ closes }) => time(closes),
            'Length (min)': ({ minutes }) => number(minutes, 3),
            'Closed before by': ({ before }) => reasons(before),
            'Closed after by': ({ after }) => reasons(after),
          },
          'No day is open for long enough.',
        ),
      ),
    ],
  });
};

export const studyList: Page = ({ api, id: sc }) => ({
  title: 'Studies',
  within: [sc, 'studies'],
  actions: [
    jobButton('Study station-keeping', sc, 'manoeuvre.station-keeping-study'),
    jobButton('Find a launch window', sc, 'manoeuvre.launch-window'),
  ],
  body: [
    card(
      'Monte Carlo studies',
      pagedTable(
        (cursor) => api.get('/v1/spacecraft/{sc}/studies', { sc, cursor }),
        productColumns<Study>('studies', {
          Kind: ({ provenance }) => provenance.job?.type,
          Runs: ({ runs }) => number(runs),
          Lost: ({ lost }) => number(lost),
        }),
        'No study has been run yet.',
      ),
    ),
    card(
      'Launch windows',
      pagedTable(
        (cursor) => api.get('/v1/spacecraft/{sc}/launch-windows', { sc, cursor }),
        productColumns<LaunchWindow>('launch-windows', { Seasons: seasonsOf }),
        'No launch window has been sought yet.',
      ),
    ),
  ],
});
