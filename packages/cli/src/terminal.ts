/** What a terminal acts on: control characters, and those that reorder or break a line. */
const ACTIVE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Anybody's text, as one line that a terminal only shows. The escapes are JSON's, so JSON stays valid. */
export const inert = (text: string): string => text.replace(ACTIVE, escaped);

/** The same for a file's text, which keeps its lines and tabs. */
export const inertLines = (text: string): string =>
  text.replaceAll('\r\n', '\n').replace(ACTIVE, (found) => ('\n\t'.includes(found) ? found : escaped(found)));

const CLEAR_LINE = '\r\x1b[K';
const BAR_CELLS = 24;
let hasBar = false;

/** A progress bar on standard error, if that is a terminal. Without `fraction` only the label is shown. */
export function showProgress(label: string, fraction?: number): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  const done = Math.min(1, Math.max(0, fraction ?? 0));
  const cells = '#'.repeat(Math.floor(BAR_CELLS * done)).padEnd(BAR_CELLS, '-');
  const bar = fraction === undefined ? '' : `[${cells}] ${String(Math.floor(100 * done)).padStart(3)}% `;
  process.stderr.write(CLEAR_LINE + `${bar}${inert(label)}`.slice(0, (process.stderr.columns || 80) - 1));
  hasBar = true;
}

export function clearProgress(): void {
  if (hasBar) process.stderr.write(CLEAR_LINE);
  hasBar = false;
}

/** For the person, on standard error. */
export function tell(message: string): void {
  clearProgress();
  process.stderr.write(`${inert(message)}\n`);
}

/** Our own words, which may have several lines. They go to standard error, as standard output has the logs or a backup. */
export const say = (message: string): void => console.error(message);
