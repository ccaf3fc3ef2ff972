// The segments of a C-kernel, of type 3: quaternions between which SPICE interpolates about a fixed axis, as we do.
import { earlier, later } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import type { Quaternion, Vec3 } from '@alidade/math';
import type { DafSummary } from './daf-writer.ts';

/** The clock of our kernels counts microseconds of TAI from 1958. So it is the same for every product. */
export const TICKS_PER_SECOND = 1e6;
const TICK = 1000n;
const ticksOf = (time: Instant): number => Number(time / TICK) + Number(time % TICK) / Number(TICK);
/** An interval holds its ends for this much longer, so that rounding in SPICE's conversions cannot put them outside it. */
const MARGIN = 2n * TICK;

export interface CkRecord {
  /** Takes the frame's vectors into the base frame. */
  readonly toBase: Quaternion;
  /** In rad/s, in the base frame's axes. */
  readonly rate: Vec3;
}

export interface CkSegment {
  readonly name: string;
  readonly frame: number;
  readonly base: number;
  readonly hasRates: boolean;
  /** The times of the records, in order. SPICE interpolates within an interval, and never from one to the next. */
  readonly intervals: readonly BigInt64Array[];
}

const directoryOf = (values: readonly number[]): number[] =>
  values.filter((_, i) => i % 100 === 99 && i < values.length - 1);

/** With the margins. Where two records are less than a tick apart, as at a jump, the earlier one gives way. */
function recordTimes({ intervals }: CkSegment): Instant[] {
  const times = intervals.flatMap((own) => [own[0] - MARGIN, ...own, own[own.length - 1] + MARGIN]);
  for (let i = times.length - 2; i >= 0; i--) times[i] = earlier(times[i], times[i + 1] - TICK);
  return times;
}

export function ckSummary(segment: CkSegment): DafSummary {
  const { name, frame, base, hasRates, intervals } = segment;
  const times = recordTimes(segment);
  const withDirectory = (count: number): number => count + Math.floor((count - 1) / 100);
  return {
    name,
    span: [ticksOf(times[0]), ticksOf(times[times.length - 1])],
    integers: [frame, base, 3, Number(hasRates)],
    length: (hasRates ? 7 : 4) * times.length + withDirectory(times.length) + withDirectory(intervals.length) + 2,
  };
}

export function ckValues(segment: CkSegment, recordAt: (time: Instant) => CkRecord): Float64Array {
  const { hasRates, intervals } = segment;
  const times = recordTimes(segment);
  const ticks = times.map(ticksOf);
  const values = new Float64Array(ckSummary(segment).length);
  const width = hasRates ? 7 : 4;
  const starts = [];
  let count = 0;
  for (const own of intervals) {
    starts.push(ticks[count]);
    for (const time of times.slice(count, count + own.length + 2)) {
      const { toBase: q, rate } = recordAt(later(own[0], earlier(time, own[own.length - 1])));
      // SPICE's quaternion has its scalar first, and takes the base frame's vectors into the frame.
      values.set([q[3], -q[0], -q[1], -q[2], ...(hasRates ? rate : [])], width * count++);
    }
  }
  values.set([...ticks, ...directoryOf(ticks), ...starts, ...directoryOf(starts), starts.length, count], width * count);
  return values;
}
