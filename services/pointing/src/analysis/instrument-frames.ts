import type { Instrument, Spacecraft } from '@alidade/api';
import { ALL_TIME, clipTimeline, compareInstants, timelineOf } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import type { InstrumentAlignment } from '@alidade/attitude';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';

/** With the version of the spacecraft's configuration that it comes from. */
export type DatedAlignment = InstrumentAlignment & { readonly version: number };

/** Each alignment holds until the next by date, in whatever order they are listed. */
function alignmentsOf({ alignments }: Instrument, version: number, snapshot: Snapshot): Timeline<DatedAlignment> {
  const dated = alignments.map(({ validFrom, instrumentToBody, sigmaArcsec = vec3.ZERO }) => ({
    validFrom: snapshot.time(validFrom, 'validFrom') ?? ALL_TIME.start,
    instrumentToBody: quat.normalise(instrumentToBody),
    sigmas: vec3.scale(sigmaArcsec, ARCSEC),
    version,
  }));
  return timelineOf(dated.sort((a, b) => compareInstants(a.validFrom, b.validFrom)));
}

/** By name, the instruments of every version of the spacecraft that holds in the span, with their alignments in it. */
export async function loadInstruments(
  snapshot: Snapshot,
  spacecraft: string,
  span: Span,
): Promise<Map<string, Timeline<DatedAlignment>>> {
  const instruments = new Map<string, Timeline<DatedAlignment>>();
  for (const era of snapshot.versionsIn(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), span)) {
    for (const instrument of era.value.document.instruments ?? []) {
      const alignments = clipTimeline(alignmentsOf(instrument, era.value.version, snapshot), era);
      instruments.set(instrument.name, [...(instruments.get(instrument.name) ?? []), ...alignments]);
    }
  }
  return instruments;
}

/** The first time in the span that none of some spans, which are in order, covers. */
export function firstUncovered(spans: readonly Span[], { start, stop }: Span): Instant | undefined {
  const reached = spans.reduce(
    (time, each) => (each.start <= time && time <= each.stop ? each.stop + 1n : time),
    start,
  );
  return reached > stop ? undefined : reached;
}
