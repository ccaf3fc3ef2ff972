// Plots over a span that is too long to fetch whole. Each view asks the server for its own thinned rows.
import { rowsOf } from '../csv.ts';
import type { Row } from '../csv.ts';
import { div, fill, h } from '../dom.ts';
import { counted, isoOf, secondsOf, typedTime } from '../format.ts';
import { slot } from '../loading.ts';
import type { Context } from '../page.ts';
import { below, button, empty, labelled, notice } from '../widgets.ts';
import { timePanels } from './time-panels.ts';
import type { Panel, Range } from './time-panels.ts';

const BUCKETS = 600;
const LEAST_S = 0.01;

interface Span {
  readonly start: string;
  readonly stop: string;
}

export interface Source {
  readonly span: Span;
  /** At first only so much of its end is shown. */
  readonly firstS?: number;
  readonly download: (query: Span & { buckets: number }) => Promise<Response>;
  readonly panels: (rows: readonly Row[]) => Panel[];
}

export function zoomable(
  { query, remember }: Context,
  { span, firstS = Infinity, download, panels }: Source,
): HTMLElement {
  const whole: Range = [secondsOf(span.start), secondsOf(span.stop)];
  const [from, to] = [0, 1].map(() => h('input', { class: 'time', spellcheck: 'false' }));
  const [plots, mistake] = [slot(), div('')];
  let shown = whole;

  function show([start, stop]: Range = whole, isChosen = true): void {
    // The span's own ends are exact to the nanosecond, which these numbers are not.
    const asked = {
      start: start < whole[0] + 1e-3 ? span.start : isoOf(start),
      stop: stop > whole[1] - 1e-3 ? span.stop : isoOf(stop),
    };
    const range = (shown = [secondsOf(asked.start), secondsOf(asked.stop)]);
    [from.value, to.value] = range.map((time) =>
      isoOf(time)
        .replace('T', ' ')
        .replace(/(\.000)?Z/, ''),
    );
    if (isChosen) remember(asked);
    fill(mistake);
    plots.show(async () => {
      const rows = await rowsOf(download({ ...asked, buckets: BUCKETS }));
      if (rows.length === 0) return empty('There are no samples between these times.');
      const all = rows.reduce((sum, { skipped }) => sum + Number(skipped), rows.length);
      const count =
        all === rows.length
          ? `All ${counted(all, 'sample')}.`
          : `${rows.length} of ${all} samples, with the extremes and the gaps kept.`;
      return [
        timePanels(rows, panels(rows), range, show),
        below(`${count} Drag to zoom, and double-click for the whole span.`),
      ];
    });
  }

  function move(shift: number, factor: number): void {
    const width = Math.min(Math.max((shown[1] - shown[0]) * factor, LEAST_S), whole[1] - whole[0]);
    const wanted = (shown[0] + shown[1]) / 2 + (shift - 0.5) * width;
    const start = Math.max(whole[0], Math.min(wanted, whole[1] - width));
    show([start, start + width]);
  }

  function rangeOf(...texts: (string | undefined)[]): Range | undefined {
    const [start, stop] = texts.map((text) => secondsOf(typedTime(text ?? '') ?? ''));
    return start < stop && start < whole[1] && stop > whole[0] ? [start, stop] : undefined;
  }

  const submit = (event: Event): void => {
    event.preventDefault();
    const range = rangeOf(from.value, to.value);
    if (range) show(range);
    else fill(mistake, notice('bad', `Give two times in order, which reach into ${span.start} to ${span.stop}.`));
  };
  show(rangeOf(query.start, query.stop) ?? [whole[1] - firstS, whole[1]], false);
  return div(
    '',
    h(
      'form',
      { class: 'row toolbar', submit },
      labelled('From (UTC)', from),
      labelled('To (UTC)', to),
      h('button', {}, 'Show'),
      div(
        'group',
        button('Earlier', () => move(-0.5, 1)),
        button('Zoom in', () => move(0, 0.25)),
        button('Zoom out', () => move(0, 4)),
        button('Later', () => move(0.5, 1)),
        button('Whole span', () => show()),
      ),
    ),
    mistake,
    plots.element,
  );
}
