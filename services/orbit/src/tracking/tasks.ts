import type { Spacecraft } from '@alidade/api';
import { spanOf } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { isRoundTrip, readTdm } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { nameKey, namesOf, otherObjectWarnings } from '@alidade/inputs';
import { defineTask } from '@alidade/platform/compute';
import { stationName } from '../stations.ts';
import type { StationDirectory } from '../stations.ts';
import { mergeSeries, stationOf, STORED_SERIES, USED_TYPES } from './series.ts';

interface Names {
  readonly name: string;
  readonly spacecraft: Spacecraft;
  readonly stations: StationDirectory;
}

function participantWarnings(series: TrackingSeries, { name, spacecraft, stations }: Names): string[] {
  const { path, type } = series;
  const warnings = stationOf(series)
    ? []
    : [`${type} on the path ${path.map(quote).join(', ')} is stored, but orbit determination uses only ${USED_TYPES}`];
  const isOurs = (participant: string): boolean =>
    namesOf(name, spacecraft).some((own) => nameKey(own) === nameKey(participant));
  const strangers = (isRoundTrip(path) ? [path[0]] : path).filter(
    (participant) => !isOurs(participant) && !stationName(stations, participant),
  );
  warnings.push(
    ...strangers.map(
      (participant) =>
        `${quote(participant)} is not a known station; its measurements are stored, and can be used once it is configured`,
    ),
  );
  return isRoundTrip(path) ? [...otherObjectWarnings([[path[1]]], name, spacecraft), ...warnings] : warnings;
}

export const parseTracking = defineTask('orbit.parse-tracking', (input: Names & { file: Uint8Array }, { sky }) => {
  const { series, warnings } = readTdm(input.file, sky);
  return {
    series: series.map((each) => ({ ...spanOf(each.times), data: STORED_SERIES.pack(each) })),
    warnings: [...series.flatMap((each) => participantWarnings(each, input)), ...warnings],
  };
});

/** Compares packed series that are being added with those that are stored. */
export const countTracking = defineTask(
  'orbit.count-tracking',
  (input: Names & { stored: Uint8Array[]; added: Uint8Array[] }) => {
    const all = [...input.stored, ...input.added].map((data) => STORED_SERIES.unpack(data));
    const counts = { measurements: 0, duplicates: 0, superseded: 0, redescribed: 0 };
    for (const merged of mergeSeries(all, input.stations, namesOf(input.name, input.spacecraft)).slice(
      input.stored.length,
    )) {
      counts.measurements += merged.counts.length - merged.duplicates;
      counts.duplicates += merged.duplicates;
      counts.superseded += merged.superseding;
      counts.redescribed += merged.redescribed;
    }
    return counts;
  },
);
