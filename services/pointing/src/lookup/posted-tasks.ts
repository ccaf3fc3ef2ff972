import { ALL_TIME } from '@alidade/astro';
import { errorAtIndex } from '@alidade/errors';
import { describeUncorrelated, NO_TIME, placeReadings, readTextTimes } from '@alidade/formats';
import type { ClockCorrelation, TimeListOptions, Uncorrelated } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';

export const parseTextTimes = defineTask(
  'pointing.parse-text-times',
  ({ bytes, options }: { bytes: Uint8Array; options: TimeListOptions }, { sky }) => readTextTimes(bytes, options, sky),
);

interface Readings {
  readonly readings: BigInt64Array;
  /** The index of the first in the whole list. */
  readonly first: number;
  readonly partition: number;
  readonly correlation: ClockCorrelation;
}

const AMBIGUOUS = /configure the parameter that counts.*/;

/** The instants at which the on-board clock showed some readings. One that has none is refused. */
export const timesOfReadings = defineTask(
  'pointing.times-of-readings',
  ({ readings, first, partition, correlation }: Readings, { sky }): BigInt64Array => {
    const times = readings.slice();
    placeReadings(times, partition, ALL_TIME, correlation);
    const bad = times.indexOf(NO_TIME);
    if (bad < 0) return times;
    const failures: Uncorrelated[] = [];
    placeReadings(readings.slice(bad, bad + 1), partition, ALL_TIME, correlation, failures);
    const why = describeUncorrelated(failures[0], sky.leapSeconds).replace(AMBIGUOUS, 'give the partition');
    throw errorAtIndex(first + bad, why, 'no-clock-correlation');
  },
);

export const postedTasks = [parseTextTimes, timesOfReadings];
