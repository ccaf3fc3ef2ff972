// Pointing products, and their comparisons.
import type { Answer } from '@alidade/api/client';
import { downloadButton } from '../actions.ts';
import { numberOf } from '../csv.ts';
import { div } from '../dom.ts';
import type { Child } from '../dom.ts';
import { duration, figure, secondsOf, words } from '../format.ts';
import { later, pagedTable } from '../loading.ts';
import type { Page } from '../page.ts';
import { flagPanel } from '../plots/flags.ts';
import { colour } from '../plots/plot.ts';
import type { Line, Panel } from '../plots/time-panels.ts';
import { zoomable } from '../plots/zoomable.ts';
import { valueTree } from '../value-tree.ts';
import { badge, card, facts, idLink, link, muted, number, table, timeSpan } from '../widgets.ts';
import { jobButton, productColumns, productView } from './products.ts';

type Pointing = Answer<'get', '/v1/pointing/{id}'>;
type Comparison = Answer<'get', '/v1/comparisons/{id}'>;

const AXES = ['x', 'y', 'z'];

const line = (label: string, column: string, factor = 1, style?: Line['style']): Line => ({
  ...{ label, style },
  value: (row) => (numberOf(row[column]) === null ? null : factor * Number(row[column])),
});

const SIGMAS: Panel = {
  ...{ title: 'Sigma about the body axes', axis: 'Sigma (arcsec)', fromZero: true },
  lines: AXES.map((axis) => line(axis, `sigma_${axis}_arcsec`)),
};

const errorPanel = (axis: string, index: number): Panel => ({
  ...{ title: `Error about body ${axis}`, axis: 'Error (arcsec)', height: 170 },
  lines: [
    line('error', `error_${axis}_arcsec`, 1, { stroke: colour(index), width: 1 }),
    line('+3 sigma', `sigma_${axis}_arcsec`, 3, { stroke: '#8793a0' }),
    line('−3 sigma', `sigma_${axis}_arcsec`, -3, { stroke: '#8793a0' }),
  ],
});

const perAxis = (values: readonly (number | null | undefined)[]): string =>
  values.map((value) => figure(value, 3)).join(' / ');
const rmsErrors = ({ statistics }: Comparison): string =>
  perAxis(AXES.map((axis) => statistics[`error_${axis}_arcsec`]?.rms));

export const pointingPage: Page = async (context) => {
  const { api, id } = context;
  const product = await api.get('/v1/pointing/{id}', { id });
  const { sigmaArcsec, stretches = [], sensors } = product;
  const flagged = Object.entries(product.flagged).filter(([, count]) => count > 0);
  const grade = async (): Promise<Child> => {
    const found = await api.get('/v1/pointing/{id}/grade', { id });
    return found.grade ? badge(found.grade) : muted('none');
  };
  return productView(context, product, {
    noun: 'Pointing',
    tab: 'pointing',
    actions: [
      jobButton('Compare', product.spacecraft, 'pointing.compare', { product: id, reference: '' }),
      downloadButton('AEM', `${id}.aem`, () => api.download('/v1/pointing/{id}/attitude', { id, format: 'aem' })),
    ],
    body: [
      div(
        'card',
        facts({
          Method: product.method,
          Grade: later(grade),
          Samples: product.samples,
          Gaps: product.gaps,
          'Median sigma, x / y / z': sigmaArcsec && `${perAxis(sigmaArcsec.median)} arcsec`,
          'Largest sigma': sigmaArcsec && `${perAxis(sigmaArcsec.largest)} arcsec`,
          Flagged: flagged.map(([name, count]) => `${words(name)}: ${count}`).join(', ') || 'none',
        }),
      ),
      card(
        'Over time',
        zoomable(context, {
          span: product,
          download: (query) => api.download('/v1/pointing/{id}/attitude', { id, ...query }),
          panels: (rows) => [...(sigmaArcsec ? [SIGMAS] : []), flagPanel('Flags', 'flags', rows)],
        }),
      ),
      stretches.length > 0 &&
        card(
          'Flagged stretches',
          table(stretches, {
            Flag: ({ flag }) => words(flag),
            'Span (UTC)': ({ start, stop }) => link(['pointing', id], timeSpan({ start, stop }), { start, stop }),
            Length: ({ start, stop }) => duration(secondsOf(stop) - secondsOf(start)),
          }),
        ),
      sensors.length > 0 &&
        card(
          'Sensors',
          table(sensors, {
            Name: ({ name }) => name,
            Type: ({ type }) => words(type),
            Samples: ({ samples }) => number(samples),
            Invalid: ({ invalid }) => number(invalid),
            Rejected: ({ rejected }) => number(rejected),
            'Innovation RMS (sigma)': ({ normalisedRms }) => number(normalisedRms, 3),
          }),
        ),
    ],
  });
};

