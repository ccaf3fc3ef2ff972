import type { Answer } from '@alidade/api/client';
import { asking, downloadButton } from '../actions.ts';
import { numberOf, rowsOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { duration, isoOf, secondsOf, shortTime, typedTime } from '../format.ts';
import { later, pagedTable, slot } from '../loading.ts';
import { href } from '../page.ts';
import type { Context, Page } from '../page.ts';
import { ALARM, colour, INK, legend } from '../plots/plot.ts';
import { projection } from '../plots/projection.ts';
import type { Trace } from '../plots/projection.ts';
import { timePanels } from '../plots/time-panels.ts';
import { valueTree } from '../value-tree.ts';
import { badge, below, card, idLink, labelled, link, notice, number, select, table, time } from '../widgets.ts';
import { jobButton, productColumns, productView } from './products.ts';

type Orbit = Answer<'get', '/v1/orbits/{id}'>;

const EARTH_GM_KM3_S2 = 398_600.4418;
/** An orbit that ends nearer than this is first shown in GCRF. */
const NEAR_KM = 100_000;
const [ROWS, ROWS_PER_TURN] = [1500, 100];
const FRAMES = {
  'sun-earth-rotating': [
    'Sun–Earth rotating',
    "From the Earth's centre. x points from the Sun to the Earth–Moon barycentre, and z along the normal of that orbit.",
  ],
  cartesian: ['GCRF', "From the Earth's centre, along the axes of GCRF."],
} as const;

function positionOf(row: Row): number[] | null {
  const position = [row.x_km, row.y_km, row.z_km].map(numberOf);
  return position.every((value) => value !== null) ? position : null;
}

function tracesOf({ predictedFrom, manoeuvres }: Orbit, rows: readonly Row[]): Trace[] {
  const firstAt = (utc: string): number => rows.filter((row) => row.utc < utc).length;
  const points = rows.map(positionOf);
  const known = predictedFrom === undefined ? rows.length : firstAt(predictedFrom);
  const burns = manoeuvres
    .filter(({ epoch }) => epoch >= rows[0].utc)
    .map(({ epoch }) => points[firstAt(epoch)] ?? null);
  return [
    {
      label: 'predicted',
      colour: colour(4),
      points: known < rows.length - 1 ? points.slice(known > 1 ? known : 0) : [],
    },
    { label: 'determined or given', colour: colour(0), points: known > 1 ? points.slice(0, known + 1) : [] },
    { label: 'start', colour: INK, points: points.slice(0, 1), dotSize: 7 },
    { label: 'burn', colour: ALARM, points: burns, dotSize: 7 },
    { label: "Earth's centre", colour: colour(2), points: [[0, 0, 0]], dotSize: 10, isLandmark: true },
  ].filter((trace) => trace.points.some(Boolean));
}

async function pictures({ api }: Context, orbit: Orbit, view: keyof typeof FRAMES, from: string): Promise<Child> {
  const { id } = orbit;
  const [first, last] = [from, orbit.stop].map(secondsOf);
  const start = first <= secondsOf(orbit.start) ? orbit.start : from;
  const rowsAt = (query: object): Promise<Row[]> => rowsOf(api.download('/v1/orbits/{id}/ephemeris', { id, ...query }));
  // Too long a step would draw a low orbit as a star, so the span gives way.
  const spanS = Math.max(0.01, last - secondsOf(start));
  const radii = (await rowsAt({ start, step: spanS / 9 })).map(positionOf).filter((point) => point !== null);
  const radius = Math.max(6378, ...radii.map((point) => Math.hypot(...point)));
  const step = Math.min(spanS / ROWS, (2 * Math.PI * Math.sqrt(radius ** 3 / EARTH_GM_KM3_S2)) / ROWS_PER_TURN);
  const isCut = step * ROWS < spanS - 1;
  const rows = await rowsAt({ view, start, step, stop: isCut ? isoOf(secondsOf(start) + step * ROWS) : undefined });
  const traces = tracesOf(orbit, rows);
  const distance = (row: Row): number | null => Math.hypot(...(positionOf(row) ?? [])) || null;
  const sigmas = ['x', 'y', 'z'].map((axis) => ({
    label: axis,
    value: (row: Row) => numberOf(row[`sigma_${axis}_km`]),
  }));
  const panels = [
    {
      title: "Distance from the Earth's centre",
      axis: 'Distance (km)',
      lines: [{ label: 'distance', value: distance }],
    },
    { title: `Sigma of the position, ${FRAMES[view][0]}`, axis: 'Sigma (km)', lines: sigmas, fromZero: true },
  ].filter(({ lines }) => rows.some((row) => lines[0].value(row) !== null));
  return [
    div('thirds', projection(traces, [0, 1]), projection(traces, [0, 2]), projection(traces, [1, 2])),
    legend(Object.fromEntries(traces.map((trace) => [trace.label, trace.colour]))),
    below(FRAMES[view][1], isCut && ` Only ${duration(step * ROWS)} from ${shortTime(start)} UTC are drawn.`),
    div('halves', timePanels(rows, panels, [secondsOf(start), secondsOf(rows[rows.length - 1].utc)])),
  ];
}

function shape(context: Context, orbit: Orbit, end: Promise<{ positionKm: readonly number[] }>): HTMLElement {
  const plots = slot();
  const frames = Object.entries(FRAMES).map(([name, [text]]) => [name, text] as const);
  const frame = select(frames, undefined, () => draw());
  const from = h('input', { class: 'time', value: shortTime(orbit.start), spellcheck: 'false' });
  const draw = (event?: Event): void => {
    event?.preventDefault();
    plots.show(async () => {
      const start = from.value === from.defaultValue ? orbit.start : typedTime(from.value);
      if (!start) throw new Error('write the time as 2025-03-01 12:00');
      return pictures(context, orbit, frame.value as keyof typeof FRAMES, start);
    });
  };
  void end
    .then(({ positionKm }) => (frame.value = Math.hypot(...positionKm) < NEAR_KM ? 'cartesian' : frame.value))
    // The state's own card says why it is missing.
    .catch(() => undefined)
    .then(() => draw());
  const controls = [labelled('Frame', frame), labelled('From (UTC)', from), h('button', {}, 'Show')];
  return card('Shape', h('form', { class: 'row toolbar', submit: draw }, controls), plots.element);
}

/** Or a badge, if it has been accepted. */
export async function acceptButton(
  { api, go }: Context,
  spacecraft: string,
  orbit: string,
  failedGates?: readonly string[],
): Promise<HTMLElement> {
  const { currentOrbit } = await api.get('/v1/spacecraft/{sc}/status', { sc: spacecraft });
  const current = currentOrbit && (await api.get('/v1/orbits/{id}', { id: currentOrbit.orbit }));
  if (current && (current.id === orbit || current.pieces?.some((piece) => piece.orbit === orbit)))
    return link(['orbits', current.id], badge('current', 'in the current orbit'));
  const verb = failedGates ? 'Accept despite the gates' : 'Accept';
  const input = { orbit, despiteGates: failedGates && true };
  return asking(verb, {
    ...{ title: 'Accept this solution?', verb },
    body: [
      failedGates && notice('bad', `It failed its quality gates: ${failedGates.join('; ')}.`),
      h('p', {}, `It is laid over the current orbit of ${spacecraft}, which later jobs then use.`),
    ],
    act: async () => go(href(['jobs', (await api.submit('orbit.accept', spacecraft, input)).id])),
  });
}

export const orbitPage: Page = async (context) => {
  const { api, id, reload } = context;
  const orbit = await api.get('/v1/orbits/{id}', { id });
  const { spacecraft: sc, source, manoeuvres, pendingManoeuvres, pieces } = orbit;
  const { currentOrbit } = await api.get('/v1/spacecraft/{sc}/status', { sc });
  const isCurrent = currentOrbit?.orbit === id;
  const question = (title: string, verb: string, request: (options: object) => Promise<unknown>): HTMLElement =>
    asking(verb, {
      ...{ title, verb },
      body: h('p', {}, `Later jobs of ${sc} use that orbit.`),
      // It is refused if somebody else has changed the current orbit since this page was loaded.
      act: () => request({ headers: currentOrbit ? { 'if-match': `"${currentOrbit.version}"` } : {} }).then(reload),
    });
  const state = api.get('/v1/orbits/{id}/state', { id });
  const burns = [...manoeuvres, ...pendingManoeuvres];
  return productView(context, orbit, {
    noun: isCurrent ? 'Current orbit' : 'Orbit',
    tab: 'orbits',
    actions: [
      isCurrent
        ? question('Go back to the orbit that was current before?', 'Roll back', (options) =>
            api.post('/v1/spacecraft/{sc}/current-orbit/roll-back', { sc }, undefined, options),
          )
        : source === 'solution'
          ? await acceptButton(context, sc, id, orbit.failedGates)
          : question('Replace the current orbit with this one?', 'Make current', (options) =>
              api.put('/v1/spacecraft/{sc}/current-orbit', { sc }, { orbit: id }, options),
            ),
      jobButton('Predict', sc, 'orbit.propagate', { orbit: id, stop: '' }),
      downloadButton('OEM', `${id}.oem`, () => api.download('/v1/orbits/{id}/ephemeris', { id, format: 'oem' })),
    ],
    body: [
      orbit.start < orbit.stop && shape(context, orbit, state),
      burns.length > 0 &&
        card(
          'Burns',
          table(burns, {
            'Epoch (UTC)': ({ epoch }) => time(epoch),
            'Delta-v (m/s)': ({ deltaVMps }) => number(Math.hypot(...deltaVMps)),
            From: ({ plans, offLoading, unannounced }) =>
              plans?.map((plan) => idLink('plans', plan.split('/')[0])) ??
              (offLoading ? 'wheel off-loading' : unannounced ? 'found by a fit' : 'given'),
          }),
        ),
      pieces &&
        card(
          'Pieces',
          table(pieces, {
            Orbit: (piece) => idLink('orbits', piece.orbit),
            'From (UTC)': ({ start }) => time(start),
            'To (UTC)': ({ stop }) => time(stop),
          }),
        ),
      card(
        'State at the end, in Earth-centred GCRF',
        later(async () => valueTree({ ...(await state), warnings: undefined })),
      ),
    ],
  });
};

export const orbitList: Page = async ({ api, id: sc }) => {
  const { currentOrbit } = await api.get('/v1/spacecraft/{sc}/status', { sc });
  return {
    title: 'Orbits',
    within: [sc, 'orbits'],
    actions: jobButton('Predict', sc, 'orbit.propagate', { stop: '' }),
    body: div(
      'card',
      pagedTable(
        (cursor) => api.get('/v1/spacecraft/{sc}/orbits', { sc, cursor }),
        productColumns<Orbit>('orbits', {
          Source: ({ id, source, failedGates }) => [
            source,
            ' ',
            id === currentOrbit?.orbit && badge('current'),
            failedGates && badge('failed', 'failed its gates'),
          ],
          Burns: ({ manoeuvres }) => number(manoeuvres.length),
        }),
        'There is no orbit yet. Upload one to begin with.',
      ),
    ),
  };
};
