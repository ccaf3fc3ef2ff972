// One story, in order: the explorer's alerts are dealt with, and what that makes stale is made again.
import { expect, test } from 'vitest';
import { MARKUP } from './scene.ts';

export function routineTests(api, ui, scene) {
  const base = '/v1/spacecraft/explorer';
  const settle = () => api.get(`${base}/automation?wait=60`);
  const alert = async (kind) => (await api.get(`/v1/alerts?spacecraft=explorer&kind=${kind}`)).items[0];
  const short = (kind, id) => `${kind} ${id.slice(0, 8)}`;
  let solution;

  test('an alert is acknowledged, and a solution that failed its gates is accepted only in those words', async () => {
    await ui.link('Alerts').click();
    await ui.confirm('Acknowledge', MARKUP, ui.rowOf('quality-gate'));
    await ui.shows(`UTC: ${MARKUP}`, ui.rowOf('critical, acknowledged'));
    expect(await alert('quality-gate')).toMatchObject({ state: 'acknowledged', note: MARKUP });
    await ui.screenshot('alerts');
    await ui.link('Fleet').click();
    await ui.shows(/2 warnings\s+1 acknowledged/, ui.rowOf('A probe'));

    solution = (await alert('quality-gate')).subject;
    await ui.link('Open the solution').click();
    await ui.shows(/fails its quality gates.*400/);
    await ui.link(/^fit /).click();
    await ui.heading('Fit');
    await ui.shows(/fails its quality gates.*400/);
    await ui.confirm('Accept despite the gates');
    await ui.link('Open the orbit').waitFor();
    await settle();
    expect((await alert('quality-gate')).state).toBe('resolved');
  });

  test('on hold, a confirmed file closes the gap and starts no fit', async () => {
    await ui.open('spacecraft/explorer');
    await ui.shows(/orbit\s+idle/, ui.card('Rules'));
    await ui.confirm('Put on hold');
    await ui.shows('On hold since');
    await ui.screenshot('rules');
    await ui.button('Confirm').click();
    await ui.shows('PROBE-2', ui.page.getByRole('dialog'));
    await ui.button('Confirm', ui.page.getByRole('dialog')).click();
    await ui.page.getByRole('dialog').waitFor({ state: 'detached' });
    await settle();
    expect((await api.get(`/v1/uploads/${scene.misnamed}`)).unconfirmed).toBe(false);
    expect((await api.get(`${base}/fits`)).items).toHaveLength(1);
    await ui.link('Alerts').click();
    await ui.shows('No alert matches');
    await ui.choose('State', 'resolved');
    await ui.shows(/tracking-gap[^]*Resolved/);
  });

  test('what is stale says why, is remade, and its lineage leads both ways', async () => {
    await ui.open('spacecraft/explorer/stale');
    const { stale } = await api.get(`/v1/products/${solution}/lineage`);
    expect(stale).toMatchObject([{ cause: 'tracking' }]);
    await ui.link(short('orbit', solution)).waitFor();
    await ui.screenshot('stale');
    await ui.link(short('orbit', solution)).click();
    await ui.shows(/Stale: [^]*Measurements of its arc/, ui.page.locator('.notice.warning').first());
    await ui.button('Remake').click();
    await ui.shows(/orbit\.determine[^]*orbit\.accept[^]*changes the current orbit/, ui.page.getByRole('dialog'));
    await ui.screenshot('remake');
    expect((await api.get(`${base}/fits`)).items).toHaveLength(1);
    await ui.button('Remake', ui.page.getByRole('dialog')).click();
    await ui.shows(/Of the chain[^]*orbit\.accept/);
    const { items: jobs } = await api.get(`/v1/jobs?chain=${ui.page.url().split('chain=')[1]}`);
    const [{ orbit: current }, { orbit: remade }] = await Promise.all(
      jobs.map(async ({ id }) => (await api.ended(id)).result),
    );

    await ui.open(`orbits/${solution}`);
    await ui.link('Open its newest version').click();
    await ui.heading(short('Orbit', remade));
    await ui.shows('fresh', ui.card('Lineage'));
    await ui.link('in the current orbit').waitFor();
    await ui.screenshot('lineage');
    await ui.link(short('tracking', scene.misnamed), ui.card('Made from')).click();
    await ui.heading('Upload');
    await ui.link(short('orbit', remade), ui.card('Used by')).click();
    await ui.heading(short('Orbit', remade));
    await ui.link(short('orbit', current), ui.card('Used by')).click();
    await ui.heading('Current orbit');
    await ui.link(short('orbit', remade), ui.card('Made from')).waitFor();

    await ui.link('Stale').click();
    await ui.shows('No product is stale');
    await ui.link('Overview').click();
    await ui.confirm('End the hold');
    await ui.button('Put on hold').waitFor();
    expect((await settle()).hold).toBeNull();
  });
}
