import { readFileSync } from 'node:fs';
import { JOB_SPECS } from '@alidade/api';
import { expect, test } from 'vitest';
import { MARKUP, NOW } from './scene.ts';
import { BLUE, column, extremes, known, ORANGE, seconds } from './values.ts';

export function workTests(api, ui, scene) {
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
    await ui.screenshot('residuals', 1040);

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
    // The test before has changed the tracking that its orbit rests on.
    await ui.shows(/It is superseded[^]*It is stale/, ui.page.getByRole('dialog'));
    await ui.page.keyboard.type('Seen by both');
    await ui.screenshot('approve');
    await ui.page.keyboard.press('Enter');
    await ui.shows(/approved.*Seen by both/, ui.card('History'));
    expect((await api.get(`/v1/spacecraft/observatory/status?at=${NOW}`)).nextBurn.plan).toBe(scene.plan);
    await ui.button('Report the outcome').click();
    await ui.choose('Outcome', 'missed');
    await ui.button('Report').click();
    await ui.shows('missed', ui.card('History'));
    expect((await api.get(`/v1/plans/${scene.plan}`)).state).toBe('missed');
  });

  test("a job's form starts from its example, and a refusal leads to its field", async () => {
    await ui.open('submit?spacecraft=mapper');
    await ui.choose('Type', 'orbit.propagate');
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

  test('a choice among numbers is sent as a number', async () => {
    await ui.open('submit?spacecraft=mapper&type=orbit.fit-tle');
    await ui.page.getByRole('checkbox', { name: 'omm' }).check();
    await ui.field('omm.version').selectOption('3');
    await ui.button('Edit as JSON').click();
    expect(JSON.parse(await ui.page.getByLabel('Input').inputValue()).omm).toEqual({ version: 3 });
  });

  test("every job's form gives its example back, and each of its parts opens", { tags: ['slow'] }, async () => {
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
      // A part that cannot be drawn throws, which fails the test.
      const opened = new Set();
      const closed = () =>
        [...document.querySelectorAll('legend :not(:checked)[type=checkbox], fieldset > div > div > button')].find(
          (control) => !opened.has(control.closest('fieldset').name),
        );
      for (let control; (control = closed()); control.click()) opened.add(control.closest('fieldset').name);
      return JSON.parse(dialog.querySelector('textarea').value);
    };
    const withoutIds = (_, value) => (/^[\da-f-]{36}$/.test(value) && typeof value === 'string' ? undefined : value);
    for (const { type, example } of JOB_SPECS)
      expect(await ui.page.evaluate(read, type), type).toEqual(JSON.parse(JSON.stringify(example, withoutIds)));
  });

  test("a slew's page is reached from its job, and leads to its attitude", async () => {
    const { example } = JOB_SPECS.find(({ type }) => type === 'pointing.slew');
    const job = await api.ended(await api.submit('pointing.slew', 'planck', { ...example, intervals: 50 }));
    await ui.open(`jobs/${job.id}`);
    await ui.link('Open the slew').click();
    await ui.shows(`peakMomentumNms\n${Number(job.result.peakMomentumNms.toPrecision(10))}`);
    await ui.link(`pointing ${job.result.product.slice(0, 8)}`).click();
    await ui.plotted('Flags');
    await ui.shows(/Method\s+slew\s+Grade\s+none/);
  });

  test('a bad file is refused with its line, and an upload is withdrawn and restored', async () => {
    await ui.open('upload?spacecraft=observatory');
    await ui.heading('Upload a file');
    expect(await ui.page.getByRole('combobox', { name: 'Kind' }).locator('option').allInnerTexts()).toEqual([
      ...['clock-correlation', 'earth-orientation', 'gravity-fields', 'leap-seconds', 'off-loadings', 'orbits'],
      ...['packet-definition', 'planetary-ephemeris', 'pointing', 'samples', 'space-weather', 'star-catalogue'],
      ...['telemetry', 'tracking'],
    ]);
    await ui.attach('bad.tdm', `CCSDS_TDM_VERS = 2.0\n${MARKUP}\n`);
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
}
