import { expect, test } from 'vitest';
import { eventually } from '../support/instance.ts';
import { LOW_ORBIT } from '../support/scenarios.ts';
import { MARKUP, NOW } from './scene.ts';
import { seconds, shown } from './values.ts';

const STUDY = 'manoeuvre.disturbance-study';

export function fleetTests(api, ui, scene) {
  test("has each spacecraft's orbit, pass, burn and data, and its description as text", async () => {
    await ui.open('');
    await ui.shows(/ended [\d.]+ d ago/, ui.rowOf('mapper'));
    await ui.page.getByLabel('Count from').fill('2024-05-11 06:00');
    await ui.page.keyboard.press('Enter');
    await ui.shows('6.0 h old', ui.rowOf('mapper'));
    const [pass] = (await api.get(`/v1/orbits/${scene.lowOrbit}/passes?start=${NOW}`)).items;
    await ui.shows(new RegExp(`${shown(pass.start)}\\s+${pass.station}, in`), ui.rowOf('mapper'));
    await ui.shows('Pointing 50 min ago', ui.rowOf('mapper'));
    await ui.shows(/2024-05-13 14:00:00\s+draft [\d.]+ m\/s, in 2\.3 d/, ui.rowOf('An observatory'));
    await ui.shows(MARKUP, ui.rowOf('spare'));
    await ui.link('mapper').press('Enter');
    await ui.shows(shown(pass.stop), ui.card('Passes'));
    await ui.screenshot('overview');
    await ui.link('Fleet').click();
    await ui.shows('6.0 h old', ui.rowOf('mapper'));
    await ui.page.getByLabel('Count from').clear();
    await ui.page.keyboard.press('Enter');
    await ui.shows(/ended [\d.]+ d ago/, ui.rowOf('mapper'));
  });

  test('comes a page at a time, and asks for the passes of that page alone', async () => {
    const spacecraft = Array.from({ length: 27 }, (_, i) => `swarm-${10 + i}`);
    for (const name of spacecraft) await api.put(`/v1/spacecraft/${name}`, {});
    const last = spacecraft[26];
    const orbit = await api.uploadOrbit(last, LOW_ORBIT);
    const flown = await api.run('orbit.propagate', last, { orbit, stop: '2020-01-01T03:00:00' });
    await api.put(`/v1/spacecraft/${last}/current-orbit`, { orbit: flown.orbit });
    const { token } = await api.post('/v1/tokens', { name: 'swarm', role: 'reader', spacecraft });
    await ui.button('Sign out').click();
    await ui.signIn(token);

    const asked = [];
    ui.page.on('request', (request) => request.url().includes('/passes') && asked.push(request.url()));
    const names = () => ui.page.locator('.fleet td strong').allInnerTexts();
    await ui.open('?at=2020-01-01T01:00Z');
    await ui.shows(spacecraft[0]);
    expect([await names(), asked]).toEqual([spacecraft.slice(0, 25), []]);
    await ui.button('Next').click();
    await ui.shows(last);
    expect([await names(), asked]).toEqual([spacecraft.slice(25), [expect.stringContaining(flown.orbit)]]);
    await ui.button('Previous').click();
    await ui.shows(spacecraft[0]);
  });

  test('has gaps, alerts, holds and running jobs, and a limited token sees its own alone', async () => {
    const spacecraft = ['explorer', 'mapper', 'observatory'];
    const { token } = await api.post('/v1/tokens', { name: 'shift', role: 'operator', spacecraft });
    await ui.button('Sign out').click();
    await ui.signIn(token);
    await ui.link('Fleet').click();
    await ui.link('mapper').click();
    await ui.confirm('Put on hold', MARKUP);
    await ui.shows(`by shift: ${MARKUP}`);

    const venting = { forceN: [1.6e-4, 0, 0], sunlightN: 1.25e-4, maxPitchDeg: 30 };
    const id = await api.submit(STUDY, 'observatory', { librationPoint: 'L2', venting, runs: 100_000 });
    await eventually(async () => expect((await api.get(`/v1/jobs/${id}`)).progress).toBeGreaterThan(0.01));
    await ui.open(`?at=${NOW}`);
    await ui.shows('on hold', ui.rowOf('An Earth mapper'));
    await ui.shows(/disturbance-study\s+[1-9]\d?%/, ui.rowOf('An observatory'));
    expect(await ui.page.locator('.fleet td strong').allInnerTexts()).toEqual(spacecraft);
    await ui.shows(/Not watched\s+Not watched/, ui.rowOf('An observatory'));
    const [gap] = (await api.get('/v1/alerts?spacecraft=explorer&kind=tracking-gap')).items;
    expect(seconds(gap.stop) - seconds(gap.start)).toBeCloseTo(2.5 * 86_400, -4);
    await ui.shows(`Tracking 2.5 d\nfrom ${shown(gap.start)}`, ui.rowOf('A probe'));
    await ui.shows(/1 critical\s+2 warnings/, ui.rowOf('A probe'));
    await ui.shows(/unconfirmed-upload[^]*names "PROBE-2"/, ui.card('Active alerts'));
    await ui.screenshot('fleet', 712);

    await ui.link(STUDY).click();
    await ui.page.getByRole('progressbar').waitFor();
    await ui.confirm('Cancel the job');
    await ui.shows('cancelled');
    expect((await api.get(`/v1/jobs/${id}`)).state).toBe('cancelled');
    await ui.link('Jobs').click();
    await ui.shows('pointing.compare', ui.page.getByRole('table'));
    await ui.screenshot('jobs');
    await ui.choose('State', 'cancelled');
    await ui.settled();
    expect(await ui.page.locator('tbody tr').count()).toBe(1);
  });
}
