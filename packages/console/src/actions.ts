// What changes something: forms, and dialogs that ask first. A refusal is shown where it was asked for.
import { div, fill, h } from './dom.ts';
import type { Child } from './dom.ts';
import { button, labelled, problem } from './widgets.ts';

/** It cannot be sent twice at once. */
export function form(fields: Child, verb: string, send: () => Promise<void>, ...besides: Child[]): HTMLFormElement {
  const outcome = div('');
  const submit = h('button', { class: 'primary' }, verb);
  const element = h('form', {}, fields, outcome, div('row', submit, besides));
  const run = async (): Promise<void> => {
    submit.ariaDisabled = 'true';
    fill(outcome);
    try {
      await send();
    } catch (error) {
      fill(outcome, problem(error));
    }
    submit.ariaDisabled = 'false';
  };
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    if (submit.ariaDisabled !== 'true') void run();
  });
  return element;
}

export interface Question {
  readonly title: string;
  readonly body?: Child;
  /** The label of a line of free text, if one is wanted. */
  readonly note?: string;
  readonly verb: string;
  readonly act: (note: string | undefined) => void | Promise<void>;
}

export function ask({ title, body, note, verb, act }: Question): void {
  const text = h('input', { maxlength: 1000, autocomplete: 'off' });
  const dialog = h('dialog', { 'aria-label': title, close: () => dialog.remove() });
  const send = async (): Promise<void> => {
    await act(text.value.trim() || undefined);
    dialog.close();
  };
  const back = button('Back', () => dialog.close());
  // Without a line to type in, a stray Enter must not confirm.
  back.autofocus = !note;
  fill(dialog, h('h2', {}, title), form([body, note && labelled(note, text)], verb, send, back));
  document.body.append(dialog);
  dialog.showModal();
}

export const asking = (text: string, question: Question, className?: string): HTMLElement =>
  button(text, () => ask(question), className);

/** A plain link could not send the token. */
export function downloadButton(text: string, name: string, download: () => Promise<Response>): HTMLElement {
  const save = async (): Promise<void> => {
    const url = URL.createObjectURL(await (await download()).blob());
    h('a', { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  };
  const element = button(text, () => {
    if (element.ariaDisabled === 'true') return;
    element.ariaDisabled = 'true';
    void save()
      .catch((error: unknown) =>
        ask({ title: 'The download failed', body: problem(error), verb: 'Try again', act: save }),
      )
      .finally(() => (element.ariaDisabled = 'false'));
  });
  return element;
}
