import type { Station } from '@alidade/api';
import { mapTimeline, timelineOf } from '@alidade/astro';
import type { Geodetic, Instant, Span, Timeline } from '@alidade/astro';
import { errorInField, quote } from '@alidade/errors';
import { DEGREE } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import type { Site } from '@alidade/trajectory';
import { nameKey, namesOf } from './names.ts';

/** Each station's versions, under the key of each of its newest names. */
export type StationDirectory = ReadonlyMap<string, Timeline<ConfigurationRow<Station>>>;

export async function loadStations({ db, asOf }: Snapshot): Promise<StationDirectory> {
  const byName = new Map<string, ConfigurationRow<Station>[]>();
  for (const row of await configurations.versions<Station>(db, 'station', undefined, asOf))
    byName.set(row.name, [...(byName.get(row.name) ?? []), row]);
  return new Map(
    [...byName].flatMap(([name, versions]) =>
      namesOf(name, versions[versions.length - 1].document).map(
        (alias) => [nameKey(alias), timelineOf(versions)] as const,
      ),
    ),
  );
}

export const stationName = (stations: StationDirectory, participant: string): string | undefined =>
  stations.get(nameKey(participant))?.[0].value.name;

/** For a station that a job's input names in `field`. */
export function stationVersions(
  stations: StationDirectory,
  name: string,
  field: string,
): Timeline<ConfigurationRow<Station>> {
  const versions = stations.get(nameKey(name));
  if (!versions) throw errorInField(field, `there is no station ${quote(name)}`, 'missing-configuration');
  return versions;
}

const placeOf = ({ latitudeDeg, longitudeDeg, heightM }: Station): Geodetic => ({
  latitude: latitudeDeg * DEGREE,
  longitude: longitudeDeg * DEGREE,
  heightM,
});

export function siteOf(name: string, station: Station): Site {
  const mask = (station.mask ?? []).map(({ azimuthDeg, elevationDeg }) => ({
    azimuth: azimuthDeg * DEGREE,
    elevation: elevationDeg * DEGREE,
  }));
  // A mask may reach below the horizontal plane, as on a mountain.
  return {
    name,
    ...placeOf(station),
    positionSigmaM: station.positionSigmaM,
    mask,
    minElevation: (station.minElevationDeg ?? (station.mask ? -90 : 0)) * DEGREE,
  };
}

/** A station that `field` names, as it is at one time. */
export function siteAt(
  snapshot: Snapshot,
  stations: StationDirectory,
  given: string,
  field: string,
  time: Instant,
): Site {
  const { name, document } = snapshot.versionAt(stationVersions(stations, given, field), time);
  return siteOf(name, document);
}

/** The same for a list of them. */
export async function loadSitesAt(
  snapshot: Snapshot,
  names: readonly string[],
  field: string,
  time: Instant,
): Promise<Site[]> {
  const stations = await loadStations(snapshot);
  return names.map((name, i) => siteAt(snapshot, stations, name, `${field}[${i}]`, time));
}

/** Each version of each station, with the part of the span in which it holds. */
export async function loadSitesOver(
  snapshot: Snapshot,
  span: Span,
  names: readonly string[] | undefined,
  fieldOf = (i: number): string => `stations[${i}]`,
): Promise<Timeline<Site>> {
  const directory = await loadStations(snapshot);
  const chosen = names?.map((name, i) => stationVersions(directory, name, fieldOf(i)));
  const byName = new Map((chosen ?? [...directory.values()]).map((versions) => [versions[0].value.name, versions]));
  return [...byName].flatMap(([name, versions]) =>
    mapTimeline(snapshot.versionsIn(versions, span), ({ document }) => siteOf(name, document)),
  );
}
