// The token lives in this tab alone, and never in an address or a cookie.
import { AlidadeClient } from '@alidade/api/client';
import { form } from './actions.ts';
import { div, h } from './dom.ts';
import { labelled, notice } from './widgets.ts';

const KEY = 'alidade-token';

export const storedToken = (): string | null => sessionStorage.getItem(KEY);
export const forgetToken = (): void => sessionStorage.removeItem(KEY);

/** The signal ends what it reads. What it writes goes on. */
export const clientFor = (token: string, signal: AbortSignal, onRefused: () => void): AlidadeClient =>
  new AlidadeClient({
    url: location.origin,
    token,
    async fetch(request) {
      const response = await fetch(request, request.method === 'GET' ? { signal } : undefined);
      if (response.status === 401) onRefused();
      return response;
    },
  });

export function signInForm(onSignedIn: () => void, why?: string): HTMLElement {
  const input = h('input', { type: 'password', required: true, autocomplete: 'off' });
  const signIn = async (): Promise<void> => {
    const token = input.value.trim();
    if (!/^[ -~]+$/.test(token)) throw new Error('a token has only ASCII letters, digits and signs');
    await new AlidadeClient({ url: location.origin, token }).get('/v1/fleet', { limit: 1 });
    sessionStorage.setItem(KEY, token);
    onSignedIn();
  };
  return div(
    'card sign-in',
    h('h1', {}, 'Sign in'),
    why && notice('warning', why),
    h(
      'p',
      { class: 'muted' },
      'For the admin token, run the export line that Alidade prints when it starts, and then echo $ALIDADE_TOKEN. This tab keeps the token until you sign out or close it.',
    ),
    form(labelled('Token', input), 'Sign in', signIn),
  );
}
