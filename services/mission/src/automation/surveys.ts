// When a spacecraft has tracking and packets.
import { ALERT_DEFAULTS } from '@alidade/api';
import type { PacketLookup } from '@alidade/api';
import { addSeconds, ALL_TIME, nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { joinStretches } from '@alidade/formats';
import type { Uncorrelated } from '@alidade/formats';
import { archiveAt, loadStations, newestTracking, sensorContainers, uncorrelatedOf } from '@alidade/inputs';
import type { SampleSource } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import { packets, tracking } from '@alidade/store';
import { trackedStretches } from '../tracking-tasks.ts';
import type { Situation } from './situation.ts';

/** A pause shorter than this is never a gap in the tracking. */
const TRACKING_PAUSE_S = 600;
/** Packets that lie this far from the bulk of them have damaged times. */
const STRAY_S = 365 * DAY;

export interface PacketSurvey {
  /** In order, and without the strays. */
  readonly stretches: readonly Span[];
  readonly strays: readonly Span[];
  readonly uncorrelated: readonly Uncorrelated[];
  readonly sought: Pick<PacketLookup, 'containers' | 'conditions'>;
  /** Why the stored packets cannot be read, if they cannot. */
  readonly fault?: AlidadeError;
}

/** `sought` and `fault` are those of the GNSS fixes. */
export interface TrackingSurvey extends Pick<PacketSurvey, 'sought' | 'fault'> {
  /** Of the measurements and fixes that a rule may use. */
  readonly newest?: Instant;
  /** In order. */
  stretchesFrom(start: Instant): Promise<Span[]>;
}

const NO_PACKETS: PacketSurvey = {
  stretches: [],
  strays: [],
  uncorrelated: [],
  sought: { containers: [], conditions: [] },
};

function withoutStrays(all: readonly Span[]): Pick<PacketSurvey, 'stretches' | 'strays'> {
  const within = ({ start, stop }: Span): Span[] => all.filter((each) => start <= each.start && each.stop <= stop);
  const weight = (cluster: Span): number =>
    within(cluster).reduce((sum, { start, stop }) => sum + 1 + secondsBetween(start, stop), 0);
  const [bulk, ...strays] = joinStretches(all, nanoseconds(STRAY_S)).sort((a, b) => weight(b) - weight(a));
  return { stretches: all.length > 0 ? within(bulk) : [], strays };
}

/** Of the packets that carry these sources, or of all packets if there are none. */
async function surveySources(
  situation: Situation,
  sources: readonly SampleSource[],
  field: string,
): Promise<PacketSurvey> {
  const { now, spacecraft } = situation;
  if (!(await packets.exist(now.db, spacecraft, now.asOf))) return NO_PACKETS;
  try {
    const { archive, entries } = await archiveAt(situation);
    const sought = sensorContainers(
      archive,
      sources.map((sensor) => ({ sensor, field })),
    );
    const own = entries.filter(
      ({ containers }) => sources.length === 0 || containers.some((name) => sought.containers.includes(name)),
    );
    const stretches = joinStretches(own.flatMap((entry) => entry.stretches));
    return { ...withoutStrays(stretches), uncorrelated: uncorrelatedOf(own, ALL_TIME), sought };
  } catch (error) {
    if (error instanceof AlidadeError && !error.retryable) return { ...NO_PACKETS, fault: error };
    throw error;
  }
}

export async function surveyPackets(situation: Situation): Promise<PacketSurvey> {
  const { sensors = [] } = await situation.configuration();
  const chosen = situation.rules.pointing?.input?.sensors as string[] | undefined;
  return surveySources(
    situation,
    sensors.filter(({ name }) => chosen?.includes(name) ?? true),
    'sensors',
  );
}

export async function surveyTracking(situation: Situation): Promise<TrackingSurvey> {
  const { now, spacecraft, rules } = situation;
  const [stations, without] = [await loadStations(now), (await situation.unconfirmed()).map(({ id }) => id)];
  const { gnss } = await situation.configuration();
  const { stretches: fixes, sought, fault } = gnss ? await surveySources(situation, [gnss], 'gnss') : NO_PACKETS;
  const ends = [(await newestTracking(now, spacecraft, stations, without)).newest, fixes.at(-1)?.stop];
  const gapS = 3600 * (rules.alerts?.trackingGapHours ?? ALERT_DEFAULTS.trackingGapHours);
  const within = nanoseconds(Math.min(TRACKING_PAUSE_S, gapS));
  return {
    ...{ sought, fault },
    newest: ends.reduce((a, b) => (a === undefined || (b !== undefined && b > a) ? b : a)),
    async stretchesFrom(start) {
      const span = { ...ALL_TIME, start };
      const rows = await tracking.overlapping(now.db, spacecraft, span, now.asOf);
      const series = rows.filter(({ uploadId }) => !without.includes(uploadId)).map(({ data }) => data);
      const tracked = series.length > 0 ? await now.compute(trackedStretches, { series, stations, span, within }) : [];
      return joinStretches([...tracked, ...fixes.filter(({ stop }) => stop >= start)], within);
    },
  };
}

export const lookBackFrom = ({ rules }: Situation, newest: Instant): Instant =>
  addSeconds(newest, -DAY * rules.lookBackDays);