export const comparisonPage: Page = async (context) => {
  const { api, id } = context;
  const comparison = await api.get('/v1/comparisons/{id}', { id });
  return productView(context, comparison, {
    noun: 'Comparison',
    tab: 'pointing',
    actions: downloadButton('CSV', `${id}.csv`, () => api.download('/v1/comparisons/{id}/errors', { id })),
    body: [
      div(
        'card',
        facts({
          Product: idLink('pointing', comparison.product),
          Reference: idLink('pointing', comparison.reference),
          'RMS error, x / y / z': `${rmsErrors(comparison)} arcsec`,
          'RMS error over RMS sigma': perAxis(comparison.normalisedRms),
          'Compared / flagged / missing': `${comparison.compared} / ${comparison.flagged} / ${comparison.missing}`,
        }),
      ),
      card(
        'Over time',
        zoomable(context, {
          span: comparison,
          download: (query) => api.download('/v1/comparisons/{id}/errors', { id, ...query }),
          panels: (rows) => [
            ...AXES.map(errorPanel),
            flagPanel('Flags', 'flags', rows),
            ...(rows.some((row) => row.reference_flags !== '0')
              ? [flagPanel("The reference's flags", 'reference_flags', rows)]
              : []),
          ],
        }),
      ),
    ],
  });
};

export const slewPage: Page = async (context) => {
  const { api, id } = context;
  const slew = await api.get('/v1/slews/{id}', { id });
  const { way, cost, finalErrorArcsec, peakTorqueNm, peakRateDegPerS, peakMomentumNms, instruments } = slew;
  return productView(context, slew, {
    noun: 'Slew',
    tab: 'pointing',
    actions: downloadButton('CSV', `${id}.csv`, () => api.download('/v1/slews/{id}/profile', { id })),
    body: div(
      'card',
      valueTree({ way, cost, finalErrorArcsec, peakTorqueNm, peakRateDegPerS, peakMomentumNms, instruments }),
    ),
  });
};

export const pointingList: Page = ({ api, id: sc }) => ({
  title: 'Pointing',
  within: [sc, 'pointing'],
  actions: jobButton('Reconstruct the attitude', sc, 'pointing.reconstruct'),
  body: [
    card(
      'Products',
      pagedTable(
        (cursor) => api.get('/v1/spacecraft/{sc}/pointing', { sc, cursor }),
        productColumns<Pointing>('pointing', {
          Method: ({ method }) => method,
          Gaps: ({ gaps }) => number(gaps),
          'Median sigma (arcsec)': ({ sigmaArcsec }) => sigmaArcsec && perAxis(sigmaArcsec.median),
        }),
        'There is no pointing product yet.',
      ),
    ),
    card(
      'Comparisons',
      pagedTable(
        (cursor) => api.get('/v1/spacecraft/{sc}/comparisons', { sc, cursor }),
        productColumns<Comparison>('comparisons', { 'RMS error (arcsec)': rmsErrors }),
        "None yet. An attitude's error is found by comparing it with another, such as the commanded one.",
      ),
    ),
  ],
});
