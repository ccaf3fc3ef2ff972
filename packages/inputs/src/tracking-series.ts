import type { Span } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { packedFormat, RAMP_REACH, trackingKind, USED_TRACKING } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { nameKey } from './names.ts';
import { stationName } from './stations.ts';
import type { StationDirectory } from './stations.ts';

export const STORED_SERIES = packedFormat<TrackingSeries>('tracking-series', 1);

/** The participants on the ground that sent and received the signal. */
export interface Ends {
  readonly from?: string;
  readonly to?: string;
}

/**
 * For a series that fits use. The route's spacecraft is the middle of a path of two legs, whatever the file calls it. One
 * leg leads down, unless it begins at a station and does not end at one.
 */
export function endsOf(series: TrackingSeries, stations: StationDirectory): Ends {
  const [kind, from, to] = [trackingKind(series), series.path[0], series.path[series.path.length - 1]];
  const isStation = (participant: string): boolean => stations.has(nameKey(participant));
  if (kind === 'angles') return { to };
  if (series.path.length === 3) return { from, to };
  return isStation(from) && !isStation(to) ? { from } : { to };
}

export function stationsOf(series: TrackingSeries, stations: StationDirectory): string[] {
  const { from, to } = endsOf(series, stations);
  return [to, from].filter((name) => name !== undefined);
}

/** Why a fit cannot take the series as measurements, if it cannot. */
export function reasonUnusable(series: TrackingSeries, stations: StationDirectory): string | undefined {
  const kind = trackingKind(series);
  if (kind === undefined || kind === 'ramp')
    return `${series.type} on the path ${series.path.map(quote).join(', ')} is not used: only ${USED_TRACKING} are`;
  const unknown = stationsOf(series, stations).find((name) => !stations.has(nameKey(name)));
  return unknown && `the measurements of ${quote(unknown)} are not used: no station has that name or alias`;
}

/** The span in which series may bear on an arc. Transmitted frequencies hold for long. */
export const trackingReach = ({ start, stop }: Span): Span => ({
  start: start - RAMP_REACH,
  stop: stop + RAMP_REACH / 24n,
});

/** What makes two measurements the same one, besides their instant. */
function identity(series: TrackingSeries, stations: StationDirectory, ownNames: readonly string[]): string {
  const { type, path, metadata } = series;
  const keyOf = (participant = ''): string => nameKey(stationName(stations, participant) ?? participant);
  const kind = trackingKind(series);
  if (!kind) {
    const isOurs = (participant: string): boolean => ownNames.some((name) => nameKey(name) === nameKey(participant));
    return JSON.stringify([type, path.map((participant) => (isOurs(participant) ? '' : keyOf(participant)))]);
  }
  if (kind === 'ramp') return JSON.stringify([type, metadata.TRANSMIT_BAND, keyOf(path[0])]);
  const { from, to } = endsOf(series, stations);
  return JSON.stringify([
    kind === 'frequency' ? kind : type,
    kind === 'angles' && metadata.ANGLE_TYPE,
    keyOf(from),
    keyOf(to),
  ]);
}

export interface Merged {
  /** 1 for each measurement of the series that no later one repeats or supersedes. */
  readonly counts: Uint8Array;
  /** Its measurements that had come before: with the same value, and with another. */
  readonly duplicates: number;
  readonly superseding: number;
  /** The duplicates whose metadata has changed. */
  readonly redescribed: number;
}

/** Takes series in the order in which they came. Of measurements with one identity, the last counts. */
export function mergeSeries(
  all: readonly TrackingSeries[],
  stations: StationDirectory,
  ownNames: readonly string[],
): Merged[] {
  type Source = { series: TrackingSeries; metadata: string; counts: Uint8Array };
  const seen = new Map<string, Map<bigint, { source: Source; index: number }>>();
  return all.map((series) => {
    const key = identity(series, stations, ownNames);
    const byTime = seen.get(key) ?? new Map<bigint, { source: Source; index: number }>();
    seen.set(key, byTime);
    const source = {
      series,
      metadata: JSON.stringify(series.metadata),
      counts: new Uint8Array(series.times.length).fill(1),
    };
    let [duplicates, superseding, redescribed] = [0, 0, 0];
    series.times.forEach((time, index) => {
      const earlier = byTime.get(time);
      byTime.set(time, { source, index });
      if (!earlier) return;
      earlier.source.counts[earlier.index] = 0;
      if (earlier.source.series.values[earlier.index] !== series.values[index]) return void superseding++;
      duplicates++;
      if (earlier.source.metadata !== source.metadata) redescribed++;
    });
    return { counts: source.counts, duplicates, superseding, redescribed };
  });
}
