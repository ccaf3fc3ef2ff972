import { formatUtc } from '@alidade/astro';
import type { Timeline } from '@alidade/astro';
import { csvRow, csvText, NO_TIME, PacketTable } from '@alidade/formats';
import type { Decoding, PacketChunk } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';

export interface Series {
  readonly times: BigInt64Array;
  /** As they stand in CSV. */
  readonly cells: readonly string[];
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

/** The values in packets that have a time, or else in those that have none. */
export const decodeParameter = defineTask(
  'telemetry.decode-parameter',
  (input: Wanted & { chunks: PacketChunk[]; decodings: Timeline<Decoding>; timed: boolean }, { sky }): Series => {
    const table = PacketTable.of(input.chunks, input.decodings, sky).having(
      [input.name],
      (time) => (time !== NO_TIME) === input.timed,
    );
    const { times } = table;
    const instants = input.withUtc ? table.instants(input.name, sky) : undefined;
    const utc = (time: bigint): string => (time === NO_TIME ? '' : formatUtc(time, sky.leapSeconds));
    const cells = table
      .values(input.name, input.raw)
      .map((value, i) => (instants ? `${cell(value)},${utc(instants[i])}` : cell(value)));
    // A decoded sample may have been sent again, with other columns beside it.
    const seen = new Set<string>();
    const isNew = cells.map((value, i) => {
      if (times[i] !== times[i - 1] && times[i] !== times[i + 1]) return true;
      const key = `${times[i]} ${value}`;
      const isRepeat = seen.has(key) && table.isSample(i);
      seen.add(key);
      return !isRepeat;
    });
    return { times: times.filter((_, i) => isNew[i]), cells: cells.filter((_, i) => isNew[i]) };
  },
);

/** With `takenAt`, the rows are on a grid, and that is when each held value was taken. */
export const parameterRows = defineTask(
  'telemetry.parameter-rows',
  ({ times, cells, takenAt }: Series & { takenAt?: BigInt64Array }, { sky }): string =>
    cells
      .map((value, i) =>
        csvRow(
          times[i] === NO_TIME ? undefined : times[i],
          sky.leapSeconds,
          value,
          takenAt && formatUtc(takenAt[i], sky.leapSeconds),
        ),
      )
      .join(''),
);
