import { numberOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { slot } from '../loading.ts';
import { ifNotFound } from '../page.ts';
import type { Context, Page } from '../page.ts';
import type { Panel } from '../plots/time-panels.ts';
import { zoomable } from '../plots/zoomable.ts';
import { below, empty, labelled, select } from '../widgets.ts';

const DAY_S = 86_400;
const [MOST_STATES, MOST_LISTED] = [24, 500];
const OTHER = '(others)';

interface Parameter {
  readonly name: string;
  readonly path: string;
  readonly unit: string | null;
}

/** Labels are drawn as states. A parameter may have both, where only some of its values have a label. */
function panelsOf({ name, unit }: Parameter, rows: readonly Row[]): Panel[] {
  // The apostrophe is the table's guard against spreadsheets.
  const labelOf = ({ value }: Row): string | undefined =>
    value && numberOf(value) === null ? value.replace(/^'(?='*(?:\s*[=+\-@]|[\t\r]))/, '') : undefined;
  const labels = [...new Set(rows.flatMap((row) => labelOf(row) ?? []))].sort();
  const states = labels.length > MOST_STATES ? [...labels.slice(0, MOST_STATES), OTHER] : labels;
  const stateOf = (row: Row): number | null => {
    const label = labelOf(row);
    return label === undefined ? null : Math.min(labels.indexOf(label), MOST_STATES);
  };
  const numbers: Panel = {
    ...{ title: name, axis: `Value (${unit ?? 'no unit given'})`, height: 380 },
    lines: [{ label: name, value: ({ value }) => numberOf(value) }],
  };
  if (labels.length === 0) return [numbers];
  return [
    ...(rows.some(({ value }) => numberOf(value) !== null) ? [numbers] : []),
    { title: name, axis: 'State', states, height: 120 + 24 * states.length, lines: [{ label: name, value: stateOf }] },
  ];
}

async function plotOf(context: Context, parameter: Parameter): Promise<Child> {
  const { api, id: sc } = context;
  const name = parameter.path;
  const { span } = await api.get('/v1/spacecraft/{sc}/parameter-span', { sc, name });
  if (!span)
    return empty(`No value of ${parameter.name} has a time: no packet carries it, or telemetry.time is not set.`);
  return zoomable(context, {
    span,
    firstS: DAY_S,
    download: (query) => api.download('/v1/spacecraft/{sc}/parameters/{name}', { sc, name, ...query }),
    panels: (rows) => panelsOf(parameter, rows),
  });
}

function browser(context: Context, parameters: readonly Parameter[]): HTMLElement {
  const [plot, list] = [slot(), div('')];
  const choose = (path?: string): void => {
    const parameter = parameters.find((each) => each.path === path || each.name === path);
    context.remember({ parameter: parameter?.path });
    plot.show(async () => (parameter ? plotOf(context, parameter) : empty('Choose a parameter.')));
  };
  const filter = h('input', { type: 'search', input: () => drawList() });
  const drawList = (): void => {
    const found = parameters.filter(({ path }) => path.toLowerCase().includes(filter.value.trim().toLowerCase()));
    const isShared = (name: string): boolean => found.filter((each) => each.name === name).length > 1;
    const options = found
      .slice(0, MOST_LISTED)
      .map(({ name, path, unit }) => [path, `${isShared(name) ? path : name}${unit ? ` (${unit})` : ''}`] as const);
    const box = select(options, undefined, choose);
    box.size = 24;
    box.value = context.query.parameter ?? '';
    fill(list, labelled('Parameter', box), below(`${options.length} of ${parameters.length}`));
  };
  choose(context.query.parameter);
  drawList();
  return div('sidebar', div('card', labelled('Filter', filter), list), div('card', plot.element));
}

export const telemetryPage: Page = async (context) => {
  const { api, id: sc } = context;
  await api.get('/v1/spacecraft/{sc}/status', { sc });
  // The spacecraft exists, so it is its packet definition that is not found.
  const { items } = await api.get('/v1/spacecraft/{sc}/parameters', { sc }).catch(ifNotFound({ items: [] }));
  return {
    title: 'Telemetry',
    within: [sc, 'telemetry'],
    body:
      items.length > 0
        ? browser(context, items)
        : div('card', empty('There are no parameters yet. Upload a packet definition, or decoded samples.')),
  };
};
