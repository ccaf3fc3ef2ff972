// From the tracking of one arc to its measurement models.
import { DEFAULT_PASS_GAP_S } from '@alidade/api';
import { ALL_TIME, clipTimeline, contains, mapTimeline } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { RAMP_REACH, rampSessions, trackingKind } from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { endsOf, mergeSeries, nameKey, siteOf, stationName } from '@alidade/inputs';
import { indicesWhere } from '@alidade/math';
import { passStarts } from '@alidade/trajectory';
import type { Antenna, MeasurementModel, Ramp } from '@alidade/trajectory';
import { excludes } from './excluded.ts';
import type { Excluded } from './excluded.ts';
import { modelOf, needsRamps } from './models.ts';
import type { Track } from './models.ts';
import { withNoise } from './noise.ts';
import type { TrackingArc } from './tracking-arc.ts';

function only(series: TrackingSeries, keep: (time: bigint, index: number) => boolean): TrackingSeries {
  const { times, values } = series;
  const kept = indicesWhere(times, (i) => keep(times[i], i));
  if (kept.length === times.length) return series;
  return {
    ...series,
    times: BigInt64Array.from(kept, (i) => times[i]),
    values: Float64Array.from(kept, (i) => values[i]),
  };
}

/** Each measurement counts once. */
function withoutRepeats(all: readonly TrackingSeries[], { stations }: TrackingArc): TrackingSeries[] {
  return mergeSeries(all, stations, []).map(({ counts }, s) => only(all[s], (_, i) => counts[i] === 1));
}

const always = <T>(value: T): Timeline<T> => [{ ...ALL_TIME, value }];

/** The session of the path's first participant that each time tag falls in, with nothing in between. */
function rampsOver(
  series: TrackingSeries,
  ramps: readonly TrackingSeries[],
  { stations }: TrackingArc,
): Timeline<Ramp[] | undefined> {
  if (!needsRamps(series)) return always(undefined);
  const keyOf = ({ path }: TrackingSeries): string => nameKey(stationName(stations, path[0]) ?? path[0]);
  const band = series.metadata.TRANSMIT_BAND;
  const own = ramps.filter(
    (each) => keyOf(each) === keyOf(series) && (!band || (each.metadata.TRANSMIT_BAND ?? band) === band),
  );
  const sessions = rampSessions(own);
  const eras: (Span & { value: Ramp[] | undefined })[] = [];
  let next = ALL_TIME.start;
  sessions.forEach((value, i) => {
    const [{ start }, reached] = [value[0], value[value.length - 1].start + RAMP_REACH];
    const following = sessions.at(i + 1)?.[0].start ?? ALL_TIME.stop;
    if (start > next) eras.push({ start: next, stop: start - 1n, value: undefined });
    next = following < reached ? following : reached;
    eras.push({ start, stop: next - 1n, value });
  });
  return [...eras, { start: next, stop: ALL_TIME.stop, value: undefined }];
}

/** The parts of a series, each with the stations, the settings and the ramps that held at its own times. */
function tracksOf(series: TrackingSeries, ramps: readonly TrackingSeries[], arc: TrackingArc): Track[] {
  const antennas = (name?: string): Timeline<Antenna | undefined> =>
    name === undefined
      ? always(undefined)
      : mapTimeline(arc.stations.get(nameKey(name)) ?? [], (row) => siteOf(row.name, row.document));
  const [ends, sessions] = [endsOf(series, arc.stations), rampsOver(series, ramps, arc)];
  return arc.settings.flatMap((settings) =>
    clipTimeline(antennas(ends.to), settings).flatMap((to) =>
      clipTimeline(antennas(ends.from), to).flatMap((from) =>
        clipTimeline(sessions, from).flatMap((era) => {
          const [part, antenna] = [only(series, (time) => contains(era, time)), to.value ?? from.value];
          return antenna && part.times.length > 0
            ? [{ series: part, from: from.value, to: to.value, antenna, tracking: settings.value, ramps: era.value }]
            : [];
        }),
      ),
    ),
  );
}

export function trackingModels(
  arc: TrackingArc,
  exclusions: readonly Excluded[],
): { models: MeasurementModel[]; excluded: number; warnings: string[] } {
  const warnings = [...arc.leftOut];
  const ramps = withoutRepeats(arc.ramps, arc);
  let excluded = 0;
  const usable = withoutRepeats(arc.series, arc).flatMap((whole) => {
    const { from, to } = endsOf(whole, arc.stations);
    const name = stationName(arc.stations, to ?? from ?? '') ?? '';
    const kind = trackingKind(whole);
    const isExcluded = excludes(exclusions, kind === 'range' || kind === 'angles' ? kind : 'doppler', name);
    const inArc = only(whole, (time) => contains(arc.span, time));
    const series = only(inArc, (time) => !isExcluded(time));
    excluded += inArc.times.length - series.times.length;
    if (series.metadata.DATA_QUALITY === 'DEGRADED' && series.times.length > 0)
      warnings.push(`some ${series.type} of ${quote(name)} is marked DEGRADED, and is used at full weight`);

    const tracks = tracksOf(series, ramps, arc);
    const early = tracks.reduce((count, track) => count - track.series.times.length, series.times.length);
    if (early > 0)
      warnings.push(
        `${early} measurements of ${quote(name)} are not used: they are older than the first validFrom of the station or the spacecraft`,
      );
    return tracks.flatMap((track) => {
      const model = modelOf(track);
      if (typeof model !== 'string') return [{ ...track, model }];
      warnings.push(`${track.series.times.length} ${series.type} of ${quote(name)} are not used: ${model}`);
      return [];
    });
  });

  const passes = new Map<number, Map<string, BigInt64Array>>();
  const passesOf = ({ antenna, tracking: { passGapS = DEFAULT_PASS_GAP_S } }: Track): BigInt64Array => {
    const starts =
      passes.get(passGapS) ??
      passStarts(
        usable.map(({ model }) => model.measurements),
        passGapS,
      );
    passes.set(passGapS, starts);
    return starts.get(antenna.name) ?? new BigInt64Array();
  };
  const models = usable.map((track) => withNoise(track.model, track.antenna, track.tracking, () => passesOf(track)));
  return { models, excluded, warnings };
}
