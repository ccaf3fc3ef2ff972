// The frame around the pages: signing in, the menus, and which page an address means.
import { div, fill, h, span } from './dom.ts';
import type { Child } from './dom.ts';
import { shortTime } from './format.ts';
import { href } from './page.ts';
import type { Context, Page, View } from './page.ts';
import { MENU, PAGES, TABS } from './pages/index.ts';
import { clientFor, forgetToken, signInForm, storedToken } from './session.ts';
import { button, link, loading, problem } from './widgets.ts';

const [menu, account, clock] = [h('nav', { 'aria-label': 'Main' }), span(''), span('clock')];
const main = h('main');
let leaving = new AbortController();

const tab = (parts: readonly string[], text: string, isCurrent: boolean): HTMLElement =>
  h('a', { href: href(parts), 'aria-current': isCurrent && 'page' }, text);

function draw({ title, subtitle, within, actions, body }: View): void {
  const heading = h('h1', { tabindex: -1 }, title);
  const tabs = ([spacecraft, current]: readonly string[]): Child =>
    h(
      'nav',
      { class: 'tabs', 'aria-label': 'Spacecraft' },
      h('strong', {}, spacecraft),
      Object.entries(TABS).map(([name, [text]]) => tab(['spacecraft', spacecraft, name], text, name === current)),
    );
  document.title = [title, within?.[0], 'Alidade'].filter(Boolean).join(' · ');
  fill(
    main,
    within && tabs(within),
    div('heading', div('', heading, subtitle && div('muted', subtitle)), div('row', actions)),
    body,
  );
  heading.focus({ preventScroll: true });
}

function pageAt(parts: readonly string[]): Page | undefined {
  const [section = '', id, name = 'overview'] = parts as (string | undefined)[];
  if (section === 'spacecraft' && id) return Object.hasOwn(TABS, name) ? TABS[name][1] : undefined;
  const key = id ? `${section}/:id` : section;
  return Object.hasOwn(PAGES, key) ? PAGES[key] : undefined;
}

function signOut(why?: string): void {
  forgetToken();
  void show(why);
}

async function show(whySignedOut?: string): Promise<void> {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  for (const dialog of document.querySelectorAll('dialog')) dialog.close();
  const token = storedToken();
  if (!token) {
    for (const part of [menu, account]) fill(part);
    document.title = 'Sign in · Alidade';
    fill(
      main,
      signInForm(() => void show(), whySignedOut),
    );
    main.querySelector('input')?.focus();
    return;
  }

  const [path, search = ''] = location.hash.replace(/^#\/?/, '').split('?');
  fill(
    menu,
    Object.entries(MENU).map(([section, text]) => tab([section], text, section === path.split('/')[0])),
  );
  fill(
    account,
    button('Sign out', () => signOut()),
  );
  fill(main, loading());
  const whileHere =
    <Arguments extends unknown[]>(act: (...all: Arguments) => unknown) =>
    (...all: Arguments): void =>
      void (signal.aborted || act(...all));
  try {
    const parts = path.split('/').map(decodeURIComponent);
    const query: Record<string, string | undefined> = Object.fromEntries(new URLSearchParams(search));
    const context: Context = {
      ...{ id: parts[1], query, signal },
      api: clientFor(
        token,
        signal,
        whileHere(() => signOut('The token is no longer valid.')),
      ),
      go: whileHere((to: string) => (to === location.hash ? show() : (location.hash = to))),
      reload: whileHere(() => show()),
      remember: whileHere((more) => history.replaceState(null, '', href(parts, Object.assign(query, more)))),
    };
    const view = await pageAt(parts)?.(context);
    whileHere(draw)(view ?? { title: 'There is no such page', body: link([], 'Go to the fleet') });
  } catch (error) {
    const body = [problem(error), button('Try again', () => void show())];
    whileHere(draw)({ title: 'This page could not be loaded', body });
  }
}

const tick = (): void => fill(clock, `${shortTime(new Date().toISOString())} UTC`);
const brand = h('a', { class: 'brand', href: '#/' }, h('img', { src: 'icon.svg', alt: '' }), 'Alidade');
fill(document.body, h('header', {}, brand, menu, clock, h('a', { href: '/docs' }, 'API'), account), main);
tick();
setInterval(tick, 1000);
addEventListener('hashchange', () => void show());
void show();
