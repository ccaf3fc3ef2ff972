// A fit's residuals, in which an operator picks the measurements to exclude before running it again.
import type { Answer, JobInput } from '@alidade/api/client';
import { ask } from '../actions.ts';
import { rowsOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { exclusionsFor } from '../exclusions.ts';
import { counted, secondsOf, typedTime } from '../format.ts';
import { href } from '../page.ts';
import type { Context } from '../page.ts';
import { residualPlot } from '../plots/residuals.ts';
import { below, button, empty, labelled, notice, number, select, table, time } from '../widgets.ts';

type Fit = Answer<'get', '/v1/fits/{id}'>;
type Input = JobInput<'orbit.determine'>;

function confirmExclusion({ api, go }: Context, fit: Fit, rows: readonly Row[], picked: ReadonlySet<Row>): void {
  const { spacecraft: sc, start, stop } = fit;
  const pending = exclusionsFor(rows, picked);
  const count = pending.reduce((sum, each) => sum + each.count, 0);
  ask({
    title: `Exclude ${counted(count, 'measurement')}?`,
    body: [
      h('p', {}, 'They stay out of every later fit, until their exclusions are withdrawn under Uploads.'),
      count > picked.size && h('p', {}, 'What was measured together with a selected value goes with it.'),
      table(pending, {
        Station: ({ span }) => span.station,
        Type: ({ span }) => span.type,
        'From (UTC)': ({ span }) => time(span.start),
        'To (UTC)': ({ span }) => time(span.stop),
        Count: (each) => number(each.count),
      }),
    ],
    note: 'Reason',
    verb: 'Exclude and run again',
    async act(reason) {
      // After a failure, a second try goes on where the first stopped.
      for (; pending.length > 0; pending.shift())
        await api.post('/v1/spacecraft/{sc}/exclusions', { sc }, { ...pending[0].span, reason });
      const input = { start, stop, ...(fit.provenance.job?.input as Input) };
      go(href(['jobs', (await api.submit('orbit.determine', sc, input)).id]));
    },
  });
}

/** The way to pick without a mouse. */
function filterForm(rows: readonly Row[], add: (rows: readonly Row[]) => void): HTMLElement {
  const choice = (column: string): HTMLSelectElement =>
    select([['', 'all'], ...new Set(rows.map((row) => row[column]).filter(Boolean))], '');
  const [station, type, mistake] = [choice('station'), choice('type'), div('')];
  const [from, to] = [0, 1].map(() => h('input', { class: 'time', spellcheck: 'false' }));
  const sigmas = h('input', { type: 'number', min: 0, step: 'any', class: 'short' });
  const submit = (event: Event): void => {
    event.preventDefault();
    const [start, stop] = [from, to].map(({ value }, i) =>
      value.trim() ? secondsOf(typedTime(value) ?? '') : [-Infinity, Infinity][i],
    );
    const found = rows.filter(
      (row) =>
        [row.station, ''].includes(station.value) &&
        [row.type, ''].includes(type.value) &&
        secondsOf(row.utc) >= start &&
        secondsOf(row.utc) <= stop &&
        Math.abs(Number(row.residual)) >= Number(sigmas.value) * Number(row.sigma),
    );
    const fault =
      Number.isNaN(start) || Number.isNaN(stop) ? 'Write times as 2025-03-01 12:00.' : 'No residual matches.';
    fill(mistake, found.length === 0 && notice('bad', fault));
    add(found);
  };
  const controls = { Station: station, Type: type, 'From (UTC)': from, 'To (UTC)': to, 'Beyond (sigma)': sigmas };
  return h(
    'details',
    {},
    h('summary', {}, 'Select by station, time or size'),
    h(
      'form',
      { class: 'row toolbar', submit },
      Object.entries(controls).map(([text, control]) => labelled(text, control)),
      h('button', {}, 'Select'),
    ),
    mistake,
  );
}

export async function residuals(context: Context, fit: Fit): Promise<Child> {
  const rows = await rowsOf(context.api.download('/v1/fits/{id}/residuals', { id: fit.id }));
  if (rows.length === 0) return empty('This fit has no residuals.');
  // Another orbit's positions are not stored measurements.
  const canExclude = (fit.provenance.job?.input as Input | undefined)?.ephemeris === undefined;
  const selected = new Set<Row>();
  const drag = select(canExclude ? ['select', 'zoom'] : ['zoom'], undefined);
  const count = h('span', { role: 'status' });
  const change = (apply: () => unknown): void => {
    apply();
    fill(count, `${selected.size} of ${rows.length} selected`);
    clear.disabled = exclude.disabled = selected.size === 0;
    for (const plot of plots) plot.showSelection();
  };
  const add = (more: readonly Row[]): void => change(() => more.forEach((row) => selected.add(row)));
  const clear = button('Clear', () => change(() => selected.clear()));
  const exclude = button('Exclude and run again', () => confirmExclusion(context, fit, rows, selected), 'primary');
  const stations = [...new Set(rows.map(({ station }) => station))].sort();
  const plots = [...new Set(rows.map(({ type }) => type))]
    .sort((a, b) => Number(b.endsWith('range')) - Number(a.endsWith('range')) || a.localeCompare(b))
    .map((type) => rows.filter((row) => row.type === type))
    .map((own) =>
      residualPlot(own, stations, {
        ...{ selected, add, dragZooms: () => drag.value === 'zoom' },
        toggle: (row) => change(() => selected.delete(row) || selected.add(row)),
      }),
    );
  add([]);
  const rejected = button('Select the rejected', () => add(rows.filter(({ used }) => used === '0')));
  return [
    canExclude && div('row toolbar', labelled('Drag to', drag), rejected, clear, div('grows', count), exclude),
    canExclude && filterForm(rows, add),
    plots.map(({ element }) => element),
    below(
      canExclude && 'Click a point, or drag a box around several. ',
      'Click a station in the legend to hide it, and double-click to undo a zoom.',
    ),
  ];
}
