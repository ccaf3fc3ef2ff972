import { orbitFitTle } from '@alidade/api';
import type { Spacecraft } from '@alidade/api';
import {
  addSeconds,
  BODIES,
  EARTH_RADIUS_M,
  earlier,
  formatUtc,
  instantToUtc,
  secondsBetween,
  taiMinusUtc,
} from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError, errorInField, LIMITS } from '@alidade/errors';
import {
  fitMeanElements,
  LARGEST_TLE_NUMBER,
  roundElements,
  sgp4Path,
  tleEpoch,
  UNCATALOGUED,
  writeOmm,
  writeTle,
} from '@alidade/formats';
import type { TemeSample } from '@alidade/formats';
import { attachOrbitPart, openOrbitPart } from '@alidade/inputs';
import { DAY, DEGREE, findMinimum, KM, vec3 } from '@alidade/math';
import { defineJob, describeSky } from '@alidade/platform/compute';
import { segmentState } from '@alidade/trajectory';
import type { Segment } from '@alidade/trajectory';
import { stateInAxes } from './ephemeris-axes.ts';
import { burnsOf } from './row-flags.ts';

/** Samples lie this many radians apart on the orbit, so that no peak of the error can hide between them. */
const SAMPLE_ANGLE = 0.08;
const DRAG_HEIGHT_M = 2000e3;
const NOTABLE_POINTING_ERROR = 0.1 * DEGREE;

interface Sample extends TemeSample {
  readonly segment: Segment;
}

function sampleOf(segment: Segment, time: Instant, sky: Sky): Sample {
  return {
    segment,
    time,
    state: stateInAxes(segmentState(segment, time, sky), { frame: 'TEME', centre: 'earth' }, time, sky),
  };
}

const heightOf = ({ state }: Sample): number => vec3.norm(vec3.at(state)) - EARTH_RADIUS_M;

function samplesOf(segments: readonly Segment[], sky: Sky): Sample[] {
  const longestS = secondsBetween(segments[0].start, segments[segments.length - 1].stop) / 50;
  return segments.flatMap((segment) => {
    const samples = [sampleOf(segment, segment.start, sky)];
    for (let last = samples[0]; last.time < segment.stop; samples.push(last)) {
      if (heightOf(last) < 0)
        throw new AlidadeError(
          'unsupported',
          `the orbit is under the ground at ${formatUtc(last.time, sky.leapSeconds)}: give an earlier stop`,
        );
      const stepS = SAMPLE_ANGLE * Math.sqrt(vec3.norm(vec3.at(last.state)) ** 3 / (2 * BODIES.earth.gm));
      last = sampleOf(
        segment,
        earlier(addSeconds(last.time, Math.max(1e-3, Math.min(stepS, longestS))), segment.stop),
        sky,
      );
    }
    return samples;
  });
}

/** The largest value anywhere, found between the neighbours of each sample that is a peak and comes near it. */
function largest(
  samples: readonly Sample[],
  valueOf: (sample: Sample) => number,
  sky: Sky,
): { value: number; time: Instant } {
  const values = samples.map(valueOf);
  const top = values.reduce((a, b) => Math.max(a, b));
  let best = { value: top, time: samples[values.indexOf(top)].time };
  samples.forEach(({ segment, time }, i) => {
    const near = [i - 1, i + 1].map((k) => (k >= 0 && samples.at(k)?.segment === segment ? k : i));
    if (values[i] < 0.98 * top || near.some((k) => values[k] > values[i])) return;
    const [from, to] = near.map((k) => secondsBetween(time, samples[k].time));
    const { x, value } = findMinimum((t) => -valueOf(sampleOf(segment, addSeconds(time, t), sky)), from, to, 0.1);
    if (-value > best.value) best = { value: -value, time: addSeconds(time, x) };
  });
  return best;
}

