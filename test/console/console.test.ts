// An operator's work in Chromium. What is drawn is held against the API's own tables, and what is done against its state.
import { readFileSync } from 'node:fs';
import { JOB_SPECS } from '@alidade/api';
import { beforeAll, describe, expect, test } from 'vitest';
import { ADMIN_TOKEN, useInstance } from '../support/instance.ts';
import { submitLongJob } from '../support/scenarios.ts';
import { useConsole } from './browser.ts';
import { dayOfVoltages, MARKUP, NOW, setScene } from './scene.ts';

const { api } = useInstance();
const ui = useConsole(api);
const [BLUE, ORANGE, GREEN] = ['#0072b2', '#e69f00', '#009e73'];
let scene;

beforeAll(async () => void (scene = await setScene(api)));

const seconds = (utc) => Date.parse(utc) / 1000;
const shown = (utc) => utc.slice(0, 19).replace('T', ' ');
const known = (values) => values.filter((value) => value !== null);
const column = (rows, name) => rows.filter((row) => row[name] !== '').map((row) => Number(row[name]));
const extremes = (values) => [Math.min(...values), Math.max(...values)];
const rowOf = (text) => ui.page.getByRole('row').filter({ hasText: text });
const choose = (label, value) => ui.page.getByRole('combobox', { name: label, exact: true }).selectOption(value);
const attach = (name, text) =>
  ui.page.getByLabel('File').setInputFiles({ name, mimeType: '', buffer: Buffer.from(text) });

