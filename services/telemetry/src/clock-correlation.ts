import { randomUUID } from 'node:crypto';
import type { routes } from '@alidade/api';
import { ALL_TIME } from '@alidade/astro';
import { describeUncorrelated, formatReading, partitionQuality } from '@alidade/formats';
import type { ClockCorrelation, Partition } from '@alidade/formats';
import { correlatePairs, parseClockPairs, storedPairs, uncorrelatedOf, readableArchive } from '@alidade/inputs';
import { getVersion, shortList, stageFileBody } from '@alidade/platform';
import type { Answer, Call, Platform, Snapshot } from '@alidade/platform';
import { uploads } from '@alidade/store';

type Description = Answer<typeof routes.getClockCorrelation>;

/** A pair this far from the line through its neighbours is worth a look. */
const NOTABLE_S = 1e-3;

const withPairs = (correlation: ClockCorrelation): Partition[] => correlation.filter(({ times }) => times.length > 0);
const pairsIn = (correlation: ClockCorrelation): number =>
  correlation.reduce((sum, { times }) => sum + times.length, 0);

function describePartition({ utc }: Snapshot, partition: Partition): Description['partitions'][number] {
  const { firstNumber, readings, times, sources } = partition;
  const { driftPpm, longestGapS, worst } = partitionQuality(partition);
  return {
    partition: firstNumber,
    pairs: times.length,
    firstOnboardS: formatReading(readings[0]),
    lastOnboardS: formatReading(readings[times.length - 1]),
    start: utc(times[0]),
    stop: utc(times[times.length - 1]),
    driftPpm: driftPpm ?? null,
    longestGapS,
    largestDeviationS: worst?.offS ?? null,
    uploads: [...new Set(sources)],
  };
}

function warningsOn(partition: Partition, all: readonly Partition[]): string[] {
  const { firstNumber, readings } = partition;
  const { worst } = partitionQuality(partition);
  const warnings = [];
  if (readings.length === 1)
    warnings.push(`partition ${firstNumber} has one pair, and times are found only between two`);
  if (worst && worst.offS > NOTABLE_S) {
    warnings.push(
      `in partition ${firstNumber}, the pair at ${formatReading(worst.reading)} s lies ${worst.offS.toPrecision(3)} s from the line through its neighbours, and times near it may be as far out: is it wrong, or was the clock stepped?`,
    );
  }
  const earlier = all.find(
    (other) => other.firstNumber < firstNumber && readings[0] <= other.readings[other.readings.length - 1],
  );
  if (earlier) {
    warnings.push(
      `partition ${firstNumber} starts below the last reading of partition ${earlier.firstNumber}, so readings repeat: telemetry, old and new, is timed only if it states its partition or was sent with takenAfter and takenBefore`,
    );
  }
  return warnings;
}

export async function uploadClockCorrelation(
  db: Platform['db'],
  { params: { sc }, actor, snapshot: open, ...call }: Call<typeof routes.uploadClockCorrelation>,
): Promise<Answer<typeof routes.uploadClockCorrelation>> {
  await getVersion(db, 'spacecraft', sc);
  const [id, file] = [randomUUID(), await stageFileBody(call)];
  const pairs = await (await open()).compute(parseClockPairs, file.content);
  return db.transaction(actor, async (tx) => {
    await tx.lock(`clock-correlation ${sc}`);
    const snapshot = await open();
    const stored = await storedPairs(snapshot, sc);
    const source = 'this file';
    const correlation = await snapshot.compute(correlatePairs, [...stored.files, { source, pairs }]);
    const numbers = new Set(pairs.map(({ partition }) => partition));
    const all = withPairs(correlation);
    const touched = all.filter(({ firstNumber }) => numbers.has(firstNumber));
    const added = pairsIn(correlation) - pairsIn(stored.correlation);
    const summary = {
      pairs: added,
      duplicates: pairs.length - added,
      partitions: touched
        .map((partition) => describePartition(snapshot, partition))
        .map((each) => ({ ...each, uploads: each.uploads.map((upload) => (upload === source ? id : upload)) })),
      warnings: shortList(touched.flatMap((partition) => warningsOn(partition, all))),
    };
    await uploads.add(tx, { id, kind: 'clock-correlation', spacecraft: sc, ...file, summary });
    return { id, ...summary };
  });
}

export async function describeClockCorrelation(snapshot: Snapshot, spacecraft: string): Promise<Description> {
  const { correlation } = await storedPairs(snapshot, spacecraft);
  const entries = (await (await readableArchive(snapshot, spacecraft))?.entries()) ?? [];
  return {
    partitions: withPairs(correlation).map((partition) => describePartition(snapshot, partition)),
    uncorrelated: uncorrelatedOf(entries, ALL_TIME).map((each) => ({
      reason: each.reason,
      partition: each.partition ?? null,
      firstOnboardS: formatReading(each.readings.start),
      lastOnboardS: formatReading(each.readings.stop),
      readings: each.count,
      detail: describeUncorrelated(each, snapshot.leapSeconds),
    })),
  };
}
