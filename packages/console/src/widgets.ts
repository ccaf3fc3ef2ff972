// The small pieces that pages are made of.
import { ProblemError } from '@alidade/api/client';
import { div, h, span } from './dom.ts';
import type { Child } from './dom.ts';
import { figure, NONE, sentence, shortTime } from './format.ts';
import { href } from './page.ts';
import type { Query } from './page.ts';

export const link = (parts: readonly string[], text: Child, query?: Query): HTMLElement =>
  h('a', { href: href(parts, query) }, text);

export const linkButton = (parts: readonly string[], text: string, query?: Query): HTMLElement =>
  h('a', { href: href(parts, query), class: 'button' }, text);

export const shortId = (id: string): HTMLElement => h('code', { title: id }, id.slice(0, 8));
export const idLink = (section: string, id: string): HTMLElement => link([section, id], shortId(id));

export const time = (utc: string | null | undefined): Child =>
  utc ? h('time', { title: utc }, shortTime(utc)) : muted(NONE);

const IN_PROSE = /([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|\d{4}-\d\d-\d\dT[\d:]{8}\.\d{9}Z)/;

/** One of the server's messages, with its ids and times cut short. Pointing at one shows it whole. */
export const prose = (text: string): Child =>
  text
    .split(IN_PROSE)
    .map((part, i) =>
      i % 2 === 0 ? part : part.endsWith('Z') ? h('time', { title: part }, `${part.slice(0, 19)}Z`) : shortId(part),
    );

export const timeSpan = ({ start, stop }: { start: string; stop: string }): Child =>
  start === stop ? time(start) : [time(start), ' to ', time(stop)];

export const number = (value: number | null | undefined, digits?: number): HTMLElement =>
  span('number', Number.isInteger(value) ? value : figure(value, digits));

export const muted = (...text: Child[]): HTMLElement => span('muted', text);
export const below = (...text: Child[]): HTMLElement => div('below', text);
export const empty = (...text: Child[]): HTMLElement => h('p', { class: 'empty' }, text);
export const loading = (): HTMLElement => h('p', { class: 'empty loading', role: 'status' }, 'Loading…');

const TONES = {
  good: ['succeeded', 'passed', 'approved', 'executed', 'reconstructed', 'converged', 'fresh', 'current', 'final'],
  busy: ['running', 'working', 'draft'],
  warning: ['warning', 'partial', 'stale', 'held', 'on hold', 'unconfirmed', 'not checked', 'withdrawn'],
  bad: ['failed', 'critical', 'missed', 'blocked', 'expired'],
};

export const badge = (state: string, text = state): HTMLElement =>
  span(`badge ${Object.entries(TONES).find(([, states]) => states.includes(state))?.[0] ?? ''}`, text);

export const progress = (fraction: number): HTMLElement =>
  span(
    'progress',
    h('progress', { value: fraction, max: 1, 'aria-label': 'Progress' }),
    `${Math.floor(100 * fraction)}%`,
  );

export const card = (title: string, ...body: Child[]): HTMLElement =>
  h('section', { class: 'card', 'aria-label': title }, h('h2', {}, title), body);

export const notice = (tone: 'warning' | 'good' | 'bad', ...text: Child[]): HTMLElement =>
  h('div', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : 'status' }, text);

export const warnings = (texts: readonly string[] = []): Child =>
  texts.length > 0 &&
  notice(
    'warning',
    texts.map((text) => h('p', {}, prose(sentence(text)))),
  );

export function problem(error: unknown): HTMLElement {
  if (!(error instanceof ProblemError))
    return notice('bad', sentence(error instanceof Error ? error.message : String(error)));
  const { title, detail, requestId } = error.problem;
  return notice('bad', h('strong', {}, `${title}: `), detail, requestId && below(`Request ${requestId}`));
}

/** Those without a value are left out. */
export const facts = (entries: Readonly<Record<string, Child>>): HTMLElement =>
  h(
    'dl',
    { class: 'facts' },
    Object.entries(entries).map(
      ([name, value]) => (value === 0 || Boolean(value)) && h('div', {}, h('dt', {}, name), h('dd', {}, value)),
    ),
  );

export type Columns<Item> = Readonly<Record<string, (item: Item, index: number) => Child>>;

export function table<Item>(items: readonly Item[], columns: Columns<Item>, ifEmpty = 'None.'): HTMLElement {
  if (items.length === 0) return empty(ifEmpty);
  const cells = items.map((item, index) => Object.values(columns).map((cell) => cell(item, index)));
  const aligned = cells[0].map((cell) => ({ class: cell instanceof Element && cell.matches('.number') && 'right' }));
  const heads = Object.keys(columns).map((name, i) => h('th', { scope: 'col', ...aligned[i] }, name));
  const rows = cells.map((row) =>
    h(
      'tr',
      {},
      row.map((cell, i) => h('td', aligned[i], cell)),
    ),
  );
  return div('scrolls', h('table', {}, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, rows)));
}

export const labelled = (text: string, control: Child): HTMLElement => h('label', {}, span('label', text), control);

export function select(
  options: readonly (string | readonly [value: string, text: string])[],
  chosen: string | undefined,
  onChange?: (value: string) => void,
): HTMLSelectElement {
  const pairs = options.map((option) => (typeof option === 'string' ? [option, option] : option));
  // What the address or a job names stays, so that the control never shows something else in its place.
  if (chosen && !pairs.some(([value]) => value === chosen)) pairs.push([chosen, chosen]);
  const element = h(
    'select',
    { change: () => onChange?.(element.value) },
    pairs.map(([value, text]) => h('option', { value, selected: value === chosen }, text)),
  );
  return element;
}

export const button = (text: string, click: () => void, className?: string): HTMLButtonElement =>
  h('button', { type: 'button', class: className, click }, text);
