// For rehearsals and replays, whose "now" is not the clock's. The time holds from page to page, until it is cleared.
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { shortTime, typedTime } from '../format.ts';
import type { Context } from '../page.ts';
import { labelled, notice } from '../widgets.ts';

let kept: string | undefined;

export function countFrom({ query, remember, reload }: Context): { at?: string; form: HTMLElement; subtitle: Child } {
  const at = query.at === undefined ? kept : typedTime(query.at);
  if (query.at && !at) throw new Error('write the time in the address as at=2025-03-01T12:00Z');
  remember({ at: (kept = at) });
  const input = h('input', { class: 'time', placeholder: 'now', value: at && shortTime(at), spellcheck: 'false' });
  const mistake = div('');
  const submit = (event: Event): void => {
    event.preventDefault();
    const typed = typedTime(input.value);
    if (input.value.trim() && !typed)
      return fill(mistake, notice('bad', 'Write it as 2025-03-01 12:00, or leave it empty.'));
    remember({ at: (kept = typed) });
    reload();
  };
  return {
    at,
    form: h('form', { class: 'inline', submit }, labelled('Count from (UTC)', input), mistake),
    subtitle: at && `Ages, passes and burns are counted from ${shortTime(at)} UTC, and not from now.`,
  };
}
