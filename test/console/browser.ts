// Chromium on the console, and the checks that hold for every test: no error in its log, and no other origin.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from 'vitest';
import { ADMIN_TOKEN } from '../support/instance.ts';

/** In CI, other tests run at the same time. */
const PATIENCE_MS = process.env.CI ? 90_000 : 20_000;

const QUIET = [
  ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking'],
  ...['--disable-component-update', '--disable-sync'],
];

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
  const file = process.env.ALIDADE_CHROMIUM ?? found;
  if (!file) throw new Error('Chromium is not on the PATH. Install it, or name it in ALIDADE_CHROMIUM');
  return file;
}

export function useConsole(api) {
  let browser, faults;
  const ui = {
    /** The statuses of the requests that the test means to fail, which Chromium logs as errors. */
    refusals: [],
    open: (path) => ui.page.goto(`${api.url}/console/#/${path}`),
    button: (name, within = ui.page) => within.getByRole('button', { name, exact: true }),
    link: (name, within = ui.page) => within.getByRole('link', { name, exact: true }),
    field: (name) => ui.page.locator(`[name="${name}"]`),
    card: (name) => ui.page.getByRole('region', { name, exact: true }),
    figure: (name) => ui.page.getByRole('figure', { name, exact: true }),
    heading: (name) => ui.page.getByRole('heading', { level: 1, name }).waitFor(),
    rowOf: (text) => ui.page.getByRole('row').filter({ hasText: text }),
    choose: (label, value) => ui.page.getByRole('combobox', { name: label, exact: true }).selectOption(value),
    attach: (name, text) => ui.page.getByLabel('File').setInputFiles({ name, mimeType: '', buffer: Buffer.from(text) }),
    idInAddress: () => ui.page.url().split('/').at(-1),
    shows: (text, within = ui.page.locator('main')) =>
      vi.waitFor(
        async () => expect(await within.innerText())[typeof text === 'string' ? 'toContain' : 'toMatch'](text),
        { timeout: PATIENCE_MS, interval: 50 },
      ),
    /** Presses a button, and the one of the same name in the dialog that it opens. */
    async confirm(name, note, within) {
      await ui.button(name, within).click();
      const dialog = ui.page.getByRole('dialog');
      if (note) await dialog.getByRole('textbox').last().fill(note);
      await dialog.locator('button.primary').click();
    },
    settled: () => ui.page.waitForFunction(isSettled),
    /** What uPlot holds, and how many pixels of each series' colour it has drawn. */
    async plotted(name) {
      await ui.figure(name).waitFor();
      await ui.settled();
      return ui.figure(name).evaluate(readPlot);
    },
    /** Where on the page a point of a plot is. */
    async placeOf(name, x, y) {
      await ui.figure(name).scrollIntoViewIfNeeded();
      return ui.figure(name).evaluate(
        ({ plot }, [x, y]) => {
          const { left, top, height } = plot.over.getBoundingClientRect();
          return [left + plot.valToPos(x, 'x'), top + (y === undefined ? height / 2 : plot.valToPos(y, 'y'))];
        },
        [x, y],
      );
    },
    async drag(from, to) {
      await ui.page.mouse.move(...from);
      await ui.page.mouse.down();
      await ui.page.mouse.move(...to, { steps: 2 });
      await ui.page.mouse.up();
    },
    /** ALIDADE_SCREENSHOTS is a folder for those that the docs show. ALIDADE_ALL_SCREENSHOTS gets each page whole. */
    async screenshot(name, heightInDocs) {
      const { ALIDADE_SCREENSHOTS: some, ALIDADE_ALL_SCREENSHOTS: all } = process.env;
      if (!all && !(some && heightInDocs)) return;
      await ui.page.mouse.move(0, 0);
      await ui.settled();
      const take = (folder, clip) =>
        ui.page.screenshot({ path: join(folder, `console-${name}.png`), fullPage: true, clip });
      if (all) await take(all);
      if (some && heightInDocs) await take(some, { x: 0, y: 0, width: 1280, height: heightInDocs });
    },
    async signIn(token) {
      await ui.page.getByLabel('Token').fill(token);
      await ui.page.keyboard.press('Enter');
    },
  };

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
    // A zone that is not a whole number of hours from UTC, so that a local time would show.
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, timezoneId: 'Asia/Kathmandu' });
    context.setDefaultTimeout(PATIENCE_MS);
    context.on('request', (request) => new URL(request.url()).origin === api.url || faults.push(request.url()));
    ui.page = await context.newPage();
    ui.page.on('pageerror', (error) => faults.push(error.stack));
    ui.page.on('dialog', (dialog) => faults.push(`a script ran: ${dialog.message()}`) && dialog.dismiss());
    ui.page.on('console', (message) => ['error', 'warning'].includes(message.type()) && faults.push(message.text()));
  });
  beforeEach(async () => {
    [faults, ui.refusals] = [[], []];
    if (!ui.page.url().startsWith(api.url)) await ui.page.goto(api.url);
    await ui.page.evaluate((token) => sessionStorage.setItem('alidade-token', token), ADMIN_TOKEN);
    await ui.open('nowhere');
  });
  afterEach(async ({ task }) => {
    if (task.result.state === 'fail') await ui.screenshot(`failed-${task.id}`);
    expect(faults.map((text) => Number(/status of (\d+)/.exec(text)?.[1]) || text)).toEqual(ui.refusals);
    expect(await ui.page.locator('body script, main img').count()).toBe(0);
  });
  afterAll(() => browser?.close());
  return ui;
}

function isSettled() {
  const { document } = globalThis;
  const figures = [...document.querySelectorAll('figure')];
  return !document.querySelector('.loading, [aria-busy=true]') && figures.every(({ plot }) => plot?.status === 1);
}

function readPlot({ plot }) {
  const { left, top, width, height } = plot.bbox;
  const copy = new globalThis.OffscreenCanvas(width, height).getContext('2d');
  copy.drawImage(plot.ctx.canvas, -left, -top);
  const pixels = copy.getImageData(0, 0, width, height).data;
  const painted = {};
  for (let i = 0; i < pixels.length; i += 4) {
    if (pixels[i + 3] < 255) continue;
    const colour = `#${((pixels[i] << 16) | (pixels[i + 1] << 8) | pixels[i + 2]).toString(16).padStart(6, '0')}`;
    painted[colour] = (painted[colour] ?? 0) + 1;
  }
  return {
    x: plot.data[0],
    series: Object.fromEntries(plot.series.slice(1).map(({ label }, i) => [label, plot.data[i + 1]])),
    labels: plot.axes.map(({ label }) => label),
    ticks: plot.axes.map(({ _values }) => _values),
    perPixel: [plot.posToVal(1, 'x') - plot.posToVal(0, 'x'), plot.posToVal(0, 'y') - plot.posToVal(1, 'y')],
    painted,
  };
}
