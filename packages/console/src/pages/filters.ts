import type { Context } from '../page.ts';
import { labelled, select } from '../widgets.ts';

/** It keeps its choice in the address, and the list follows from that. */
export const filter = (
  { query, remember }: Context,
  [text, name]: readonly [text: string, parameter: string],
  options: readonly string[],
  onChange: () => void,
  unset = 'all',
): HTMLElement =>
  labelled(
    text,
    select([['', unset], ...options], query[name] ?? '', (value) => {
      remember({ [name]: value || undefined });
      onChange();
    }),
  );
