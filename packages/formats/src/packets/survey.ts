// What the archive's index needs to know of a chunk.
import { hull, intersection, overlaps } from '@alidade/astro';
import type { Era, Instant, Sky, Span, Timeline } from '@alidade/astro';
import { groupPackets, packetTimes, sampleTimes } from './chunk.ts';
import type { ClockLog, Decoding, PacketChunk, PacketGroup } from './chunk.ts';
import type { Clock } from './clock.ts';
import { columnSpan, NO_TIME } from './instants.ts';
import { addUncorrelated } from './placement.ts';
import type { Uncorrelated } from './placement.ts';
import { isSamplePacket } from './sample-packets.ts';
import { joinStretches, stretchesOf } from './stretches.ts';

/** The part of an on-board clock's run on which a chunk's times depend. */
export interface OnboardSurvey {
  readonly readings: Span;
  /** As the packets state them. */
  readonly partitions: readonly number[];
  readonly uncorrelated: readonly Uncorrelated[];
}

export interface ChunkSurvey {
  readonly containers: readonly string[];
  readonly start?: Instant;
  readonly stop?: Instant;
  /** In which it has packets, in order. */
  readonly stretches: readonly Span[];
  readonly hasUntimed: boolean;
  readonly onboard?: OnboardSurvey;
}

export interface SurveyInput {
  readonly chunk: PacketChunk;
  readonly decodings: Timeline<Decoding>;
  /** The on-board clocks by which sensors time their own samples. */
  readonly sensorClocks: readonly Era<Clock>[];
}

function uncorrelatedIn(groups: readonly PacketGroup[], input: SurveyInput, sky: Sky): Uncorrelated[] {
  const packetClocks = input.decodings.flatMap(({ value: { clock }, ...span }) =>
    clock?.scale === 'onboard' ? [{ ...span, value: clock }] : [],
  );
  const all: Uncorrelated[] = [];
  for (const group of groups) {
    const isSample = isSamplePacket(group.chunk.bytes, 0);
    if (isSample && !group.times) sampleTimes(group, { failures: all });
    // One clock's readings are not counted again for a sensor that shares it.
    for (const era of group.times || isSample || packetClocks.length === 0 ? input.sensorClocks : packetClocks) {
      const failures: Uncorrelated[] = [];
      packetTimes(group, era.value, sky, { failures });
      for (const each of failures)
        if (overlaps(each.during, era)) addUncorrelated(all, { ...each, during: intersection(each.during, era) });
    }
  }
  return all;
}

/** It covers the hidden packets too, and so outlasts withdrawals, unless the chunk has readings of an on-board clock. */
export function surveyChunk(input: SurveyInput, sky: Sky): ChunkSurvey {
  const { chunk, decodings, sensorClocks } = input;
  const read = new Map<number, Span>();
  const log: ClockLog = {
    onReadings(run, partition) {
      const whole = columnSpan(run);
      if (whole.start === NO_TIME) return;
      const span = whole.stop === NO_TIME ? columnSpan(run.filter((reading) => reading !== NO_TIME)) : whole;
      read.set(partition, hull(read.get(partition) ?? span, span));
    },
  };
  const all = groupPackets({ ...chunk, visible: undefined }, decodings, sky, log);
  for (const group of all) for (const { value } of sensorClocks) packetTimes(group, value, sky, log);
  const groups = read.size > 0 && chunk.visible ? groupPackets(chunk, decodings, sky) : all;
  const stretches = joinStretches(groups.flatMap(({ times }) => (times ? stretchesOf(times) : [])));
  return {
    containers: [...new Set(groups.map(({ container }) => container.name))],
    ...(stretches.length > 0 && stretches.reduce(hull)),
    stretches,
    hasUntimed: groups.some(({ times }) => !times),
    ...(read.size > 0 && {
      onboard: {
        readings: [...read.values()].reduce(hull),
        partitions: [...read.keys()],
        uncorrelated: uncorrelatedIn(groups, input, sky),
      },
    }),
  };
}
