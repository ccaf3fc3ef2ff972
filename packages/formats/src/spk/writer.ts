// An orbit as an SPK file, with a segment of type 9 or 13 for each smooth stretch.
import { fromSpiceTime, naifId, toSpiceTime } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { KM } from '@alidade/math';
import type { Interpolation, SampledSegment } from '@alidade/trajectory';
import type { MessageIdentity, OutputAxes } from '../ccsds/writing.ts';
import { DEFAULT_INTERPOLATION } from '../orbit-states.ts';
import { writeDaf } from '../spice/daf-writer.ts';
import { SPK_FRAMES } from './orbit.ts';
import { checkSampleCount, onSpiceTime, sampleCurve } from './sampling.ts';

export interface SpkStretch extends Span {
  /** The samples to begin with. More are added where they are needed. */
  readonly times: readonly Instant[];
  readonly interpolation?: Interpolation;
  /** In the file's axes, in m and m/s. */
  readonly stateAt: (time: Instant) => Float64Array;
}

export const DEFAULT_NAIF_ID = -999;
/** A segment reaches this much further, so that rounding in SPICE's own conversion cannot put its ends outside it. */
const MARGIN_S = 1e-6;
/** A sample that is closer than this to an end would only spoil the interpolation. */
const CLEARANCE = 100_000_000n;
/** SPICE evaluates degrees up to 27. */
const MOST_POINTS = { hermite: 14, lagrange: 28 };

function segmentValues({ times, states, interpolation }: SampledSegment): Float64Array {
  const count = times.length;
  const epochs = Float64Array.from(times, toSpiceTime);
  const directory = epochs.filter((_, i) => i % 100 === 99 && i < count - 1);
  const values = new Float64Array(7 * count + directory.length + 2);
  values.set(states.map((value) => value / KM));
  values.set(epochs, 6 * count);
  values.set([...directory, Math.min(interpolation.points, count) - 1, count], 7 * count);
  return values;
}

export function writeSpk(
  identity: MessageIdentity,
  axes: OutputAxes,
  stretches: readonly SpkStretch[],
  sky: Sky,
): Uint8Array {
  const frame = [...SPK_FRAMES].find(([, each]) => each === axes.frame)?.[0];
  if (frame === undefined)
    throw errorInField('frame', 'an SPK file is in GCRF, which SPICE calls J2000, or in ECLIPJ2000');
  const target = identity.naifId ?? DEFAULT_NAIF_ID;
  let [largestM, samples] = [0, 0];
  const arrays = stretches.map(({ start, stop, times, stateAt, interpolation = DEFAULT_INTERPOLATION }) => {
    const span = [toSpiceTime(start) - MARGIN_S, toSpiceTime(stop) + MARGIN_S] as const;
    const inner = times.filter((time) => time > start + CLEARANCE && time < stop - CLEARANCE).map(onSpiceTime);
    const { method } = interpolation;
    const points = Math.min(interpolation.points, MOST_POINTS[method]);
    const first = [...new Set([fromSpiceTime(span[0]), ...inner, fromSpiceTime(span[1])])];
    const { segment, errorM } = sampleCurve(first, stateAt, { method, points }, sky);
    largestM = Math.max(largestM, errorM);
    checkSampleCount((samples += segment.times.length));
    const integers = [target, naifId(axes.centre), frame, method === 'hermite' ? 13 : 9] as const;
    return { name: identity.objectName, span, integers, values: segmentValues(segment) };
  });
  const comments = [
    `${identity.objectName} (${identity.objectId}), as NAIF id ${target}`,
    ...identity.comments,
    `Midway between samples, the interpolation is within ${largestM.toPrecision(2)} m of the orbit.`,
  ];
  return writeDaf('SPK', identity.objectName, comments, arrays);
}
