import type { Plan } from '@alidade/api';
import { ask, asking, downloadButton } from '../actions.ts';
import { div, h, span } from '../dom.ts';
import type { Child } from '../dom.ts';
import { counted, figure, shortTime } from '../format.ts';
import { later, pagedTable } from '../loading.ts';
import type { Context, Page } from '../page.ts';
import { valueTree } from '../value-tree.ts';
import { badge, button, card, facts, idLink, labelled, muted, number, prose, select } from '../widgets.ts';
import { table, time, warnings } from '../widgets.ts';
import { jobButton, productColumns, productView } from './products.ts';

type Outcome = 'executed' | 'partial' | 'missed';

/** Asked for when the question is put, since the page may have been open for long. */
async function doubts({ api }: Context, id: string): Promise<Child> {
  const [{ superseded }, { stale }] = await Promise.all([
    api.get('/v1/plans/{id}', { id }),
    api.get('/v1/products/{id}/lineage', { id, limit: 1 }),
  ]);
  return warnings([
    ...(superseded ? [`it is superseded: ${superseded}`] : []),
    ...stale.map(({ detail }) => `it is stale: ${detail}`),
  ]);
}

function steps(context: Context, plan: Plan): Child {
  const { api, reload } = context;
  const { id, spacecraft, state, burns } = plan;
  const what = `${spacecraft}: ${counted(burns.length, 'burn')}, ${figure(plan.totalDeltaVMps)} m/s in all, first ignition at ${shortTime(burns[0].ignition)} UTC.`;
  const numbers = burns.map((_, i) => String(i + 1));
  const which = (control: HTMLElement): Child => burns.length > 1 && labelled('Burn', control);
  const cancelled = select([['', 'all that are to come'], ...numbers], '');
  const reported = select(
    numbers,
    String(
      1 +
        Math.max(
          0,
          burns.findIndex((burn) => burn.state === 'approved'),
        ),
    ),
  );
  const outcome = select(['executed', 'partial', 'missed'], undefined);
  const [fired, ignition] = [h('input', { type: 'number', step: 'any' }), h('input', { spellcheck: 'false' })];
  const approve = (): void =>
    ask({
      title: 'Approve this plan?',
      body: [h('p', {}, what), later(() => doubts(context, id))],
      note: 'Note',
      verb: 'Approve',
      act: (note) => api.post('/v1/plans/{id}/approve', { id }, { note }).then(reload),
    });
  return [
    state === 'draft' && button('Approve', approve, 'primary'),
    !['draft', 'cancelled'].includes(state) &&
      asking('Report the outcome', {
        title: 'What became of the burn?',
        body: [
          h('p', {}, what),
          which(reported),
          labelled('Outcome', outcome),
          labelled('Time fired (s), if it was partial', fired),
          labelled('Ignition (UTC), if it was not as planned', ignition),
        ],
        note: 'Note',
        verb: 'Report',
        async act(note) {
          const report = {
            ...{ note, burn: Number(reported.value), outcome: outcome.value as Outcome },
            durationS: fired.value ? Number(fired.value) : undefined,
            ignition: ignition.value.trim() || undefined,
          };
          await api.post('/v1/plans/{id}/execution', { id }, report);
          reload();
        },
      }),
    burns.some((burn) => ['draft', 'approved'].includes(burn.state)) &&
      asking('Cancel the plan', {
        title: 'Cancel this plan?',
        body: [h('p', {}, what), state !== 'draft' && which(cancelled)],
        note: 'Note',
        verb: 'Cancel the plan',
        act: (note) =>
          api.post('/v1/plans/{id}/cancel', { id }, { note, burn: Number(cancelled.value) || undefined }).then(reload),
      }),
  ];
}

