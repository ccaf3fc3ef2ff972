import type { Spacecraft } from '@alidade/api';
import { contains, spanOf } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { errorInField, quote } from '@alidade/errors';
import {
  checkTdmVersion,
  decodeText,
  MessageWriter,
  readTdm,
  readTrackingTable,
  tdmSegment,
  trackingKind,
  USED_TRACKING,
} from '@alidade/formats';
import type { MessageStyle, TrackingSeries } from '@alidade/formats';
import {
  mergeSeries,
  nameKey,
  namesOf,
  otherObjects,
  otherObjectWarnings,
  stationName,
  STORED_SERIES,
} from '@alidade/inputs';
import type { StationDirectory } from '@alidade/inputs';
import { definePage, defineTask, PAGE_ROWS } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import type { Bytes } from '@alidade/store';

interface Names {
  readonly name: string;
  readonly spacecraft: Spacecraft;
  readonly stations: StationDirectory;
}

function participantWarnings(series: TrackingSeries, { name, spacecraft, stations }: Names): string[] {
  const { path, type } = series;
  const kind = trackingKind(series);
  if (kind === 'ramp') return [];
  const warnings = kind
    ? []
    : [
        `${type} on the path ${path.map(quote).join(', ')} is stored, but orbit determination uses only ${USED_TRACKING}`,
      ];
  const isOurs = (participant: string): boolean =>
    namesOf(name, spacecraft).some((own) => nameKey(own) === nameKey(participant));
  const objects = objectsOf(series, stations).flat();
  const strangers = path.filter(
    (participant) => !isOurs(participant) && !stationName(stations, participant) && !objects.includes(participant),
  );
  warnings.push(
    ...strangers.map(
      (participant) =>
        `${quote(participant)} is not a known station; its measurements are stored, and can be used once it is configured`,
    ),
  );
  return warnings;
}

/** Whatever is at the far end from the stations. With one leg, that can be told only if the other end is a known station. */
function objectsOf(series: TrackingSeries, stations: StationDirectory): string[][] {
  const { path } = series;
  if (path.length === 3) return [[path[1]]];
  const others = path.filter((participant) => !stationName(stations, participant));
  return trackingKind(series) !== 'ramp' && path.length === 2 && others.length === 1 ? [others] : [];
}

type Upload = Names & { readonly file: Uint8Array; readonly mapping?: string };

/** Whatever is not plainly a TDM goes by the spacecraft's mapping, if it has one. */
function readTracking({ file, mapping: asked, name, spacecraft }: Upload, sky: Sky): ReturnType<typeof readTdm> {
  const { trackingMappings: all = [] } = spacecraft;
  const isMessage = (): boolean => /^\s*(?:<|CCSDS_\w+_VERS|COMMENT\s)/i.test(decodeText(file.subarray(0, 1024)));
  if (asked === undefined && (all.length === 0 || isMessage())) return readTdm(file, sky);
  const mapping = all.find((each) => (asked === undefined ? all.length === 1 : each.name === asked));
  if (mapping) return readTrackingTable(file, mapping, name, sky);
  const names = all.map((each) => quote(each.name)).join(', ') || 'it has none';
  throw errorInField('mapping', `name one of the spacecraft's trackingMappings: ${names}`);
}

export const parseTracking = defineTask('orbit.parse-tracking', (input: Upload, { sky }) => {
  const { series, warnings } = readTracking(input, sky);
  const objects = series.flatMap((each) => objectsOf(each, input.stations));
  return {
    series: series.map((each) => ({ ...spanOf(each.times), data: Pieces.of(STORED_SERIES.pack(each)) })),
    otherObjects: otherObjects(objects, input.name, input.spacecraft),
    warnings: [
      ...otherObjectWarnings(objects, input.name, input.spacecraft),
      ...series.flatMap((each) => participantWarnings(each, input)),
      ...warnings,
    ],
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

/** The measurements within a span that no later upload repeats or supersedes, as packed series of at most a page each. */
export const currentTracking = defineTask(
  'orbit.current-tracking',
  (input: Names & { stored: Uint8Array[]; span: Span; style: MessageStyle }): Bytes[] => {
    const all = input.stored.map((data) => STORED_SERIES.unpack(data));
    return mergeSeries(all, input.stations, namesOf(input.name, input.spacecraft)).flatMap(({ counts }, s) => {
      const isKept = (_: unknown, i: number): boolean => counts[i] === 1 && contains(input.span, all[s].times[i]);
      const [times, values] = [all[s].times.filter(isKept), all[s].values.filter(isKept)];
      if (times.length > 0) checkTdmVersion(new MessageWriter('TDM', input.style), all[s]);
      return Array.from({ length: Math.ceil(times.length / PAGE_ROWS) }, (_, k) => {
        const page = [k * PAGE_ROWS, (k + 1) * PAGE_ROWS] as const;
        return Pieces.of(
          STORED_SERIES.pack({ ...all[s], times: times.subarray(...page), values: values.subarray(...page) }),
        );
      });
    });
  },
);

export const trackingSegment = definePage(
  'orbit.tracking-segment',
  ({ page, style }: { page: Uint8Array; style: MessageStyle }, { sky }): string =>
    tdmSegment(new MessageWriter('TDM', style), [STORED_SERIES.unpack(page)], sky.leapSeconds),
);
