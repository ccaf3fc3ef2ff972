// Parts of a page that load by themselves: once, a page at a time, or again and again.
import { div, fill } from './dom.ts';
import type { Child } from './dom.ts';
import { isoOf } from './format.ts';
import { button, loading, notice, problem, table } from './widgets.ts';
import type { Columns } from './widgets.ts';

export interface Slot {
  readonly element: HTMLElement;
  /** The newest call wins. What was there stays, dimmed, until the new content has come. */
  readonly show: (make: () => Promise<Child>) => void;
}

export function slot(): Slot {
  const element = div('slot', loading());
  let newest = 0;
  const show: Slot['show'] = (make) => {
    const own = ++newest;
    element.ariaBusy = 'true';
    void make()
      .catch((error: unknown) => [problem(error), button('Try again', () => show(make))])
      .then((content) => {
        if (own !== newest) return;
        fill(element, content);
        element.ariaBusy = 'false';
      });
  };
  return { element, show };
}

export function later(make: () => Promise<Child>): HTMLElement {
  const { element, show } = slot();
  show(make);
  return element;
}

export function pagedTable<Item>(
  load: (cursor?: string) => Promise<{ items: Item[]; next: string | null }>,
  columns: Columns<Item>,
  ifEmpty: string,
): HTMLElement {
  const { element, show } = slot();
  const more = (before: readonly Item[], cursor?: string): void =>
    show(async () => {
      const { items, next } = await load(cursor);
      const all = [...before, ...items];
      return [table(all, columns, ifEmpty), next && button('Show more', () => more(all, next))];
    });
  more([]);
  return element;
}

/** Changes nothing if it would look the same, and keeps the keyboard's place. */
function redraw(element: HTMLElement, content: Child): void {
  const next = div('', content);
  if (element.firstChild?.isEqualNode(next)) return;
  const controls = (): HTMLElement[] => [...element.querySelectorAll<HTMLElement>('a, button')];
  const focused = controls().find((control) => control === document.activeElement);
  fill(element, next);
  if (focused)
    controls()
      .find((control) => control.isEqualNode(focused))
      ?.focus({ preventScroll: true });
}

/** While it cannot be brought up to date, it says so, and how old what it shows is. */
export async function live(signal: AbortSignal, make: () => Promise<Child>, everyS = 5): Promise<HTMLElement> {
  const [trouble, content] = [div(''), div('')];
  let updated = Date.now();
  redraw(content, await make());
  const update = async (): Promise<void> => {
    if (signal.aborted) return;
    try {
      if (!document.hidden) {
        redraw(content, await make());
        updated = Date.now();
        fill(trouble);
      }
    } catch (error) {
      const since = isoOf(updated / 1000).slice(11, 19);
      redraw(trouble, notice('bad', `Not updated since ${since} UTC: ${(error as Error).message}`));
    }
    setTimeout(() => void update(), 1000 * everyS);
  };
  setTimeout(() => void update(), 1000 * everyS);
  return div('live', trouble, content);
}

/** A list that keeps itself up to date, one page at a time. `restart` goes to the first page, as after a new filter. */
export function livePages<Item>(
  signal: AbortSignal,
  load: (cursor?: string) => Promise<{ items: Item[]; next: string | null }>,
  columns: Columns<Item>,
  ifEmpty: string,
  [back, forth] = ['Newer', 'Older'],
): { element: HTMLElement; restart: () => void } {
  const { element, show } = slot();
  let turning = new AbortController();
  const turnTo = (cursors: readonly string[]): void => {
    turning.abort();
    const own = AbortSignal.any([signal, (turning = new AbortController()).signal]);
    const draw = async (): Promise<Child> => {
      const { items, next } = await load(cursors.at(-1));
      const before = cursors.length > 0 && button(back, () => turnTo(cursors.slice(0, -1)));
      const after = next && button(forth, () => turnTo([...cursors, next]));
      return [table(items, columns, ifEmpty), div('row', before, after)];
    };
    show(() => live(own, draw));
  };
  turnTo([]);
  return { element, restart: () => turnTo([]) };
}
