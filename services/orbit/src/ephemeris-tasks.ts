import type { EphemerisView } from '@alidade/api';
import { contains, intersection, overlaps, stateFromGcrf, transformState } from '@alidade/astro';
import type { Frame, Instant, Sky, Span } from '@alidade/astro';
import { csvRow, oemLine } from '@alidade/formats';
import { stateToRotating } from '@alidade/guidance';
import { parsedOrbit } from '@alidade/inputs';
import { matrix } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import { evaluateSegment, hasCovariance, isImpulse, ownSamples, segmentAt, spanOfBurn } from '@alidade/trajectory';
import type { Orbit, Segment } from '@alidade/trajectory';
import { ephemerisCells } from './ephemeris-views.ts';

/** The bits of an ephemeris's `flags`. They are fixed; 0 is good. */
const FLAGS = { noSolution: 1, doubtful: 2, manoeuvre: 4, earthOrientationExtrapolated: 8 };

const needsEarthOrientation = (frame: string): boolean => frame === 'ITRF';

/** A part of the requested span across which a reader may interpolate: segments `first` to `last` of the orbit. */
export interface Stretch extends Span {
  readonly first: number;
  readonly last: number;
  /** Empty unless they were asked for. */
  readonly ownTimes: BigInt64Array;
}

/** From ignition to cut-off. An impulse that is pending is not in the states. */
const burnsOf = ({ flown, pending }: Orbit): Span[] =>
  [...flown, ...pending.filter((burn) => !isImpulse(burn))].map(spanOfBurn);

/** A prediction that goes on from a solution is one smooth curve, although it is stored as two segments. */
function isSmoothJoin(burns: readonly Span[], before: Segment, after: Segment): boolean {
  return (
    before.kind === 'integrated' &&
    after.kind === 'integrated' &&
    before.stop === after.start &&
    !after.jumps &&
    !burns.some((burn) => burn.start === after.start || burn.stop === after.start)
  );
}

export const planEphemeris = defineTask(
  'orbit.plan-ephemeris',
  (input: { blobId: string; span: Span; withOwnTimes: boolean; frame: Frame }, context) => {
    const { span } = input;
    const orbit = parsedOrbit(input.blobId, context);
    const [{ segments }, burns] = [orbit, burnsOf(orbit)];
    const stretches: Stretch[] = [];
    for (let first = 0, last = 0; last < segments.length; last++) {
      if (last + 1 < segments.length && isSmoothJoin(burns, segments[last], segments[last + 1])) continue;
      const whole = { start: segments[first].start, stop: segments[last].stop };
      if (overlaps(whole, span)) {
        const times = input.withOwnTimes
          ? segments.slice(first, last + 1).flatMap((segment) => ownSamples(segment, span))
          : [];
        stretches.push({
          ...intersection(whole, span),
          first,
          last,
          ownTimes: BigInt64Array.from(times.filter((time, i) => time !== times[i - 1])),
        });
      }
      first = last + 1;
    }
    return {
      stretches,
      earthOrientation: needsEarthOrientation(input.frame) ? context.sky.earthOrientation.statusOver(span) : undefined,
    };
  },
);

interface RowsInput {
  readonly blobId: string;
  readonly times: BigInt64Array;
  readonly frame: Frame;
  readonly view: EphemerisView;
  /** For OEM lines, the stretch that they are of. Without it, the rows are CSV. */
  readonly oem?: Pick<Stretch, 'first' | 'last'>;
}

export const ephemerisRows = defineTask(
  'orbit.ephemeris-rows',
  ({ blobId, times, frame, view, oem }: RowsInput, context): string => {
    const { sky } = context;
    const whole = parsedOrbit(blobId, context);
    const orbit = oem ? { ...whole, segments: whole.segments.slice(oem.first, oem.last + 1) } : whole;
    const [withSigmas, burns] = [hasCovariance(orbit), burnsOf(orbit)];
    let text = '';
    for (const time of times) {
      const point = pointAt(orbit, time, view === 'sun-earth-rotating' ? view : frame, sky);
      if (oem) text += point ? oemLine(time, point.state, sky.leapSeconds) : '';
      else
        text += csvRow(
          time,
          sky.leapSeconds,
          ephemerisCells(view, withSigmas, point),
          `${point ? point.flags | (burns.some((burn) => contains(burn, time)) ? FLAGS.manoeuvre : 0) : FLAGS.noSolution}`,
        );
    }
    return text;
  },
);

function pointAt(
  orbit: Orbit,
  time: Instant,
  frame: Frame | 'sun-earth-rotating',
  sky: Sky,
): { state: Float64Array; root?: matrix.Matrix; flags: number } | undefined {
  const segment = segmentAt(orbit, time);
  if (!segment) return undefined;
  const { state, uncertainty, doubtful } = evaluateSegment(segment, time, sky);
  let flags = doubtful ? FLAGS.doubtful : 0;
  if (frame === 'GCRF') return { state, root: uncertainty?.root, flags };

  if (needsEarthOrientation(frame) && sky.earthOrientation.statusOver({ start: time, stop: time }) === 'extrapolated')
    flags |= FLAGS.earthOrientationExtrapolated;
  const toFrame = frame === 'sun-earth-rotating' ? stateToRotating(time, sky) : stateFromGcrf(frame, time, sky);
  return {
    state: transformState(toFrame, state),
    root: uncertainty && matrix.multiply(toFrame, matrix.selectRows(uncertainty.root, [0, 1, 2, 3, 4, 5])),
    flags,
  };
}
