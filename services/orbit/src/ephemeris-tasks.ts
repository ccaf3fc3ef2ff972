import type { EphemerisView } from '@alidade/api';
import { contains, intersection, isEarthFixed, overlaps, stateFromGcrf } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { checkSampleCount, csvRow, MessageWriter, oemCovariance, oemState, writeSpk } from '@alidade/formats';
import type { MessageIdentity, MessageStyle, OutputAxes } from '@alidade/formats';
import { stateToRotating } from '@alidade/guidance';
import { parsedOrbit } from '@alidade/inputs';
import { matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { definePage, defineTask } from '@alidade/platform/compute';
import type { TaskContext } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import { evaluateSegment, hasCovariance, ownSamples, segmentAt, segmentFrom, segmentState } from '@alidade/trajectory';
import type { Interpolation, Orbit, Segment } from '@alidade/trajectory';
import { aboutCentre, axesComments, covarianceIn, stateInAxes, turnedRoot } from './ephemeris-axes.ts';
import type { CovarianceAxes } from './ephemeris-axes.ts';
import { ephemerisCells } from './ephemeris-views.ts';
import { burnsOf, earthOrientationFlag, FLAGS } from './row-flags.ts';

/** A part of the requested span across which a reader may interpolate: segments `first` to `last` of the orbit. */
export interface Stretch extends Span {
  readonly first: number;
  readonly last: number;
  /** Empty unless they were asked for. */
  readonly ownTimes: BigInt64Array;
  /** That which uploaded samples came with. */
  readonly interpolation?: Interpolation;
}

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
  (input: { blobId: string; span: Span; withOwnTimes: boolean; axes: OutputAxes }, context) => {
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
        const own = segments[first];
        stretches.push({
          ...intersection(whole, span),
          first,
          last,
          interpolation: own.kind === 'sampled' ? own.interpolation : undefined,
          ownTimes: BigInt64Array.from(times.filter((time, i) => time !== times[i - 1])),
        });
      }
      first = last + 1;
    }
    return { stretches, comments: axesComments(input.axes, span, context.sky) };
  },
);

interface RowsInput {
  readonly blobId: string;
  readonly times: BigInt64Array;
  readonly axes: OutputAxes;
}

export const ephemerisRows = definePage(
  'orbit.ephemeris-rows',
  ({ blobId, times, axes, view }: RowsInput & { view: EphemerisView }, context): string => {
    const { sky } = context;
    const orbit = parsedOrbit(blobId, context);
    const [withSigmas, burns] = [hasCovariance(orbit), burnsOf(orbit)];
    let text = '';
    for (const time of times) {
      const point = pointAt(orbit, time, axes, view, sky);
      const flags = point
        ? point.flags | (burns.some((burn) => contains(burn, time)) ? FLAGS.manoeuvre : 0)
        : FLAGS.noSolution;
      text += csvRow(time, sky.leapSeconds, ephemerisCells(view, withSigmas, point), `${flags}`);
    }
    return text;
  },
);

function pointAt(
  orbit: Orbit,
  time: Instant,
  axes: OutputAxes,
  view: EphemerisView,
  sky: Sky,
): { state: Float64Array; root?: Matrix; flags: number } | undefined {
  const segment = segmentAt(orbit, time);
  if (!segment) return undefined;
  const { state: geocentric, uncertainty, doubtful } = evaluateSegment(segment, time, sky);
  const state = aboutCentre(geocentric, axes, time, sky);
  const flags = (doubtful ? FLAGS.doubtful : 0) | (isEarthFixed(axes.frame) ? earthOrientationFlag(time, sky) : 0);
  const isRotating = view === 'sun-earth-rotating';
  if (axes.frame === 'GCRF' && !isRotating) return { state, root: uncertainty?.root, flags };
  const toFrame = isRotating ? stateToRotating(time, sky) : stateFromGcrf(axes.frame, time, sky);
  return { state: matrix.apply(toFrame, state), root: uncertainty && turnedRoot(toFrame, uncertainty.root), flags };
}

type Part = Pick<Stretch, 'first' | 'last'>;

/** Gives the segment that holds at a time, so that a stretch's last row is not the next one's first. */
function within(blobId: string, { first, last }: Part, context: TaskContext): (time: Instant) => Segment {
  const segments = parsedOrbit(blobId, context).segments.slice(first, last + 1);
  return (time) => segmentFrom(segments, time);
}

/** The states of a stretch, or with `covariance` its covariances. */
export const oemRows = definePage(
  'orbit.oem-rows',
  (input: RowsInput & { part: Part; style: MessageStyle; covariance?: CovarianceAxes }, context): string => {
    const { sky } = context;
    const { axes, covariance } = input;
    const [writer, segmentOf] = [new MessageWriter('OEM', input.style), within(input.blobId, input.part, context)];
    let text = '';
    for (const time of input.times) {
      const { state, uncertainty } = evaluateSegment(segmentOf(time), time, sky);
      if (!covariance) text += oemState(writer, time, stateInAxes(state, axes, time, sky), sky.leapSeconds);
      else if (!uncertainty) throw new AlidadeError('internal', 'a covariance is missing');
      else {
        const turned = covarianceIn({ state, root: uncertainty.root, time }, axes, covariance, writer.version, sky);
        text += oemCovariance(writer, time, turned, sky.leapSeconds);
      }
    }
    return text;
  },
);

export const firstWithoutCovariance = defineTask(
  'orbit.first-without-covariance',
  ({ blobId, times, part }: Omit<RowsInput, 'axes'> & { part: Part }, context): { time?: Instant } => {
    const segmentOf = within(blobId, part, context);
    const lacks = (time: Instant): boolean => {
      const segment = segmentOf(time);
      return segment.kind === 'integrated'
        ? !segment.dispersion
        : !evaluateSegment(segment, time, context.sky).uncertainty;
    };
    return { time: times.find(lacks) };
  },
);

/** With a step, that is the longest between samples. */
export const spkFile = defineTask(
  'orbit.spk',
  (
    input: { blobId: string; stretches: Stretch[]; step?: bigint; axes: OutputAxes; identity: MessageIdentity },
    context,
  ) => {
    const { sky } = context;
    const { step, axes } = input;
    const stretches = input.stretches.map((stretch) => {
      const { start, stop, ownTimes, interpolation } = stretch;
      const count = step ? Number((stop - start) / step) + 1 : ownTimes.length;
      checkSampleCount(count);
      const times = Array.from({ length: count }, (_, k) => (step ? start + BigInt(k) * step : ownTimes[k]));
      const segmentOf = within(input.blobId, stretch, context);
      const stateAt = (time: Instant): Float64Array =>
        stateInAxes(segmentState(segmentOf(time), time, sky), axes, time, sky);
      return { start, stop, times, interpolation, stateAt };
    });
    return Pieces.of(writeSpk(input.identity, axes, stretches, sky));
  },
);