function spanWarnings(
  segments: readonly Segment[],
  burns: readonly Span[],
  span: Span,
  { leapSeconds }: Sky,
): string[] {
  const offsetAt = (time: Instant): number => taiMinusUtc(leapSeconds, instantToUtc(time, leapSeconds).day);
  const cases: [boolean, string][] = [
    [
      burns.some((burn) => burn.stop > span.start && burn.start < span.stop),
      'the span has a burn, which SGP4 cannot follow: fit each side of it apart',
    ],
    [
      segments.some(({ start }, i) => i > 0 && start > segments[i - 1].stop),
      'the orbit has gaps, in which the error is not known',
    ],
    [
      offsetAt(span.start) !== offsetAt(span.stop),
      'the span has a leap second: a program that leaves it out of the time since the epoch is a second off after it',
    ],
  ];
  return cases.filter(([holds]) => holds).map(([, warning]) => warning);
}

export const fitTle = defineJob(orbitFitTle, {
  async load(job) {
    const { input, snapshot } = job;
    const part = await attachOrbitPart(job);
    const { start, stop } = part.span;
    if (secondsBetween(start, stop) > LIMITS.tleFitDays * DAY)
      throw errorInField(
        'stop',
        `a TLE is fitted to at most ${LIMITS.tleFitDays} days: give start and stop`,
        'too-large',
      );
    const { id, createdAt } = await snapshot.product('orbit', input.orbit, job.spacecraft);
    const { document } = snapshot.versionAt(await snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft), start);
    const identity = {
      ...{ createdAt: createdAt.toISOString(), comments: [`orbit ${id}`], objectName: job.spacecraft },
      ...{ objectId: document.objectId ?? 'UNKNOWN', catalogueNumber: document.catalogueNumber },
    };
    return { ...input, part, identity };
  },

  compute({ part, identity, drag, omm = {} }, context) {
    const { sky } = context;
    const { span } = part;
    const { orbit, segments, warnings: aboutOrbit } = openOrbitPart(part, 'fit', context);
    const samples = samplesOf(segments, sky);
    const epoch = tleEpoch(samples[0].time, sky.leapSeconds);
    const solvesDrag = drag ?? samples.some((sample) => heightOf(sample) < DRAG_HEIGHT_M);
    const elements = roundElements(fitMeanElements(samples, epoch, solvesDrag, sky));

    const path = sgp4Path(elements, epoch, sky);
    const errorOf = ({ time, state }: Sample): number => vec3.distance(path(time), vec3.at(state));
    const worst = largest(samples, errorOf, sky);
    const pointing = Math.asin(
      Math.min(1, largest(samples, (sample) => errorOf(sample) / heightOf(sample), sky).value),
    );
    const weights = samples.map(({ time, segment }, i) =>
      samples.at(i + 1)?.segment === segment ? secondsBetween(time, samples[i + 1].time) : 0,
    );
    const meanSquare =
      samples.reduce((sum, sample, i) => sum + weights[i] * errorOf(sample) ** 2, 0) / weights.reduce((a, b) => a + b);

    const warnings = [
      ...spanWarnings(segments, burnsOf(orbit), span, sky),
      ...(pointing > NOTABLE_POINTING_ERROR
        ? [`an antenna may be off by ${(pointing / DEGREE).toPrecision(2)}°: a shorter span fits better`]
        : []),
      ...((identity.catalogueNumber ?? Infinity) > LARGEST_TLE_NUMBER
        ? [`the spacecraft has no catalogueNumber that a TLE can hold, so the lines have ${UNCATALOGUED}`]
        : []),

      ...describeSky(sky, span, true).warnings,
      ...aboutOrbit,
    ];
    const utc = (time: Instant): string => formatUtc(time, sky.leapSeconds);
    const comments = [
      ...identity.comments,
      `Fitted from ${utc(span.start)} to ${utc(span.stop)}, with errors of up to ${(worst.value / KM).toPrecision(3)} km`,
      ...warnings.map((warning) => `Warning: ${warning}`),
    ];
    return {
      tle: writeTle(identity, epoch, elements, sky.leapSeconds),
      omm: writeOmm({ ...identity, comments }, epoch, elements, omm, sky.leapSeconds),
      ...{ epoch: utc(epoch), start: utc(span.start), stop: utc(span.stop) },
      largestErrorKm: worst.value / KM,
      largestErrorTime: utc(worst.time),
      rmsErrorKm: Math.sqrt(meanSquare) / KM,
      largestPointingErrorDeg: pointing / DEGREE,
      warnings,
    };
  },

  save: ({ provenance }, result) => Promise.resolve({ ...result, provenance }),
});
