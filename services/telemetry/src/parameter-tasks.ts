import { formatUtc } from '@alidade/astro';
import type { Timeline } from '@alidade/astro';
import { csvRow, csvText, NO_TIME, PacketTable, thinRows } from '@alidade/formats';
import type { Decoding, PacketChunk, Thinning } from '@alidade/formats';
import { indicesWhere } from '@alidade/math';
import { definePage, defineTask } from '@alidade/platform/compute';

export interface Series {
  readonly times: BigInt64Array;
  /** As they stand in CSV. */
  readonly cells: readonly string[];
  /** If it is thinned: how many values were left out before each. */
  readonly skipped?: readonly number[];
}

export interface Wanted {
  readonly name: string;
  readonly raw?: boolean;
  /** The parameter is a time, and a second cell gives it as UTC. */
  readonly withUtc?: boolean;
}

function cell(value: number | bigint | string): string {
  if (typeof value === 'string') return csvText(value);
  return typeof value === 'bigint' || Number.isFinite(value) ? value.toString() : '';
}

interface Source extends Wanted {
  readonly chunks: PacketChunk[];
  readonly decodings: Timeline<Decoding>;
  /** Whether it is the packets that have a time, or those that have none. */
  readonly timed: boolean;
  readonly thinning?: Thinning;
}

export const decodeParameter = defineTask('telemetry.decode-parameter', (input: Source, { sky }): Series => {
  const table = PacketTable.of(input.chunks, input.decodings, sky).having(
    [input.name],
    (time) => (time !== NO_TIME) === input.timed,
  );
  const [all, values] = [table.times, table.values(input.name, input.raw)];
  const instants = input.withUtc ? table.instants(input.name, sky) : undefined;
  const utc = (time: bigint): string => (time === NO_TIME ? '' : formatUtc(time, sky.leapSeconds));
  const cellAt = (i: number): string => (instants ? `${cell(values[i])},${utc(instants[i])}` : cell(values[i]));
  // A decoded sample may have been sent again, with other columns beside it. Without a time, equal values are no sign of that.
  const seen = new Set<string>();
  const rows = indicesWhere(all, (i) => {
    if (!input.timed) return true;
    if ((i === 0 || all[i] !== all[i - 1]) && (i + 1 === all.length || all[i] !== all[i + 1])) return true;
    const key = `${all[i]} ${cellAt(i)}`;
    const isRepeat = seen.has(key) && table.isSample(i);
    seen.add(key);
    return !isRepeat;
  });
  const times = rows.length === all.length ? all : BigInt64Array.from(rows, (i) => all[i]);
  if (!input.thinning) return { times, cells: rows.map(cellAt) };

  const numberAt = (k: number): number => {
    const value = values[rows[k]];
    return typeof value === 'string' || !Number.isFinite(Number(value)) ? NaN : Number(value);
  };
  const thinned = thinRows(times, input.thinning, [numberAt], (k) => Number.isNaN(numberAt(k)) && values[rows[k]]);
  return {
    times: BigInt64Array.from(thinned, ({ row }) => times[row]),
    cells: thinned.map(({ row }) => cellAt(rows[row])),
    skipped: thinned.map(({ skipped }) => skipped),
  };
});

/** With `takenAt`, the rows are on a grid, and that is when each held value was taken. */
export const parameterRows = definePage(
  'telemetry.parameter-rows',
  ({ times, cells, skipped, takenAt }: Series & { takenAt?: BigInt64Array }, { sky }): string =>
    cells
      .map((value, i) =>
        csvRow(
          times[i] === NO_TIME ? undefined : times[i],
          sky.leapSeconds,
          value,
          takenAt ? formatUtc(takenAt[i], sky.leapSeconds) : skipped?.[i].toString(),
        ),
      )
      .join(''),
);
