// Nearly all of an ephemeris in XML is plainly written states. They are lifted out before the parser sees the rest, as it
// would take several times as long over them. Any other way of writing a state is left to it.

export const EPHEMERIS_UNITS = Object.entries({
  EPOCH: '',
  X: 'km',
  Y: 'km',
  Z: 'km',
  X_DOT: 'km/s',
  Y_DOT: 'km/s',
  Z_DOT: 'km/s',
});

/** The element that stands for a run of states. Its text is the run's key. */
export const STATE_RUN = 'alidadeStates';

interface StateLine {
  readonly line: number;
  readonly key: '';
  readonly value: string;
}
export type StateRuns = ReadonlyMap<string, readonly StateLine[]>;

const OPENING = '<stateVector>';
const plainField = ([name, unit]: readonly [string, string]): string =>
  `\\s*<${name}${unit && `(?: units="${unit}")?`}>([\\w:.+-]+)</${name}>`;
const PLAIN_STATE = new RegExp(`${OPENING}${EPHEMERIS_UNITS.map(plainField).join('')}\\s*</stateVector>\\s*`, 'y');

/** What is left has every other element on the line where it was. */
export function liftStates(text: string): { rest: string; runs: StateRuns } {
  const runs = new Map<string, StateLine[]>();
  // An OPM has an element of the same name.
  if (/<(?:\w+:)?opm\b/.test(text)) return { rest: text, runs };
  let [line, lineEnd] = [1, text.indexOf('\n')];
  const lineAt = (position: number): number => {
    for (; lineEnd >= 0 && lineEnd < position; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    return line;
  };
  let [rest, copied] = ['', 0];
  for (let start = text.indexOf(OPENING); start >= 0; start = text.indexOf(OPENING, Math.max(copied, start + 1))) {
    const run: StateLine[] = [];
    let end = (PLAIN_STATE.lastIndex = start);
    for (let m = PLAIN_STATE.exec(text); m; m = PLAIN_STATE.exec(text)) {
      run.push({ line: lineAt(end), key: '', value: `${m[1]} ${m[2]} ${m[3]} ${m[4]} ${m[5]} ${m[6]} ${m[7]}` });
      end = PLAIN_STATE.lastIndex;
    }
    if (run.length === 0) continue;
    runs.set(`${start}`, run);
    rest += `${text.slice(copied, start)}<${STATE_RUN}>${start}</${STATE_RUN}>${'\n'.repeat(lineAt(end) - run[0].line)}`;
    copied = end;
  }
  return { rest: rest + text.slice(copied), runs };
}
