import { isAzimuthOrElevation, isOneWayFrequency, isRoundTrip, isTwoWay, packedFormat } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { nameKey } from '@alidade/inputs';
import { stationName } from '../stations.ts';
import type { StationDirectory } from '../stations.ts';

export const STORED_SERIES = packedFormat<TrackingSeries>('tracking-series', 1);

export const USED_TYPES =
  'two-way RANGE and DOPPLER_INTEGRATED, one-way RECEIVE_FREQ with its count, and angles of the type AZEL';

/** The participant that made the measurements, if they are of a type that fits use. */
export const stationOf = (series: TrackingSeries): string | undefined =>
  isTwoWay(series) || isOneWayFrequency(series) || isAzimuthOrElevation(series) ? series.path.at(-1) : undefined;

/** What makes two measurements the same one, besides their instant. The route's spacecraft is the middle of any round trip. */
function identity(series: TrackingSeries, stations: StationDirectory, ownNames: readonly string[]): string {
  // An angle or a one-way frequency is of this spacecraft's signal, whatever the file calls it and whoever sent it up.
  const received = isOneWayFrequency(series)
    ? 'one-way frequency'
    : isAzimuthOrElevation(series) && `${series.type} AZEL`;
  const { type, path } = received ? { type: received, path: series.path.slice(-1) } : series;
  const participants = path.map((participant, i) => {
    const isOurs = (isRoundTrip(path) && i === 1) || ownNames.some((name) => nameKey(name) === nameKey(participant));
    return isOurs ? '' : nameKey(stationName(stations, participant) ?? participant);
  });
  return JSON.stringify([type, participants]);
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
