// From a file of element sets to an orbit: at each time, the set with the nearest epoch.
import { compareInstants, earlier, formatSpan, instantToUtc, later, nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { errorAtLine, LIMITS, quote } from '@alidade/errors';
import { DAY, KM, vec3 } from '@alidade/math';
import { segmentState } from '@alidade/trajectory';
import type { SampledSegment } from '@alidade/trajectory';
import type { IsOwn } from '../objects.ts';
import type { OrbitFile } from '../orbit-states.ts';

import type { ElementSet } from './element-sets.ts';
import { LONGEST_STEP_S, sgp4Segment, stepOf } from './sgp4-segment.ts';

/** How far from its epoch a set is used. */
const REACH_DAYS = 7;

const ACCURACY =
  'a TLE is good to about a kilometre at its epoch, loses kilometres more each day, and shows no manoeuvre. ' +
  `Each set is used where its epoch is the nearest, and for at most ${REACH_DAYS} days on either side`;

function setsOfOneObject(sets: readonly ElementSet[], isOwn: IsOwn): ElementSet[] {
  const numbersOf = (some: readonly ElementSet[]): string[] => [...new Set(some.map((set) => set.object))];
  const all = numbersOf(sets);
  const own = all.length === 1 ? all : numbersOf(sets.filter(({ names }) => isOwn(names)));
  if (own.length === 1) return sets.filter((set) => set.object === own[0]);
  const other = sets.find((set) => set.object !== all[0]) ?? sets[0];
  throw errorAtLine(
    other.line,
    `the file has ${all.length} objects, such as ${quote(sets[0].names[0])} and ${quote(other.names[0])}, and ${own.length} of them go by the spacecraft's names: make its catalogue number an alias, or send its sets alone`,
  );
}

/** In order of epoch. Of sets with one epoch, the last in the file counts. */
function distinctSets(sets: readonly ElementSet[], warnings: string[]): ElementSet[] {
  return sets
    .toSorted((a, b) => compareInstants(a.epoch, b.epoch))
    .filter((set, i, sorted) => {
      const next = sorted.at(i + 1);
      if (next?.epoch !== set.epoch) return true;
      if (JSON.stringify(next.elements) !== JSON.stringify(set.elements))
        warnings.push(`line ${set.line}: the set on line ${next.line} has the same epoch, and is used instead`);
      return false;
    });
}

/** The ends are rounded to a grid that starts at a UTC midnight, so that they are samples, and those fall on round times. */
function spansOf(sets: readonly ElementSet[], sky: Sky): Span[] {
  const [reach, grid] = [nanoseconds(REACH_DAYS * DAY), nanoseconds(LONGEST_STEP_S)];
  const origin = sets[0].epoch - BigInt(instantToUtc(sets[0].epoch, sky.leapSeconds).nanosOfDay) - reach;
  const round = (time: Instant): Instant => origin + ((time - origin + grid / 2n) / grid) * grid;
  return sets.map(({ epoch }, i) => ({
    start: round(i === 0 ? epoch - reach : later(epoch - reach, (sets[i - 1].epoch + epoch) / 2n)),
    stop: round(i === sets.length - 1 ? epoch + reach : earlier(epoch + reach, (epoch + sets[i + 1].epoch) / 2n)),
  }));
}

/** The gaps, and the largest jump, which is the file's own measure of its accuracy. */
function seamWarnings(parts: readonly { line: number; segment: SampledSegment }[], sky: Sky): string[] {
  const gaps: string[] = [];
  let largest = { jumpM: 0, line: 0 };
  parts.slice(1).forEach(({ line, segment }, i) => {
    const before = parts[i].segment;
    if (before.stop < segment.start) {
      gaps.push(`no set covers ${formatSpan({ start: before.stop, stop: segment.start }, sky.leapSeconds)}`);
      return;
    }
    const [from, to] = [before, segment].map((each) => vec3.at(segmentState(each, segment.start, sky)));
    if (vec3.distance(from, to) > largest.jumpM) largest = { jumpM: vec3.distance(from, to), line };
  });
  const jump = `the position jumps where one set takes over from another, by up to ${(largest.jumpM / KM).toFixed(2)} km (to the set on line ${largest.line})`;
  return largest.jumpM > 0 ? [jump, ...gaps] : gaps;
}

export function orbitOfSets(all: readonly ElementSet[], format: 'TLE' | 'OMM', sky: Sky, isOwn: IsOwn): OrbitFile {
  const own = setsOfOneObject(all, isOwn);
  const warnings = [ACCURACY];
  if (own.length < all.length) warnings.push(`${all.length - own.length} set(s) of other objects are left out`);
  const doubtful = own.find((set) => set.caveat);
  if (doubtful?.caveat) warnings.push(`line ${doubtful.line}: ${doubtful.caveat}`);

  const sets = distinctSets(own, warnings);
  let samples = 0;
  const parts = spansOf(sets, sky)
    .map((span, i) => ({ span, set: sets[i] }))
    .filter(({ span, set }) => {
      if ((samples += secondsBetween(span.start, span.stop) / stepOf(set)) > LIMITS.orbitSamples)
        throw errorAtLine(set.line, 'the sets up to this one cover too long a time: send them in parts', 'too-large');
      return span.start < span.stop;
    })
    .map(({ span, set }) => ({ line: set.line, ...sgp4Segment(set, span, sky) }));
  return {
    format,
    orbit: {
      segments: parts.map(({ segment }, i) => ({ ...segment, jumps: i > 0 })),
      flown: [],
      pending: [],
      vehicle: {},
    },
    objects: [[...new Set(own.flatMap(({ names }) => names))]],
    usesEarthOrientation: true,
    warnings: [...warnings, ...parts.flatMap((part) => part.warnings), ...seamWarnings(parts, sky)],
  };
}
