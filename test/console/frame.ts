import { expect, test } from 'vitest';
import { ADMIN_TOKEN } from '../support/instance.ts';

export function frameTests(api, ui, scene) {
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
      stale: 'No product is stale',
    })) {
      await ui.open(`spacecraft/spare/${tab}`);
      await ui.shows(text);
    }
    ui.refusals = [404, 404];
  });
}