describe('the frame', () => {
  test('a token signs in, a reader changes nothing, and a revoked token is signed out', async () => {
    const { id, token } = await api.post('/v1/tokens', { name: 'visitor', role: 'reader' });
    await ui.open(`plans/${scene.plan}`);
    await ui.heading('Plan');
    await ui.button('Sign out').click();
    expect(await ui.page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
    await ui.signIn('not-a-token-at-all');
    await ui.page.getByRole('alert').waitFor();
    await ui.screenshot('sign-in');
    await ui.signIn(token);
    await ui.confirm('Approve');
    await ui.shows('operator', ui.page.getByRole('dialog').getByRole('alert'));
    expect((await api.get(`/v1/plans/${scene.plan}`)).state).toBe('draft');
    await ui.page.keyboard.press('Escape');

    await api.ok('DELETE', `/v1/tokens/${id}`);
    await ui.link('Fleet').click();
    await ui.shows('The token is no longer valid');
    await ui.signIn(ADMIN_TOKEN);
    await ui.heading('Fleet');
    ui.refusals = [401, 403, 401];
  });

  test('the browser refuses to make markup of a string', async () => {
    const attempt = () => void (globalThis.document.body.innerHTML = '<b>');
    await expect(ui.page.evaluate(attempt)).rejects.toThrow('TrustedHTML');
    ui.refusals = [expect.stringContaining('TrustedHTML')];
  });

  test('what is missing, empty or wrong says so', async () => {
    await ui.heading('There is no such page');
    await ui.open('fits/missing');
    await ui.shows(/could not be loaded[^]*missing/);
    for (const [tab, text] of Object.entries({
      overview: 'No current orbit reaches this time',
      orbits: 'There is no orbit yet',
      fits: 'No orbit has been fitted',
      plans: 'No burn has been planned',
      pointing: 'There is no pointing product',
      telemetry: 'There are no parameters',
      studies: 'No study has been run',
    })) {
      await ui.open(`spacecraft/spare/${tab}`);
      await ui.shows(text);
    }
    ui.refusals = [404, 404];
  });
});

describe('the fleet', () => {
  test("has each spacecraft's orbit, pass, burn and data, and its description as text", async () => {
    await ui.open('');
    await ui.shows(/ended [\d.]+ d ago/, rowOf('mapper'));
    await ui.page.getByLabel('Count from').fill('2024-05-11 06:00');
    await ui.page.keyboard.press('Enter');
    await ui.shows('6.0 h old', rowOf('mapper'));
    const [pass] = (await api.get(`/v1/orbits/${scene.lowOrbit}/passes?start=${NOW}`)).items;
    await ui.shows(new RegExp(`${shown(pass.start)}\\s+${pass.station}, in`), rowOf('mapper'));
    await ui.shows('Pointing 50 min ago', rowOf('mapper'));
    await ui.shows(/2024-05-13 14:00:00\s+draft [\d.]+ m\/s, in 2\.3 d/, rowOf('observatory'));
    await ui.shows(MARKUP, rowOf('spare'));
    await ui.screenshot('fleet-plain');
    await ui.link('mapper').press('Enter');
    await ui.shows(shown(pass.stop), ui.card('Passes'));
    await ui.screenshot('overview');
  });

  test("follows a job's progress, and cancels it", async () => {
    const id = await submitLongJob(api, '2045-01-01');
    await ui.open('');
    await rowOf('slow').getByRole('progressbar').waitFor();
    await ui.link('orbit.propagate').click();
    await ui.page.waitForFunction(
      () =>
        globalThis.document.querySelector('h1 + * code') && globalThis.document.querySelector('progress')?.value > 0,
    );
    await ui.confirm('Cancel the job');
    await ui.shows('cancelled');
    expect((await api.get(`/v1/jobs/${id}`)).state).toBe('cancelled');
    await ui.link('Jobs').click();
    await ui.shows('pointing.compare', ui.page.getByRole('table'));
    await ui.screenshot('jobs');
    await choose('State', 'cancelled');
    await ui.settled();
    expect(await ui.page.locator('tbody tr').count()).toBe(1);
  });
});

describe('plots', () => {
  test('the orbit in the rotating frame, to one scale', async () => {
    await ui.open(`orbits/${scene.orbitWith}`);
    const { series, labels, perPixel, painted } = await ui.plotted('x–y plane');
    const rows = await api.table(`/v1/orbits/${scene.orbitWith}/ephemeris?view=sun-earth-rotating&step=21600`);
    expect(labels).toEqual(['x (1000 km)', 'y (1000 km)']);
    for (const [i, name] of ['x_km', 'y_km'].entries()) {
      const drawn = extremes([...series.predicted[i], ...(series['determined or given']?.[i] ?? [])]);
      extremes(column(rows, name)).forEach((km, end) => expect(Math.abs(drawn[end] - km / 1000)).toBeLessThan(5));
    }
    // All of it lies beyond the Earth, which it would not in inertial axes.
    expect(Math.min(...series.predicted[0])).toBeGreaterThan(1000);
    expect(series.burn[0]).toHaveLength(1);
    expect(perPixel[0] / perPixel[1]).toBeCloseTo(1, 2);
    expect(painted['#56b4e9']).toBeGreaterThan(50);
    await ui.screenshot('orbit', 700);
    await choose('Frame', 'GCRF');
    expect(Math.min(...(await ui.plotted('x–y plane')).series.predicted[0])).toBeLessThan(-500);

    await ui.open(`orbits/${scene.lowOrbit}`);
    await ui.shows(/Only [\d.]+ h from 2024-05-11 00:00:00 UTC are drawn/);
    await ui.screenshot('low-orbit');
  });

  test('the launch-window map has the colour of each slot', async () => {
    await ui.open('spacecraft/planck/studies');
    await ui.link(scene.launchWindow.slice(0, 8)).click();
    const { painted, labels, ticks } = await ui.plotted('Launch window');
    expect(labels).toEqual(['Launch date (UTC)', 'Lift-off (UTC)']);
    expect(ticks[0]).toEqual([13, 14, 15, 16, 17].map((day) => `2007-11-${day}`));
    const { days } = await api.get(`/v1/launch-windows/${scene.launchWindow}`);
    const openMinutes = days.flatMap(({ windows }) => windows).reduce((sum, { minutes }) => sum + minutes, 0);
    const area = Object.values(painted).reduce((sum, count) => sum + count);
    expect(openMinutes).toBeGreaterThan(30);
    expect(painted[GREEN] / area).toBeCloseTo(openMinutes / (5 * 90), 2);
    await ui.page.mouse.move(...(await ui.placeOf('Launch window', seconds('2007-11-15'), 12.52)));
    await ui.shows('2007-11-15 12:30:00 UTC: closed by sun-aspect');
    await ui.screenshot('launch-window');
  });

  test("a histogram counts every run in its bin, and has the job's percentiles", async () => {
    await ui.open(`studies/${scene.study.study}`);
    const { x, series, labels, painted } = await ui.plotted('Per year');
    const values = column(await api.table(`/v1/studies/${scene.study.study}/runs`), 'per_year_mps');
    const half = (x[1] - x[0]) / 2;
    expect(series.Runs).toEqual(x.map((centre) => values.filter((value) => Math.abs(value - centre) < half).length));
    expect(series.Runs.reduce((sum, count) => sum + count)).toBe(500);
    expect(labels).toEqual(['Delta-v (m/s)', 'Runs']);
    expect(painted[BLUE]).toBeGreaterThan(5000);
    const { value } = scene.study.perYearMps.percentiles.find(({ percent }) => percent === 99);
    await ui.shows(`99%: ${Number(value.toPrecision(4))}`, ui.figure('Per year'));
    await ui.shows('Wheels propellant: mass (kg) is 0 in every run');
    await ui.screenshot('study');
  });

  test("an attitude's sigma, flags and error keep their extremes", async () => {
    await ui.open(`pointing/${scene.product}`);
    const rows = await api.table(`/v1/pointing/${scene.product}/attitude`);
    const sigma = await ui.plotted('Sigma about the body axes');
    expect(sigma.labels).toEqual(['Time (UTC)', 'Sigma (arcsec)']);
    expect(sigma.ticks[0]).toContain('05:05');
    expect(sigma.x.length).toBeLessThan(rows.length / 2);
    for (const axis of 'xyz')
      expect(extremes(known(sigma.series[axis]))).toEqual(extremes(column(rows, `sigma_${axis}_arcsec`)));
    const flags = await ui.plotted('Flags');
    const coasting = extremes(flags.x.filter((_, i) => flags.series['gyro only'][i] !== null));
    const flagged = extremes(rows.filter((row) => row.flags & 8).map(({ utc }) => seconds(utc)));
    coasting.forEach((time, end) => expect(time).toBeCloseTo(flagged[end], 2));
    expect(flags.painted[ORANGE]).toBeGreaterThan(500);
    await ui.screenshot('pointing');

    await ui.link('Pointing').click();
    await ui.link(scene.comparison.slice(0, 8)).click();
    const { statistics } = await api.get(`/v1/comparisons/${scene.comparison}`);
    for (const axis of 'xyz') {
      const { series } = await ui.plotted(`Error about ${axis}`);
      const worst = Math.abs(statistics[`error_${axis}_arcsec`].largest);
      expect(Math.max(...known(series.error).map(Math.abs))).toBeCloseTo(worst, 4);
      expect(Math.max(...series['+3 sigma']) / Math.max(...sigma.series[axis])).toBeCloseTo(3, 1);
    }
    await ui.screenshot('comparison');
  });

  test('a day of telemetry is uploaded and drawn thinned, and a zoom fetches every sample', async () => {
    await ui.open('upload?spacecraft=mapper');
    await choose('Kind', 'samples');
    await attach('power.csv', dayOfVoltages());
    await ui.button('Upload').click();
    await ui.shows(/power\.csv is stored[^]*rows\s+82800/);
    await ui.screenshot('upload');

    await ui.open('spacecraft/mapper/telemetry');
    await ui.page.getByLabel('Filter').fill('volt');
    await ui.page.getByRole('listbox').press('ArrowDown');
    const day = await ui.plotted('BUS_VOLTAGE');
    const spike = seconds('2024-05-10T11:06:40Z');
    expect(day.labels).toEqual(['Time (UTC)', 'Value (V)']);
    expect(day.x.length).toBeLessThan(4000);
    expect(day.x[day.series.BUS_VOLTAGE.indexOf(21.5)]).toBe(spike);
    expect(day.x.filter((_, i) => day.series.BUS_VOLTAGE[i] === null)).toEqual([seconds('2024-05-10T16:29:59.5Z')]);
    await ui.shows('of 82800 samples');
    await ui.screenshot('telemetry');

    await ui.drag(await ui.placeOf('BUS_VOLTAGE', spike - 280), await ui.placeOf('BUS_VOLTAGE', spike + 280));
    await ui.shows(/All \d+ samples/);
    const near = await ui.plotted('BUS_VOLTAGE');
    expect(near.x).toEqual(near.x.map((_, k) => near.x[0] + k));
    expect(near.x).toContain(spike);
    // The address holds the view.
    await ui.page.reload();
    expect((await ui.plotted('BUS_VOLTAGE')).x).toEqual(near.x);
    await ui.button('Later').press('Enter');
    expect((await ui.plotted('BUS_VOLTAGE')).x[0] - near.x[0]).toBeCloseTo(near.x.length / 2, -1);
    await ui.page.getByLabel('From (UTC)').fill('2024-05-10 16:10');
    await ui.page.getByLabel('To (UTC)').fill('2024-05-10 16:20');
    await ui.page.keyboard.press('Enter');
    await ui.shows('There are no samples between these times');

    await ui.open('spacecraft/mapper/telemetry?parameter=ST1_MODE');
    const mode = await ui.plotted('ST1_MODE');
    const lost = mode.x.filter((_, i) => mode.ticks[1][mode.series.ST1_MODE[i]] !== 'TRACKING');
    extremes(lost).forEach((time, end) => expect(time - seconds('2024-05-11T05:00Z')).toBeCloseTo([200, 350][end], 0));
    await ui.screenshot('states');
  });
});

describe('work', () => {
  test('residuals that are picked are excluded, and no others, and the fit runs again', async () => {
    await ui.open(`fits/${scene.fit}`);
    const before = await api.table(`/v1/fits/${scene.fit}/residuals`);
    const ranges = before.filter(({ type }) => type === 'range');
    const { series, labels, painted } = await ui.plotted('Range');
    expect(labels).toEqual(['Time (UTC)', 'Observed − computed (m)']);
    for (const name of ['NORTH', 'SOUTH'])
      expect(known(series[name])).toEqual(
        column(
          ranges.filter(({ station }) => station === name),
          'residual',
        ),
      );
    expect(known(series.rejected)).toEqual(
      column(
        ranges.filter(({ used }) => used === '0'),
        'residual',
      ),
    );
    expect(Math.min(painted[BLUE], painted[ORANGE])).toBeGreaterThan(100);
    expect((await ui.plotted('Doppler')).labels[1]).toContain('(m/s)');

    // By keyboard, then undone.
    await ui.page.getByText('Select by station').press('Enter');
    await ui.page.getByLabel('Beyond').fill('2.5');
    await ui.page.keyboard.press('Enter');
    await ui.shows(`${before.filter((row) => Math.abs(row.residual) >= 2.5 * row.sigma).length} of 480 selected`);
    await ui.button('Clear').click();
    await ui.page.getByText('Select by station').click();

    const isPlanted = (row) =>
      row.type === 'range' &&
      scene.planted.some(({ station, time }) => station === row.station && Math.abs(time - seconds(row.utc)) < 1);
    const pass = ranges.filter((row) => isPlanted(row) && row.station === 'NORTH');
    const wild = ranges.find((row) => isPlanted(row) && row.station === 'SOUTH');
    const [low, high] = extremes(column(pass, 'residual'));
    await ui.drag(
      await ui.placeOf('Range', seconds(pass[0].utc) - 3600, high + 1),
      await ui.placeOf('Range', seconds(pass.at(-1).utc) + 3600, low - 1),
    );
    await ui.page.mouse.click(...(await ui.placeOf('Range', seconds(wild.utc), Number(wild.residual))));
    await ui.shows('13 of 480 selected');
    expect(known((await ui.plotted('Range')).series.selected)).toEqual(column(before.filter(isPlanted), 'residual'));
    await ui.page.mouse.move(0, 0);
    await ui.screenshot('residuals', 960);

    await ui.confirm('Exclude and run again', MARKUP);
    await ui.link('Open the fit').click();
    await ui.shows(/467 \/ 0 \/ 13/);
    const keyOf = ({ utc, type, station }) => `${utc} ${type} ${station}`;
    const after = await api.table(`/v1/fits/${ui.idInAddress()}/residuals`);
    expect(after.map(keyOf)).toEqual(before.filter((row) => !isPlanted(row)).map(keyOf));
    const { items } = await api.get('/v1/uploads?kind=exclusion');
    expect(items.map(({ summary }) => summary.reason)).toEqual([MARKUP, MARKUP]);
    await ui.open(`uploads/${items[0].id}`);
    await ui.shows(MARKUP);
  });

  test('a plan is reviewed, downloaded, approved and reported', async () => {
    await ui.open('spacecraft/observatory/plans');
    await ui.link(scene.plan.slice(0, 8)).click();
    const plan = await api.get(`/v1/plans/${scene.plan}`);
    await ui.shows(new RegExp(`2024-05-13 14:00:00.*${Number(plan.magnitudeMps.toPrecision(4))}`), ui.card('Burns'));
    await ui.shows(/propellant\s+passed/, ui.card('Checks'));
    await ui.screenshot('plan');
    const [download] = await Promise.all([ui.page.waitForEvent('download'), ui.button('OPM').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/MAN_EPOCH_IGNITION\s*= 2024-05-13T14:00/);

    await ui.button('Approve').press('Enter');
    await ui.page.keyboard.type('Seen by both');
    await ui.screenshot('approve');
    await ui.page.keyboard.press('Enter');
    await ui.shows(/approved.*Seen by both/, ui.card('History'));
    expect((await api.get(`/v1/spacecraft/observatory/status?at=${NOW}`)).nextBurn.plan).toBe(scene.plan);
    await ui.button('Report the outcome').click();
    await choose('Outcome', 'missed');
    await ui.button('Report').click();
    await ui.shows('missed', ui.card('History'));
    expect((await api.get(`/v1/plans/${scene.plan}`)).state).toBe('missed');
  });

  test("a job's form starts from its example, and a refusal leads to its field", async () => {
    await ui.open('submit?spacecraft=mapper');
    await choose('Type', 'orbit.propagate');
    expect(await ui.field('orbit').inputValue()).toBe('current');
    await ui.field('stop').fill('2024-05-13T01:00:00Z');
    await ui.page.getByRole('checkbox', { name: 'forceModel' }).check();
    await ui.page.getByRole('checkbox', { name: 'gravity' }).check();
    await ui.field('forceModel.gravity.model').selectOption('harmonics');
    await ui.field('forceModel.gravity.degree').fill('4');
    await ui.page.getByRole('checkbox', { name: 'thirdBodies' }).check();
    await ui.page.getByRole('checkbox', { name: 'manoeuvres' }).check();
    await ui.button('Add to manoeuvres').click();
    await ui.field('manoeuvres.0.epoch').fill('2024-05-13T00:30:00Z');
    await ui.field('manoeuvres.0.deltaVMps').fill('0.5, O, 0');
    await ui.button('Submit').click();
    await ui.shows('deltaVMps', ui.page.getByRole('alert'));
    expect(await ui.page.locator(':focus[aria-invalid=true]').getAttribute('name')).toBe('manoeuvres.0.deltaVMps');
    await ui.screenshot('submit');
    await ui.page.keyboard.press('Control+A');
    await ui.page.keyboard.type('0.5, -1e-2, 0\n');
    await ui.link('Open the orbit').waitFor();
    expect((await api.get(`/v1/jobs/${ui.idInAddress()}`)).input).toEqual({
      ...{ orbit: 'current', stop: '2024-05-13T01:00:00Z' },
      forceModel: { gravity: { model: 'harmonics', degree: 4 }, thirdBodies: [] },
      manoeuvres: [{ epoch: '2024-05-13T00:30:00Z', deltaVMps: [0.5, -0.01, 0] }],
    });
    await ui.screenshot('job');
    ui.refusals = [400];

    await ui.link('Open the orbit').click();
    await ui.confirm('Make current');
    await ui.heading('Current orbit');
    await ui.confirm('Roll back');
    await ui.button('Make current').waitFor();
    expect(await api.get('/v1/spacecraft/mapper/current-orbit')).toEqual({ orbit: scene.lowOrbit, restores: 1 });
  });

  test("every job's form gives its example back", async () => {
    await ui.open('submit?spacecraft=spare');
    await ui.heading('Submit a job');
    const read = async (type) => {
      const { document, Event } = globalThis;
      const choice = document.querySelectorAll('select')[1];
      choice.value = type;
      choice.dispatchEvent(new Event('change'));
      while (document.querySelector('[aria-busy=true]')) await new Promise((resolve) => setTimeout(resolve, 5));
      [...document.querySelectorAll('button')].find((each) => each.textContent === 'Edit as JSON').click();
      const dialog = document.querySelector('dialog[open]');
      dialog.close();
      return JSON.parse(dialog.querySelector('textarea').value);
    };
    const withoutIds = (_, value) => (/^[\da-f-]{36}$/.test(value) && typeof value === 'string' ? undefined : value);
    for (const { type, example } of JOB_SPECS)
      expect(await ui.page.evaluate(read, type), type).toEqual(JSON.parse(JSON.stringify(example, withoutIds)));
  });

  test('a bad file is refused with its line, and an upload is withdrawn and restored', async () => {
    await ui.open('upload?spacecraft=observatory');
    await attach('bad.tdm', `CCSDS_TDM_VERS = 2.0\n${MARKUP}\n`);
    await ui.button('Upload').click();
    await ui.shows('line 2', ui.page.getByRole('alert'));
    ui.refusals = [
      (await api.refusal('POST', '/v1/spacecraft/observatory/tracking', 'CCSDS_TDM_VERS = 2.0\n<')).status,
    ];

    await ui.link('Uploads').click();
    await ui.link(scene.tracking.slice(0, 8)).waitFor();
    await ui.screenshot('uploads');
    await ui.link(scene.tracking.slice(0, 8)).click();
    await ui.confirm('Withdraw', 'Sent by mistake');
    await ui.button('Restore').waitFor();
    expect((await api.get(`/v1/uploads/${scene.tracking}`)).withdrawn).toBe(true);
    await ui.confirm('Restore');
    await ui.button('Withdraw').waitFor();
    expect((await api.get(`/v1/uploads/${scene.tracking}`)).withdrawn).toBe(false);
  });
});
