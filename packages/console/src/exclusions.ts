// Turns picked residuals into the API's exclusions, which are spans of time for one station and one kind of measurement.
import type { Exclusion } from '@alidade/api';
import type { Row } from './csv.ts';
import { secondsOf } from './format.ts';

/** A span does not reach from one pass to the next, since tracking that comes late may lie between them. */
const LONGEST_PAUSE_S = 1800;

function scopeOf({ type, unit, station }: Row): Pick<Exclusion, 'station' | 'type'> {
  if (type.startsWith('position')) return { type: 'gnss' };
  return { station, type: type.endsWith('range') ? 'range' : unit === 'deg' ? 'angles' : 'doppler' };
}

/**
 * The rows are all of a fit's, in order of time. No span takes in a time tag that was not picked. `count` is how many
 * residuals a span removes: with one angle goes the other, and with one component of a fix the rest.
 */
export function exclusionsFor(rows: readonly Row[], picked: ReadonlySet<Row>): { span: Exclusion; count: number }[] {
  const keyOf = (row: Row): string => JSON.stringify(scopeOf(row));
  const tags = new Set([...picked].map((row) => keyOf(row) + row.utc));
  const all: { span: Exclusion; count: number }[] = [];
  const open = new Map<string, (typeof all)[number]>();
  for (const row of rows) {
    const key = keyOf(row);
    const run = open.get(key);
    if (!tags.has(key + row.utc)) open.delete(key);
    else if (run && secondsOf(row.utc) - secondsOf(run.span.stop) <= LONGEST_PAUSE_S) {
      run.span.stop = row.utc;
      run.count++;
    } else {
      const begun = { span: { ...scopeOf(row), start: row.utc, stop: row.utc }, count: 1 };
      open.set(key, begun);
      all.push(begun);
    }
  }
  return all;
}