const burnTable = ({ burns }: Plan): HTMLElement =>
  table(burns, {
    Burn: ({ state }, i) => [`${i + 1} `, badge(state)],
    'Ignition (UTC)': ({ ignition }) => time(ignition),
    'Length (s)': ({ durationS }) => number(durationS),
    'Delta-v (m/s)': ({ magnitudeMps }) => number(magnitudeMps),
    'In GCRF (m/s)': ({ deltaVMps }) => span('whole', deltaVMps.map((value) => figure(value)).join(', ')),
    Thrusters: ({ firings }) => firings.map(({ thruster }) => thruster).join(', '),
    'Sun aspect (deg)': ({ sunAspectDeg }) => number(sunAspectDeg),
    Light: ({ sunlit }) => (sunlit ? 'sunlit' : 'shadow'),
    'In view of': ({ stationsInView }) => stationsInView.join(', ') || muted('no station'),
    ...(burns.some(({ reconstruction }) => reconstruction) && {
      'Flown / commanded': ({ reconstruction: found }) =>
        found ? `${figure(found.scale)} ± ${figure(found.scaleSigma, 2)}` : muted('not known'),
    }),
  });

export const planPage: Page = async (context) => {
  const { api, id } = context;
  const plan = await api.get('/v1/plans/{id}', { id });
  const { dispersion, details, spacecraft: sc } = plan;
  const left = async (): Promise<Child> => {
    const { propellant } = await api.get('/v1/spacecraft/{sc}/propellant', { sc });
    return propellant ? `${figure(propellant.availableKg)} kg` : muted('not recorded');
  };
  return productView(context, plan, {
    noun: 'Plan',
    tab: 'plans',
    actions: [
      steps(context, plan),
      downloadButton('OPM', `${id}.opm`, () => api.download('/v1/plans/{id}', { id, format: 'opm' })),
    ],
    body: [
      div(
        'card',
        facts({
          State: badge(plan.state),
          Method: plan.method,
          'Delta-v': `${figure(plan.totalDeltaVMps)} m/s`,
          Propellant: `${figure(Math.abs(plan.deltaMassKg))} kg`,
          'Propellant available': later(left),
          'Planned on': plan.orbit && idLink('orbits', plan.orbit),
          'Orbit with it': idLink('orbits', plan.orbitWith),
          'Orbit without it': plan.orbitWithout && idLink('orbits', plan.orbitWithout),
        }),
      ),
      card('Burns', burnTable(plan)),
      card(
        'Checks',
        table(
          plan.checks,
          { Check: ({ name }) => name, Result: ({ result }) => badge(result), Detail: ({ detail }) => prose(detail) },
          'The spacecraft has no constraints to check.',
        ),
      ),
      dispersion &&
        card(
          'Dispersion',
          table(Object.entries(dispersion), {
            When: ([when]) => ({ before: 'before the first burn', after: 'after the last' })[when] ?? 'at the end',
            'Time (UTC)': ([, { epoch }]) => time(epoch),
            'Position sigma, 3-D (m)': ([, { gcrfM }]) => number(Math.hypot(...gcrfM), 3),
            'Velocity sigma, 3-D (m/s)': ([, { gcrfMps }]) => number(Math.hypot(...gcrfMps), 3),
          }),
        ),
      card(
        'History',
        table(plan.history, {
          'Time (UTC)': ({ at }) => time(at),
          State: ({ state, burns }) => [badge(state), burns && plan.burns.length > 1 && ` burn ${burns.join(', ')}`],
          By: ({ by }) => by,
          Note: ({ note }) => note,
        }),
      ),
      Object.keys(details).length > 0 && card("The method's figures", valueTree(details)),
    ],
  });
};

export const planList: Page = ({ api, id: sc }) => ({
  title: 'Plans',
  within: [sc, 'plans'],
  actions: jobButton('Draft a station-keeping burn', sc, 'manoeuvre.station-keeping', { epoch: '' }),
  body: div(
    'card',
    pagedTable(
      (cursor) => api.get('/v1/spacecraft/{sc}/plans', { sc, cursor }),
      productColumns<Plan>('plans', {
        State: ({ state, superseded }) => [badge(state), ' ', superseded && badge('warning', 'superseded')],
        Method: ({ method }) => method,
        'Delta-v (m/s)': ({ totalDeltaVMps }) => number(totalDeltaVMps),
      }),
      'No burn has been planned yet.',
    ),
  ),
});
